import { eachRange, type Resumable } from '../../../base/resumable.ts'
import { smoothLanes } from '../../../kernels/passes/aggregation.ts'
import { buildRows, lanesFor } from '../../../matrix/build-rows.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import { RowSums } from '../../../matrix/product.ts'
import { hubLength, type Level } from '../level.ts'
import type { Aggregates } from './aggregates.ts'

/** Over the spectral radius, the Jacobi weight that best lowers the energy of the columns. */
const DAMPING = 4 / 3

/** P = (I - w D^-1 A) T, but for the rows of hubs, which stay those of T. */
export function* smoothed({ A, diagonal, spectrum }: Level, T: CsrMatrix): Resumable<CsrMatrix> {
  const { rows, rowPtr, colIdx, values } = A
  const weight = DAMPING / (yield* spectrum()).radius
  const longest = hubLength(A)
  const P = new RowSums(rows, T.cols, (colIdx.length * T.values.length) / rows)
  yield* eachRange(rowPtr, (from, to) => {
    for (let row = from; row < to; row++) {
      if (rowPtr[row + 1] - rowPtr[row] <= longest) P.addRows(T, colIdx, values, rowPtr[row], rowPtr[row + 1])
      for (let k = P.start; k < P.end; k++) P.values[k] *= -weight / diagonal[row]
      for (let k = T.rowPtr[row]; k < T.rowPtr[row + 1]; k++) P.add(T.colIdx[k], T.values[k])
      P.close()
    }
  })
  return P.matrix()
}

/** The same for the piecewise constant T, with the weak entries of A moved to its diagonal to keep P sparse. */
export function* smoothedConstant(
  { A, diagonal, spectrum }: Level,
  strong: Int32Array,
  { count, of }: Aggregates,
): Resumable<CsrMatrix> {
  const { rows, rowPtr, colIdx, values } = A
  const weight = DAMPING / (yield* spectrum()).radius
  const shape = { rows, cols: count, lanes: lanesFor(A), expected: colIdx.length }
  return yield* buildRows(
    smoothLanes,
    shape,
    rowPtr,
    colIdx,
    values,
    diagonal,
    strong,
    of,
    weight,
    Math.floor(hubLength(A)),
  )
}
