import type { CsrMatrix } from '../../matrix/csr.ts'
import { diagonalIndex } from '../../matrix/structure.ts'
import { adjacencyOf } from '../../reorder/adjacency.ts'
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
export function predictFill(A: CsrMatrix): Fill {
  const hasDiagonal = diagonalIndex(A).every((entry) => entry >= 0 && A.values[entry] !== 0)
  const { size, ptr, adj } = adjacencyOf(hasDiagonal ? A : matched(equilibrated(A).matrix).matrix)
  const graph = unweighted(size, ptr, adj)
  const [order, position, parent, count] = Array.from({ length: 4 }, () => new Int32Array(size))
  new MinimumDegree(graph, size, order).advance(Infinity)
  postorder(graph, order, position, parent)
  countColumns(graph, order, position, parent, count)
  return {
    entries: count.reduce((sum, rows) => sum + 2 * rows - 1, 0),
    flops: count.reduce((sum, rows) => sum + rows * rows, 0),
  }
}
