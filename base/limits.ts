import { InputError } from './errors.ts'

/** The most rows, columns or entries that 32-bit indices can count. */
export const MAX_COUNT = 2 ** 31 - 1

/** One runtime addresses 4 GiB, so a larger matrix could never be used. */
export const MAX_MATRIX_BYTES = 2 ** 32

/** Why a matrix of this size cannot be held, as the rest of a sentence about it; undefined if it can. */
export function sizeProblem(rows: number, cols: number, entries: number): string | undefined {
  if (Math.max(rows, cols, entries) > MAX_COUNT) {
    return `is ${rows} x ${cols} with ${entries} entries, and none of these may exceed ${MAX_COUNT}`
  }
  const bytes = 4 * (rows + 1) + 12 * entries
  if (bytes <= MAX_MATRIX_BYTES) return undefined
  const gibibytes = (bytes / 2 ** 30).toFixed(1)
  return `needs ${gibibytes} GiB for ${rows} rows and ${entries} entries, and the limit is 4 GiB`
}

/** Throws unless a matrix of this size can be held. Call it before allocating. */
export function requireFits(rows: number, cols: number, entries: number, what: string): void {
  const problem = sizeProblem(rows, cols, entries)
  if (problem) throw new InputError('TOO_LARGE', `${what} ${problem}.`)
}

/** The most entries that fit in MAX_MATRIX_BYTES. */
export const MAX_ENTRIES = Math.floor(MAX_MATRIX_BYTES / 12)

/** The largest archive or member: room for the largest matrix as text. */
export const MAX_ARCHIVE_BYTES = 2 ** 34

/** Empty rows cost memory that no data pays for, so past this many a file must hold entries in proportion. */
const FREE_DIMENSION = 2 ** 23
const DIMENSION_PER_ENTRY = 16

/** As `sizeProblem`, for a size that a file declares. */
export function claimProblem(rows: number, cols: number, entries: number): string | undefined {
  const problem = sizeProblem(rows, cols, entries)
  if (problem || Math.max(rows, cols) <= Math.max(FREE_DIMENSION, DIMENSION_PER_ENTRY * entries))
    return problem
  return (
    `is ${rows} x ${cols} with only ${entries} entries, and past ${FREE_DIMENSION} rows or columns ` +
    `a file must hold an entry for every ${DIMENSION_PER_ENTRY}`
  )
}

/** Indices differ, so sparse matrices shrink about tenfold; data made to exhaust memory, a thousandfold. */
const MAX_INFLATION = 64
const FREE_INFLATED_BYTES = 2 ** 22

/** Why a compressed sparse matrix is not to be trusted, as the rest of a sentence about its data. */
export function inflationProblem(packedBytes: number, unpackedBytes: number): string | undefined {
  if (unpackedBytes <= Math.max(FREE_INFLATED_BYTES, MAX_INFLATION * packedBytes)) return undefined
  return `expands past the limit of ${MAX_INFLATION} times its size`
}

/** The indices of a wide band shrink up to 250 times, and those of one entry that is repeated a thousandfold. */
const MAX_INDEX_INFLATION = 400

/** As `inflationProblem`, for a binary format, whose values may all be equal. So only its indices are judged. */
export function indexInflationProblem(packedBytes: number, entries: number): string | undefined {
  if (12 * entries <= FREE_INFLATED_BYTES || 4 * entries <= MAX_INDEX_INFLATION * packedBytes)
    return undefined
  return `has indices that expand past the limit of ${MAX_INDEX_INFLATION} times their size`
}
