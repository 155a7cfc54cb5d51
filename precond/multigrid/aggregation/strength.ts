import { eachRange, type Resumable } from '../../../base/resumable.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import { RowSums } from '../../../matrix/product.ts'

/** A row whose diagonal is this many times the rest is left to the smoother, as a Dirichlet row is. */
const DOMINANCE = 5

/**
 * For each entry, 1 if it is strong: once the diagonal is scaled to ones, more than `threshold` times the largest
 * other entry of its row. Dominant rows have no strong entries, and none lead to them.
 */
export function* strongEntries(
  A: CsrMatrix,
  diagonal: Float64Array,
  threshold: number,
): Resumable<Uint8Array> {
  const { rowPtr, colIdx, values } = A
  const unit = yield* unitsOf(A, diagonal)
  const strong = new Uint8Array(colIdx.length)
  yield* eachRange(rowPtr, (from, to) => {
    for (let row = from; row < to; row++) {
      const own = unit[row]
      if (own === 0) continue
      const start = rowPtr[row]
      const end = rowPtr[row + 1]
      unit[row] = 0
      let largest = 0
      for (let k = start; k < end; k++) {
        const size = Math.abs(values[k]) * unit[colIdx[k]]
        if (size > largest) largest = size
      }
      const least = threshold * largest
      for (let k = start; k < end; k++) {
        const size = Math.abs(values[k]) * unit[colIdx[k]]
        strong[k] = Number(size >= least) & Number(size > 0)
      }
      unit[row] = own
    }
  })
  return strong
}

/** 1 / sqrt |a_ii|, or 0 for a dominant row. */
function* unitsOf({ rows, rowPtr, values }: CsrMatrix, diagonal: Float64Array): Resumable<Float64Array> {
  const unit = new Float64Array(rows)
  yield* eachRange(rowPtr, (from, to) => {
    for (let row = from; row < to; row++) {
      const pivot = Math.abs(diagonal[row])
      let sum = 0
      for (let k = rowPtr[row], end = rowPtr[row + 1]; k < end; k++) sum += Math.abs(values[k])
      unit[row] = DOMINANCE * (sum - pivot) > pivot ? 1 / Math.sqrt(pivot) : 0
    }
  })
  return unit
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
