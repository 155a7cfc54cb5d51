/* Jagged and straight diagonals (Li and Saad 2013, §3.2 and §3.3). */
import { accumulate } from '../../base/buckets.ts'
import type { Pattern } from '../csr.ts'
import { type FormatLayout, placed, requireCompact, rowsLongerThan, UNUSED } from './layout.ts'

/** With the rows sorted by falling length, jagged diagonal k holds the kth entry of each row that has one. */
export function jad(P: Pattern): FormatLayout {
  const { rows, rowPtr, colIdx } = P
  const longer = rowsLongerThan(P)
  const width = longer.length
  const ptr = new Int32Array(width + 1)
  ptr.set(longer, 1)
  accumulate(ptr)
  const nextOfLength = new Int32Array(width + 1)
  nextOfLength.set(longer)
  const [rank, rowIdx] = [new Int32Array(rows), new Int32Array(rows)]
  for (let row = 0; row < rows; row++) {
    rank[row] = nextOfLength[rowPtr[row + 1] - rowPtr[row]]++
    rowIdx[rank[row]] = row
  }
  const slots = placed(P, colIdx.length, (row, k) => ptr[k] + rank[row])
  return { ...UNUSED, ...slots, format: 'jad', width, ptr, rowIdx }
}

/** Each diagonal that holds an entry, with a slot for every row and no column indices. */
export function dia(P: Pattern): FormatLayout {
  const { rows, cols, rowPtr, colIdx } = P
  const offsets = offsetsOf(P)
  const width = offsets.length
  requireCompact(P, 'dia', width * rows, `they lie on ${width} diagonals`)
  const start = new Int32Array(rows + cols)
  offsets.forEach((offset, k) => (start[rows + offset] = k * rows))
  const slot = new Int32Array(colIdx.length)
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) slot[k] = start[rows + colIdx[k] - row] + row
  }
  return { ...UNUSED, format: 'dia', rows, size: width * rows, slot, width, offsets }
}

/** Column minus row of each diagonal that holds an entry, ascending. */
export function offsetsOf({ rows, cols, rowPtr, colIdx }: Pattern): Int32Array {
  const isUsed = new Uint8Array(rows + cols)
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) isUsed[rows + colIdx[k] - row] = 1
  }
  const offsets: number[] = []
  for (let k = 0; k < isUsed.length; k++) if (isUsed[k]) offsets.push(k - rows)
  return new Int32Array(offsets)
}
