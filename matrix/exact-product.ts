import type { CsrMatrix } from './csr.ts'

/** Multiplying by this splits a double into two halves whose products are exact (Dekker 1971). */
const SPLITTER = 2 ** 27 + 1

/** For each row, a running sum, what rounding has lost of it, and the sum of the magnitudes of its terms. */
export interface RowTotals {
  readonly sum: Float64Array
  readonly lost: Float64Array
  readonly magnitude: Float64Array
}

/**
 * Subtracts A x from some totals, keeping the rounding error of every product and addition, so that `sum + lost`
 * is as accurate as in twice the precision (Ogita, Rump and Oishi 2005).
 */
export function subtractProduct(
  { rows, rowPtr, colIdx, values }: CsrMatrix,
  x: Float64Array,
  totals: RowTotals,
): void {
  for (let row = 0, k = 0; row < rows; row++) {
    let sum = totals.sum[row]
    let lost = 0
    let magnitude = 0
    for (const end = rowPtr[row + 1]; k < end; k++) {
      const a = -values[k]
      const b = x[colIdx[k]]
      const aHigh = SPLITTER * a - (SPLITTER * a - a)
      const bHigh = SPLITTER * b - (SPLITTER * b - b)
      const aLow = a - aHigh
      const bLow = b - bHigh
      const product = a * b
      const next = sum + product
      const added = next - sum
      lost += aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow
      lost += sum - (next - added) + (product - added)
      sum = next
      magnitude += Math.abs(product)
    }
    totals.sum[row] = sum
    // Splitting overflows near the top of the range, where the plain sum must do.
    if (Number.isFinite(lost)) totals.lost[row] += lost
    totals.magnitude[row] += magnitude
  }
}
