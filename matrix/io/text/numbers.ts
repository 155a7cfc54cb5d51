import { describe } from '../../../base/describe.ts'
import type { FileError } from '../../../base/errors.ts'
import { complexError, type Cursor } from '../file-error.ts'

const COMPLEX = /^\(?[+-]?[\d.][\d.,e+\- ]*(i|j|im)\)?$/i
const GROUPED = /^[+-]?\d{1,3}([.,'’\s]\d{3})+([.,]\d+)?$/

/** The shortest digits that read back as exactly `value`. */
export function digitsOf(value: number): string {
  return Object.is(value, -0) ? '-0' : String(value)
}

/** Why `field` is not a finite number; `what` names it. It is undefined if the line has ended. */
export function numberError(at: Cursor, what: string, field: string | undefined): FileError {
  if (field === undefined)
    return at.error('MALFORMED_FILE', `the line ends before ${what}. Is the file cut short?`)
  if (field === '') return at.error('MALFORMED_FILE', `${what} is missing.`)
  if (COMPLEX.test(field)) return complexError(at)
  const found = `${what} is ${describe(field)}`
  if (/^[+-]?(nan?|inf(inity)?)$/i.test(field) || Math.abs(Number(field)) === Infinity) {
    return at.error('NOT_FINITE', `${found}, but must be a finite number.`)
  }
  return at.error('MALFORMED_FILE', `${found}, which is not a number.${hintFor(field)}`)
}

function hintFor(field: string): string {
  if (GROUPED.test(field)) return ' Write numbers without thousands separators, and decimals with a point.'
  if (field.includes(',')) return ' Separate all fields in the same way, and write decimals with a point.'
  const unusual = /[^ -~]/.exec(field)?.[0].charCodeAt(0).toString(16).toUpperCase()
  return unusual ? ` It holds the character U+${unusual.padStart(4, '0')}.` : ''
}
