/** A value as an error message shows it: short, and with its type evident. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return `'${value.length > 40 ? `${value.slice(0, 40)}...` : value}'`
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'function') return 'a function'
  if (typeof value !== 'object' || value === null) return String(value)
  if (value instanceof Promise) return 'a Promise (is an await missing?)'
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1)
  return `${/^[AEIO]/.test(kind) ? 'an' : 'a'} ${kind}`
}
