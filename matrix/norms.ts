/* Sizes of real and complex matrices. A complex entry counts as the sum of the magnitudes of its parts. */
import { widthOf } from './complex.ts'
import type { CsrMatrix } from './csr.ts'
import { largestOf, unitFor } from './scaling.ts'

/** Between this and its reciprocal, the fourth power of a value is still far from the ends of the range. */
const SAFE_SIZE = 2 ** 100

/** The sum of the magnitudes in each row. */
export function rowSizes(A: CsrMatrix): Float64Array {
  const { rows, rowPtr, values } = A
  const [sizes, width] = [new Float64Array(rows), widthOf(A)]
  for (let row = 0, k = 0; row < rows; row++) {
    let sum = 0
    for (const end = width * rowPtr[row + 1]; k < end; k++) sum += Math.abs(values[k])
    sizes[row] = sum
  }
  return sizes
}

/** The 2-norm of each column of a real matrix. No square overflows or is lost. */
export function columnNorms({ cols, colIdx, values }: CsrMatrix): Float64Array {
  const [units, squares] = [new Float64Array(cols), new Float64Array(cols)]
  for (let k = 0; k < values.length; k++) units[colIdx[k]] = Math.max(units[colIdx[k]], Math.abs(values[k]))
  for (let col = 0; col < cols; col++) units[col] = units[col] > 0 ? unitFor(units[col]) : 1
  for (let k = 0; k < values.length; k++) squares[colIdx[k]] += (units[colIdx[k]] * values[k]) ** 2
  return units.map((unit, col) => Math.sqrt(squares[col]) / unit)
}

/** The power of four that brings very large or very small values near 1, and 1 for any others. */
export function safeUnit(values: Float64Array): number {
  const largest = largestOf(values)
  return largest === 0 || (largest < SAFE_SIZE && largest > 1 / SAFE_SIZE)
    ? 1
    : unitFor(Math.sqrt(Math.max(largest, 2 ** -1020))) ** 2
}

/** `factor` times A, which shares the pattern of A, and for a factor of 1 is A. */
export function scaledBy(A: CsrMatrix, factor: number): CsrMatrix {
  return factor === 1 ? A : { ...A, values: A.values.map((value) => factor * value) }
}
