import { rowRanges, runRanges } from '../../../base/passes.ts'
import { eachRange, type Resumable } from '../../../base/resumable.ts'
import { rawInts, rawReals } from '../../../base/scratch.ts'
import { findUnits, markStrong } from '../../../kernels/passes/aggregation.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import { RowSums } from '../../../matrix/product.ts'

/**
 * For each entry, 1 if it is strong: once the diagonal is scaled to ones, more than `threshold` times the largest
 * other entry of its row. Dominant rows have no strong entries, and none lead to them.
 */
export function* strongEntries(
  A: CsrMatrix,
  diagonal: Float64Array,
  threshold: number,
): Resumable<Int32Array> {
  const { rows, rowPtr, colIdx, values } = A
  const [unit, strong] = [rawReals(rows), rawInts(colIdx.length)]
  runRanges(findUnits, rowRanges(A), rowPtr, values, diagonal, unit)
  yield
  runRanges(markStrong, rowRanges(A), rowPtr, colIdx, values, unit, threshold, strong)
  yield
  return strong
}

/** The matrix of the nodes: the Frobenius norm of each block of A, once its diagonal is scaled to ones. */
export function* nodeMatrix(A: CsrMatrix, diagonal: Float64Array, nodeOf: Int32Array): Resumable<CsrMatrix> {
  const { rows, rowPtr, colIdx, values } = A
  const nodes = nodeOf[rows - 1] + 1
  const unit = diagonal.map((pivot) => 1 / Math.sqrt(Math.abs(pivot)))
  const squares = new RowSums(nodes, nodes, (colIdx.length * nodes) / rows)
  yield* eachRange(rowPtr, (from, to) => {
    for (let row = from; row < to; row++) {
      for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++)
        squares.add(nodeOf[colIdx[k]], (values[k] * unit[row] * unit[colIdx[k]]) ** 2)
      if (row + 1 === rows || nodeOf[row + 1] !== nodeOf[row]) squares.close()
    }
  })
  const N = squares.matrix()
  for (let k = 0; k < N.values.length; k++) N.values[k] = Math.sqrt(N.values[k])
  return N
}
