import { describe } from './describe.ts'
import { InputError } from './errors.ts'

/** Throws unless `options` is undefined or an object with only known keys; `where` names its receiver. */
export function checkOptions(options: unknown, known: readonly string[], where: string): void {
  if (options === undefined) return
  if (Object.prototype.toString.call(options) !== '[object Object]') {
    const message = `The options of ${where} must be an object, but are ${describe(options)}.`
    throw new InputError('INVALID_OPTION', message)
  }
  const option = Object.keys(options as object).find((key) => !known.includes(key))
  if (option === undefined) return
  const listing = known.length > 0 ? `The options are ${known.join(', ')}.` : 'It takes none.'
  const message = `Unknown option ${describe(option)} for ${where}. ${suggestion(option, known) ?? listing}`
  throw new InputError('INVALID_OPTION', message, { option })
}

/** `value`, which must be one of `choices`. */
export function oneOf<T extends string>(value: unknown, choices: readonly T[], option: string): T {
  const choice = choices.find((candidate) => candidate === value)
  if (choice !== undefined) return choice
  const hint = typeof value === 'string' ? suggestion(value, choices) : undefined
  throw invalid(option, `one of ${choices.join(', ')}`, value, hint)
}

/** `value`, which must be an integer in [min, max]. */
export function integerOption(value: unknown, option: string, min: number, max = Infinity): number {
  if (isWithin(value, min, max) && Number.isInteger(value)) return value
  throw invalid(option, `an integer ${range(min, max)}`, value)
}

/** `value`, which must be a finite number in [min, max]. */
export function numberOption(value: unknown, option: string, min: number, max = Infinity): number {
  if (isWithin(value, min, max)) return value
  throw invalid(option, `a finite number ${range(min, max)}`, value)
}

/** `value`, which must be true or false. */
export function booleanOption(value: unknown, option: string): boolean {
  if (typeof value === 'boolean') return value
  throw invalid(option, 'true or false', value)
}

/** The known word that `word` most likely stands for, ignoring case; undefined if none is close. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const typed = word.toLowerCase()
  let best: string | undefined
  let bestDistance = Infinity
  for (const candidate of known) {
    const meant = candidate.toLowerCase()
    const distance = editDistance(typed, meant)
    const isTypo = distance <= Math.ceil(Math.max(typed.length, meant.length) / 3)
    const isPart =
      Math.min(typed.length, meant.length) >= 3 && (meant.includes(typed) || typed.includes(meant))
    if ((isTypo || isPart) && distance < bestDistance) {
      best = candidate
      bestDistance = distance
    }
  }
  return best
}

/** The fewest insertions, deletions, substitutions and swaps of neighbours that turn a into b. */
function editDistance(a: string, b: string): number {
  let older: number[] = []
  let above = Array.from({ length: b.length + 1 }, (_, j) => j)
  for (let i = 1; i <= a.length; i++) {
    const row = [i]
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1))
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]
      if (isSwap) row[j] = Math.min(row[j], older[j - 2] + 1)
    }
    older = above
    above = row
  }
  return above[b.length]
}

function suggestion(word: string, known: readonly string[]): string | undefined {
  const match = nearest(word, known)
  return match && `Did you mean '${match}'?`
}

function isWithin(value: unknown, min: number, max: number): value is number {
  return typeof value === 'number' && Number.isFinite(value) && value >= min && value <= max
}

function range(min: number, max: number): string {
  return max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`
}

function invalid(option: string, expected: string, value: unknown, hint?: string): InputError {
  const message = `${option} must be ${expected}, but is ${describe(value)}.`
  return new InputError('INVALID_OPTION', hint ? `${message} ${hint}` : message, { option })
}
