/* The symmetries of complex matrices. */
import { refuseExtra } from '../base/arguments.ts'
import { conjugate, isComplex } from './complex.ts'
import { asAnyCsr, type CsrMatrix } from './csr.ts'
import { firstAsymmetry, SYMMETRY_TOLERANCE, transpose } from './structure.ts'

/** The conjugate transpose of A, which for a real matrix is the transpose. */
export function adjoint(A: CsrMatrix): CsrMatrix
export function adjoint(A: CsrMatrix, ...extra: unknown[]): CsrMatrix {
  refuseExtra(extra, 'adjoint(A)')
  const T = transpose(asAnyCsr(A))
  if (isComplex(T)) conjugate(T.values)
  return T
}

/** Whether a real or complex matrix equals its conjugate transpose to within rounding. */
export function isHermitian(A: CsrMatrix): boolean {
  return A.rows === A.cols && !firstMismatch(A, true)
}

/** An entry of a square matrix that differs by more than rounding from its mirror, or from the conjugate of that. */
export function firstMismatch(A: CsrMatrix, conjugates: boolean): { row: number; col: number } | undefined {
  if (!isComplex(A)) return firstAsymmetry(A)
  const { rows, rowPtr, colIdx, values } = A
  const largestIn = (row: number): number =>
    values.subarray(2 * rowPtr[row], 2 * rowPtr[row + 1]).reduce((most, x) => Math.max(most, Math.abs(x)), 0)
  // Rows ascend, so each row's entries are asked for in the order they are stored.
  const next = rowPtr.slice()
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      const col = colIdx[k]
      while (next[col] < rowPtr[col + 1] && colIdx[next[col]] < row) next[col]++
      const m = next[col]
      const isStored = m < rowPtr[col + 1] && colIdx[m] === row
      const real = isStored ? values[2 * m] : 0
      const imaginary = isStored ? (conjugates ? -1 : 1) * values[2 * m + 1] : 0
      const gap = Math.abs(values[2 * k] - real) + Math.abs(values[2 * k + 1] - imaginary)
      if (gap > 0 && gap > SYMMETRY_TOLERANCE * Math.min(largestIn(row), largestIn(col))) return { row, col }
    }
  }
  return undefined
}
