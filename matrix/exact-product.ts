import { rowRanges, runRanges } from '../base/passes.ts'
import type { CsrMatrix } from './csr.ts'
import { subtractRows } from './passes/rows.ts'

/** For each row, a running sum, what rounding has lost of it, and the sum of the magnitudes of its terms. */
export interface RowTotals {
  readonly sum: Float64Array
  readonly lost: Float64Array
  readonly magnitude: Float64Array
}

/** b - A x, or b - y - A x, rounded only at the end. */
export function exactResidual(
  A: CsrMatrix,
  x: Float64Array,
  b: Float64Array,
  y?: Float64Array,
): Float64Array {
  const [sum, lost, magnitude] = [0, 1, 2].map(() => new Float64Array(A.rows))
  sum.set(b)
  subtractProduct(A, new Float64Array(x), { sum, lost, magnitude })
  // Where y matters it is near the sum, and their difference is exact.
  for (let row = 0; row < A.rows; row++) sum[row] = (y ? sum[row] - y[row] : sum[row]) + lost[row]
  return sum
}

/**
 * Subtracts A x from some totals, keeping the rounding error of every product and addition, so that `sum + lost`
 * is as accurate as in twice the precision (Ogita, Rump and Oishi 2005).
 */
export function subtractProduct(A: CsrMatrix, x: Float64Array, { sum, lost, magnitude }: RowTotals): void {
  runRanges(subtractRows, rowRanges(A), A.rowPtr, A.colIdx, A.values, x, sum, lost, magnitude)
}
