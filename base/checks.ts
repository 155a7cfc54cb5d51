import { describe } from './describe.ts'
import { InputError } from './errors.ts'

/** Throws unless A is square; `what` names the operation that needs it. */
export function requireSquare(
  A: { readonly rows: number; readonly cols: number },
  what: string,
  advice?: string,
): void {
  if (A.rows === A.cols) return
  const message = `${what} needs a square matrix, but this one is ${A.rows} x ${A.cols}.`
  throw new InputError('NOT_SQUARE', advice ? `${message} ${advice}` : message)
}

/** Throws unless v is an array, a typed array or like one. */
export function requireArray(v: unknown, name: string): asserts v is ArrayLike<number> {
  if (typeof v === 'object' && v !== null && 'length' in v && Number.isInteger(v.length)) return
  throw new InputError('INVALID_ARGUMENT', `${name} must be an array of numbers, but is ${describe(v)}.`)
}

/** Throws unless v is an array of exactly `length` elements. */
export function requireLength(v: ArrayLike<unknown>, length: number, name: string): void {
  requireArray(v, name)
  if (v.length === length) return
  throw new InputError('WRONG_LENGTH', `${name} has length ${v.length}, but must have length ${length}.`)
}

/** Throws at the first element of v that is not a finite number. */
export function requireFinite(v: ArrayLike<number>, name: string): void {
  const index = firstNonFinite(v)
  if (index < 0) return
  const message = `${name}[${index}] is ${describe(v[index])}, but must be a finite number.`
  throw new InputError('NOT_FINITE', message, { index })
}

/** Index of the first element that is not a finite number, or -1. */
export function firstNonFinite(v: ArrayLike<number>): number {
  if (!(v instanceof Float64Array)) return Array.prototype.findIndex.call(v, (x) => !Number.isFinite(x))
  return Number.isFinite(sumOf(v)) ? -1 : v.findIndex((x) => !Number.isFinite(x))
}

/** In four places at once: a core draws more from memory so than along one stream. */
function sumOf(v: Float64Array): number {
  const quarter = v.length >> 2
  let sum = 0
  for (let i = 4 * quarter; i < v.length; i++) sum += v[i]
  for (let i = 0; i < quarter; i++) sum += v[i] + v[i + quarter] + (v[i + 2 * quarter] + v[i + 3 * quarter])
  return sum
}

/** Throws at the first element of `indices` that is not an integer in [0, count). */
export function requireIndices(indices: ArrayLike<number>, count: number, name: string): void {
  for (let index = 0; index < indices.length; index++) {
    if (!isIndex(indices[index], count)) {
      const message = `${name}[${index}] is ${describe(indices[index])}, but ${indexRule(indices[index], count)}`
      throw new InputError('INDEX_OUT_OF_RANGE', message, { index })
    }
  }
}

export function isIndex(value: number, count: number): boolean {
  return Number.isInteger(value) && value >= 0 && value < count
}

/** The rule that `value` breaks as an index below `count`, as the end of a sentence. */
export function indexRule(value: number, count: number): string {
  const hint = value === count ? ' Indices count from 0.' : ''
  return `must be an integer of at least 0 and less than ${count}.${hint}`
}

/** Throws unless `value` can be a number of rows or columns. */
export function requireDimension(value: unknown, name: string): void {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0) return
  const message = `${name} must be an integer of at least 0, but is ${describe(value)}.`
  throw new InputError('INVALID_ARGUMENT', message)
}
