import { eachRange, type Resumable } from '../../../base/resumable.ts'
import type { CsrMatrix, Pattern } from '../../../matrix/csr.ts'
import { hubLength } from '../level.ts'

/** What a splitting makes of each point. */
export const UNDECIDED = 0
export const COARSE = 1
export const FINE = 2

/**
 * Row i lists the points on which i depends strongly: those whose entry opposes the diagonal in sign, with at
 * least `threshold` times the size of the largest that does. A hub depends on none, as it is always kept.
 */
export function* dependenceOf(A: CsrMatrix, diagonal: Float64Array, threshold: number): Resumable<Pattern> {
  const { rows, cols, values } = A
  const rowPtr = new Int32Array(rows + 1)
  const colIdx = new Int32Array(values.length)
  const longest = hubLength(A)
  yield* eachRange(A.rowPtr, (from, to) => {
    let count = rowPtr[from]
    for (let row = from; row < to; row++) {
      const sign = -Math.sign(diagonal[row])
      const end = A.rowPtr[row + 1] - A.rowPtr[row] > longest ? A.rowPtr[row] : A.rowPtr[row + 1]
      let largest = 0
      for (let k = A.rowPtr[row]; k < end; k++) if (sign * values[k] > largest) largest = sign * values[k]
      for (let k = A.rowPtr[row]; k < end; k++) {
        const size = sign * values[k]
        if (size > 0 && size >= threshold * largest) colIdx[count++] = A.colIdx[k]
      }
      rowPtr[row + 1] = count
    }
  })
  return { rows, cols, rowPtr, colIdx: colIdx.subarray(0, rowPtr[rows]) }
}
