import type { CsrMatrix } from '../../../matrix/csr.ts'
import { RowSums } from '../../../matrix/product.ts'
import type { Level } from '../level.ts'
import type { Aggregates } from './aggregates.ts'

/** Over the spectral radius, the Jacobi weight that best lowers the energy of the columns. */
const DAMPING = 4 / 3

/** A row this many times longer than the mean is not smoothed: it would couple all its aggregates to each other. */
const HUB_FACTOR = 20

/** P = (I - w D^-1 A) T */
export function smoothed({ A, diagonal, spectrum }: Level, T: CsrMatrix): CsrMatrix {
  const { rows, rowPtr, colIdx, values } = A
  const weight = DAMPING / spectrum().radius
  const longest = (HUB_FACTOR * colIdx.length) / rows
  const P = new RowSums(rows, T.cols, (colIdx.length * T.values.length) / rows)
  for (let row = 0; row < rows; row++) {
    if (rowPtr[row + 1] - rowPtr[row] <= longest) P.addRows(T, colIdx, values, rowPtr[row], rowPtr[row + 1])
    for (let k = P.start; k < P.end; k++) P.values[k] *= -weight / diagonal[row]
    for (let k = T.rowPtr[row]; k < T.rowPtr[row + 1]; k++) P.add(T.colIdx[k], T.values[k])
    P.close()
  }
  return P.matrix()
}

/** The same for the piecewise constant T, with the weak entries of A moved to its diagonal to keep P sparse. */
export function smoothedConstant(level: Level, strong: Uint8Array, { count, of }: Aggregates): CsrMatrix {
  const { rows, rowPtr, colIdx, values } = level.A
  const { diagonal } = level
  const weight = DAMPING / level.spectrum().radius
  const longest = (HUB_FACTOR * colIdx.length) / rows
  const P = new RowSums(rows, count, colIdx.length)
  for (let row = 0; row < rows; row++) {
    const own = of[row]
    if (own >= 0) {
      const factor = -weight / diagonal[row]
      const end = rowPtr[row + 1]
      let kept = 0
      for (let k = end - rowPtr[row] > longest ? end : rowPtr[row]; k < end; k++) {
        const other = of[colIdx[k]]
        if (other < 0) continue
        if (other === own || !strong[k]) kept += values[k]
        else P.add(other, factor * values[k])
      }
      P.add(own, 1 + factor * kept)
    }
    P.close()
  }
  return P.matrix()
}
