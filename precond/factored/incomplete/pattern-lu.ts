/* Factors with the pattern of the matrix itself. */
import { eachIndex, eachRange, type Resumable } from '../../../base/resumable.ts'
import { pivotError } from '../../../kernels/factorization.ts'
import { missingPivot, pivotsOf } from '../../../kernels/pivots.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import { diagonalIndex } from '../../../matrix/structure.ts'
import type { Factors } from '../../factors.ts'
import { findIndex, SEARCH_COST } from '../indices.ts'

const REMEDY = "Try precond: 'ilut', which pivots."

/** A pivot under this share of the diagonal entry it came from is rounding error, whatever the scale. */
export const PIVOT_TOLERANCE = 1e-14

/** L U = A on the pattern of A. This is the `factor` step, for when the host needs the numbers. */
export function* patternLu(A: CsrMatrix): Resumable<Factors> {
  const { rows, rowPtr, colIdx } = A
  const diagonal = diagonalIndex(A)
  const values = A.values.slice()
  const entryOf = new Int32Array(rows).fill(-1)
  yield* eachIndex(rows, (row) => {
    if (diagonal[row] < 0) throw missingPivot(row, { what: 'ILU', remedy: REMEDY })
    const start = rowPtr[row]
    const stop = rowPtr[row + 1]
    let visited = stop - start
    for (let k = start; k < stop; k++) entryOf[colIdx[k]] = k
    for (let k = start; k < diagonal[row]; k++) {
      const above = colIdx[k]
      const multiplier = (values[k] /= values[diagonal[above]])
      const first = diagonal[above] + 1
      const end = rowPtr[above + 1]
      visited += Math.min(end - first, SEARCH_COST * (stop - k))
      if (end - first > SEARCH_COST * (stop - k)) {
        for (let entry = k + 1; entry < stop; entry++) {
          const m = findIndex(colIdx, first, end, colIdx[entry])
          if (m >= 0) values[entry] -= multiplier * values[m]
        }
        continue
      }
      for (let m = first; m < end; m++) {
        const entry = entryOf[colIdx[m]]
        if (entry >= start) values[entry] -= multiplier * values[m]
      }
    }
    const pivot = values[diagonal[row]]
    const isSound = Math.abs(pivot) > PIVOT_TOLERANCE * Math.abs(A.values[diagonal[row]])
    if (!isSound || !Number.isFinite(pivot + 1 / pivot)) throw pivotError('ilu0', row, pivot)
    return visited
  })
  return { matrix: { ...A, values }, isCholesky: false }
}

/** M = (I + ω L D^-1) (D / ω + U) / (2 - ω), for A = L + D + U: a forward and a backward sweep of SOR. */
export function* ssor(A: CsrMatrix, omega: number): Resumable<Factors> {
  const { rowPtr, colIdx } = A
  const pivots = pivotsOf(A, { what: 'SSOR', remedy: REMEDY })
  const values = A.values.slice()
  yield* eachRange(rowPtr, (from, to) => {
    for (let row = from; row < to; row++) {
      for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
        if (colIdx[k] < row) values[k] *= omega / pivots[colIdx[k]]
        else values[k] /= colIdx[k] === row ? omega * (2 - omega) : 2 - omega
      }
    }
  })
  return { matrix: { ...A, values }, isCholesky: false }
}
