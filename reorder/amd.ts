import { type Resumable, SLICE_WORK, sliceOf } from '../base/resumable.ts'
import type { Adjacency } from './adjacency.ts'
import { SymbolicCholesky } from './passes/elimination-tree.ts'
import { unweighted } from './passes/graph.ts'
import { MinimumDegree } from './passes/minimum-degree.ts'

/** Approximate minimum degree, in the postorder of its elimination tree. */
export function* approximateMinimumDegree({ size, ptr, adj }: Adjacency): Resumable<Int32Array> {
  const graph = unweighted(size, ptr, adj)
  const [order, position, parent, count] = Array.from({ length: 4 }, () => new Int32Array(size))
  const ordering = new MinimumDegree(graph, size, order)
  while (!ordering.advance(SLICE_WORK)) yield
  const symbolic = new SymbolicCholesky(graph, order, position, parent, count)
  while (!symbolic.advance(sliceOf(size, ptr[size]))) yield
  return order
}
