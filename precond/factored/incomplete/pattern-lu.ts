/* Factors with the pattern of the matrix itself. */
import { pivotError } from '../../../kernels/factorization.ts'
import { missingPivot, pivotsOf } from '../../../kernels/pivots.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import { diagonalIndex } from '../../../matrix/structure.ts'
import type { Factors } from '../../factors.ts'

const REMEDY = "Try precond: 'ilut', which pivots."

/** A pivot under this share of the diagonal entry it came from is rounding error, whatever the scale. */
export const PIVOT_TOLERANCE = 1e-14

/** L U = A on the pattern of A. This is the `factor` step, for when the host needs the numbers. */
export function patternLu(A: CsrMatrix): Factors {
  const { rows, rowPtr, colIdx } = A
  const diagonal = diagonalIndex(A)
  const values = A.values.slice()
  const entryOf = new Int32Array(rows).fill(-1)
  for (let row = 0; row < rows; row++) {
    if (diagonal[row] < 0) throw missingPivot(row, { what: 'ILU', remedy: REMEDY })
    const start = rowPtr[row]
    for (let k = start; k < rowPtr[row + 1]; k++) entryOf[colIdx[k]] = k
    for (let k = start; k < diagonal[row]; k++) {
      const above = colIdx[k]
      const multiplier = (values[k] /= values[diagonal[above]])
      for (let m = diagonal[above] + 1, end = rowPtr[above + 1]; m < end; m++) {
        const entry = entryOf[colIdx[m]]
        if (entry >= start) values[entry] -= multiplier * values[m]
      }
    }
    const pivot = values[diagonal[row]]
    const isSound = Math.abs(pivot) > PIVOT_TOLERANCE * Math.abs(A.values[diagonal[row]])
    if (!isSound || !Number.isFinite(pivot + 1 / pivot)) throw pivotError('ilu0', row, pivot)
  }
  return { matrix: { ...A, values }, isCholesky: false }
}

/** M = (I + ω L D^-1) (D / ω + U) / (2 - ω), for A = L + D + U: a forward and a backward sweep of SOR. */
export function ssor(A: CsrMatrix, omega: number): Factors {
  const { rows, rowPtr, colIdx } = A
  const pivots = pivotsOf(A, { what: 'SSOR', remedy: REMEDY })
  const values = A.values.slice()
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      if (colIdx[k] < row) values[k] *= omega / pivots[colIdx[k]]
      else values[k] /= colIdx[k] === row ? omega * (2 - omega) : 2 - omega
    }
  }
  return { matrix: { ...A, values }, isCholesky: false }
}
