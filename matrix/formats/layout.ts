import type { Pattern } from '../csr.ts'
import { InputError } from '../../base/errors.ts'
import { MAX_ENTRIES } from '../../base/limits.ts'

export const LAYOUT_NAMES = ['coo', 'ell', 'sell', 'hyb', 'hec', 'jad', 'dia'] as const

export type LayoutName = (typeof LAYOUT_NAMES)[number]

/** The column of a slot that is padding. Its value is zero. */
export const NO_COLUMN = -1

/** Rows in a slice of sliced ELL: a warp. */
export const SLICE_HEIGHT = 32

/** A layout may have this many slots for each entry or row, beyond a number that is too small to matter. */
const [MAX_PADDING, FREE_SLOTS] = [10, 16_384]

/** Where a format puts the entries of a pattern. The arrays that it has no use for are empty. */
export interface FormatLayout {
  readonly format: LayoutName
  readonly rows: number
  /** Slots for values, padding included. */
  readonly size: number
  /** The slot of each entry. */
  readonly slot: Int32Array
  /** The columns of the ELL part, or the number of diagonals, jagged or straight. */
  readonly width: number
  /** The column of each slot. */
  readonly colIdx: Int32Array
  /** The first slot of each slice (sliced ELL), jagged diagonal (JAD) or row of the CSR part (HEC), and the end. */
  readonly ptr: Int32Array
  /** The row of each slot of the COO part, or the rows of JAD from the longest down. */
  readonly rowIdx: Int32Array
  /** Column minus row, for each diagonal of DIA. */
  readonly offsets: Int32Array
}

const NONE = new Int32Array(0)

export const UNUSED = { width: 0, colIdx: NONE, ptr: NONE, rowIdx: NONE, offsets: NONE }

/** Gives the kth entry of each row the slot `slotOf(row, k)`, calling it in the order of the entries. */
export function placed(
  { rows, rowPtr, colIdx: given }: Pattern,
  size: number,
  slotOf: (row: number, k: number) => number,
): Pick<FormatLayout, 'rows' | 'size' | 'slot' | 'colIdx'> {
  const slot = new Int32Array(given.length)
  const colIdx = new Int32Array(size).fill(NO_COLUMN)
  for (let row = 0; row < rows; row++) {
    for (let entry = rowPtr[row]; entry < rowPtr[row + 1]; entry++) {
      slot[entry] = slotOf(row, entry - rowPtr[row])
      colIdx[slot[entry]] = given[entry]
    }
  }
  return { rows, size, slot, colIdx }
}

/** For each k up to the longest row's length, how many rows have more than k entries. */
export function rowsLongerThan({ rows, rowPtr }: Pattern): Int32Array {
  let longest = 0
  for (let row = 0; row < rows; row++) longest = Math.max(longest, rowPtr[row + 1] - rowPtr[row])
  const counts = new Int32Array(longest)
  for (let row = 0; row < rows; row++) {
    if (rowPtr[row + 1] > rowPtr[row]) counts[rowPtr[row + 1] - rowPtr[row] - 1]++
  }
  for (let k = longest - 2; k >= 0; k--) counts[k] += counts[k + 1]
  return counts
}

/** Throws if a layout of this size would be nearly all padding. `reason` says what makes it so large. */
export function requireCompact(P: Pattern, format: LayoutName, size: number, reason: string): void {
  const entries = P.colIdx.length
  if (size <= Math.min(MAX_ENTRIES, MAX_PADDING * Math.max(entries, P.rows) + FREE_SLOTS)) return
  const message =
    `format '${format}' would pad ${entries} entries to ${size}, because ${reason}. ` +
    "Use 'hyb', 'jad' or 'auto'."
  throw new InputError('INVALID_OPTION', message, { option: 'format' })
}
