import type { Resumable } from '../base/resumable.ts'
import type { Adjacency } from './adjacency.ts'
import { SymbolicCholesky } from './passes/elimination-tree.ts'
import { unweighted } from './passes/graph.ts'
import { MinimumDegree } from './passes/minimum-degree.ts'
import { READS_PER_STEP, stepOf } from './steps.ts'

/** Approximate minimum degree, in the postorder of its elimination tree. */
export function* approximateMinimumDegree({ size, ptr, adj }: Adjacency): Resumable<Int32Array> {
  const graph = unweighted(size, ptr, adj)
  const [order, position, parent, count] = Array.from({ length: 4 }, () => new Int32Array(size))
  const ordering = new MinimumDegree(graph, size, order)
  while (!ordering.advance(READS_PER_STEP)) yield
  const symbolic = new SymbolicCholesky(graph, order, position, parent, count)
  while (!symbolic.advance(stepOf(size, ptr[size]))) yield
  return order
}
