/*
 * A complex matrix as a real one of twice the order, in which a + bi is the block [[a, -b], [b, a]] (Day and Heroux
 * 2001). It acts on a vector of pairs as the complex matrix does, and its transpose as the conjugate transpose.
 */
import { requireFits } from '../base/limits.ts'
import type { CsrMatrix, Pattern } from './csr.ts'
import { diagonalIndex } from './structure.ts'

export function realForm(A: CsrMatrix): CsrMatrix {
  const { rows, cols } = A
  requireFits(2 * rows, 2 * cols, 4 * A.colIdx.length, 'The real form of this complex matrix')
  const [rowPtr, colIdx] = [new Int32Array(2 * rows + 1), new Int32Array(4 * A.colIdx.length)]
  for (let row = 0, at = 0; row < 2 * rows; row++) {
    for (let k = A.rowPtr[row >> 1], end = A.rowPtr[(row >> 1) + 1]; k < end; k++) {
      colIdx[at++] = 2 * A.colIdx[k]
      colIdx[at++] = 2 * A.colIdx[k] + 1
    }
    rowPtr[row + 1] = at
  }
  return { rows: 2 * rows, cols: 2 * cols, rowPtr, colIdx, values: realFormValues(A, A.values) }
}

/** The values of the real form, for some pairs on a pattern. */
export function realFormValues({ rows, rowPtr }: Pattern, pairs: Float64Array): Float64Array {
  const values = new Float64Array(2 * pairs.length)
  for (let row = 0; row < rows; row++) {
    const [start, end] = [2 * rowPtr[row], 2 * rowPtr[row + 1]]
    for (let k = start; k < end; k += 2) {
      values[start + k] = values[end + k + 1] = pairs[k]
      values[start + k + 1] = -pairs[k + 1]
      values[end + k] = pairs[k + 1]
    }
  }
  return values
}

/** The complex matrix that has this real form. */
export function complexForm(A: CsrMatrix): CsrMatrix {
  const [rows, entries] = [A.rows / 2, A.colIdx.length / 4]
  const [rowPtr, colIdx, values] = [
    new Int32Array(rows + 1),
    new Int32Array(entries),
    new Float64Array(2 * entries),
  ]
  for (let row = 0, at = 0; row < rows; row++) {
    for (let k = A.rowPtr[2 * row], end = A.rowPtr[2 * row + 1]; k < end; k += 2, at++) {
      colIdx[at] = A.colIdx[k] / 2
      values[2 * at] = A.values[k]
      values[2 * at + 1] = -A.values[k + 1]
    }
    rowPtr[row + 1] = at
  }
  return { rows, cols: A.cols / 2, rowPtr, colIdx, values, dtype: 'complex128' }
}

/**
 * The diagonal S, of modulus 1, for which S A S has a real diagonal. The real form of that has the pivots of A on its
 * own diagonal, as sweeps and incomplete factorisations need. No norm changes, nor does a symmetry.
 */
export function phasesOf(A: CsrMatrix): Float64Array {
  const phases = new Float64Array(2 * A.rows)
  diagonalIndex(A).forEach((k, row) => {
    const angle =
      k < 0 || A.values[2 * k + 1] === 0 ? 0 : -Math.atan2(A.values[2 * k + 1], A.values[2 * k]) / 2
    phases[2 * row] = Math.cos(angle)
    phases[2 * row + 1] = Math.sin(angle)
  })
  return phases
}

/** The values of S A S. */
export function rotatedValues(
  { rows, rowPtr, colIdx }: Pattern,
  pairs: Float64Array,
  S: Float64Array,
): Float64Array {
  const rotated = new Float64Array(pairs.length)
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      const col = colIdx[k]
      const real = S[2 * row] * S[2 * col] - S[2 * row + 1] * S[2 * col + 1]
      const imaginary = S[2 * row] * S[2 * col + 1] + S[2 * row + 1] * S[2 * col]
      rotated[2 * k] = real * pairs[2 * k] - imaginary * pairs[2 * k + 1]
      rotated[2 * k + 1] = real * pairs[2 * k + 1] + imaginary * pairs[2 * k]
    }
  }
  return rotated
}

/** S x, or with a `sign` of -1 the inverse of that. */
export function rotatedVector(x: Float64Array, S: Float64Array, sign = 1): Float64Array {
  const y = new Float64Array(x.length)
  for (let k = 0; k < x.length; k += 2) {
    y[k] = S[k] * x[k] - sign * S[k + 1] * x[k + 1]
    y[k + 1] = S[k] * x[k + 1] + sign * S[k + 1] * x[k]
  }
  return y
}
