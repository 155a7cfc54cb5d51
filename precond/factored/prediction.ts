import { type Resumable, SLICE_WORK } from '../../base/resumable.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { diagonalIndex } from '../../matrix/structure.ts'
import { findAdjacency } from '../../reorder/adjacency.ts'
import { countColumns, postorder } from '../../reorder/passes/elimination-tree.ts'
import { unweighted } from '../../reorder/passes/graph.ts'
import { MinimumDegree } from '../../reorder/passes/minimum-degree.ts'
import { equilibrated, matched } from './stages/rearranging.ts'

/** The cost of a complete factorisation that pivots on the diagonal of the pattern of A + Aᵀ. */
export interface Fill {
  /** In L and U together, as a budget counts them. */
  readonly entries: number
  /** Of Cholesky; LU takes twice as many. */
  readonly flops: number
}

/** Under minimum degree, with no runtime. With zeros on the diagonal, the pattern says little until it is matched. */
export function* predictFill(A: CsrMatrix): Resumable<Fill> {
  const hasDiagonal = diagonalIndex(A).every((entry) => entry >= 0 && A.values[entry] !== 0)
  const { size, ptr, adj } = yield* findAdjacency(
    hasDiagonal ? A : (yield* matched((yield* equilibrated(A)).matrix)).matrix,
  )
  const graph = unweighted(size, ptr, adj)
  const [order, position, parent, count] = Array.from({ length: 4 }, () => new Int32Array(size))
  const ordering = new MinimumDegree(graph, size, order)
  while (!ordering.advance(SLICE_WORK)) yield
  postorder(graph, order, position, parent)
  yield
  countColumns(graph, order, position, parent, count)
  return {
    entries: count.reduce((sum, rows) => sum + 2 * rows - 1, 0),
    flops: count.reduce((sum, rows) => sum + rows * rows, 0),
  }
}
