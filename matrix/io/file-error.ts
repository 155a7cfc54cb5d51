import { FileError, type ErrorCode } from '../../base/errors.ts'
import { claimProblem } from '../../base/limits.ts'

/** A place in a file, which errors can be made for. */
export interface Cursor {
  readonly line?: number
  error(code: ErrorCode, problem: string): FileError
}

/** An error whose message leads with the file and, where there is one, the line. */
export function fileError(
  code: ErrorCode,
  place: { file: string; line?: number },
  problem: string,
  cause?: unknown,
): FileError {
  const where = place.line === undefined ? place.file : `${place.file}, line ${place.line}`
  return new FileError(code, `${where}: ${problem}`, place, cause === undefined ? undefined : { cause })
}

/** The file as a whole, for faults that lie on no one line. */
export function wholeFile(file: string): Cursor {
  return { error: (code, problem) => fileError(code, { file }, problem) }
}

/** The error for compressed or archived data that its decoder refuses. `container` names the format. */
export function corruptError(file: string, container: string, cause: unknown): FileError {
  const problem = `the ${container} data is corrupt or cut short. Download or save the file again.`
  return fileError('MALFORMED_FILE', { file }, problem, cause)
}

export function complexError(at: Cursor): FileError {
  return at.error(
    'UNSUPPORTED_FORMAT',
    'the values are complex, and only real ones are supported here. Complex systems are read from Matrix Market, Harwell-Boeing, .npz, .npy, .mat and the text of Octave.',
  )
}

/** Throws unless a size that a file declares is possible and within the limits. Call it before allocating. */
export function requireClaim(at: Cursor, rows: number, cols: number, entries: number): void {
  if (![rows, cols, entries].every((count) => count >= 0 && Math.floor(count) === count)) {
    throw at.error('MALFORMED_FILE', `the size, ${rows} x ${cols} with ${entries} entries, is impossible.`)
  }
  const problem = claimProblem(rows, cols, entries)
  if (problem) throw at.error('TOO_LARGE', `the matrix ${problem}.`)
}

/** The place of `index` among `count`, from 0, where the file counts from `base`; `what` names it in errors. */
export function checkedIndex(at: Cursor, what: string, index: number, base: number, count: number): number {
  if (index >= base && index < base + count && Number.isInteger(index)) return index - base
  const problem = `${what} is ${index}, but must be an integer from ${base} to ${base + count - 1}.`
  throw at.error('INDEX_OUT_OF_RANGE', problem)
}
