import type { Resumable } from '../base/resumable.ts'
import type { Adjacency } from './adjacency.ts'
import { postorder } from './passes/elimination-tree.ts'
import { unweighted } from './passes/graph.ts'
import { MinimumDegree } from './passes/minimum-degree.ts'

/** An ordering pauses after about this many reads of its graph, which take a few milliseconds. */
export const READS_PER_STEP = 500_000

/** Approximate minimum degree, in the postorder of its elimination tree. */
export function* approximateMinimumDegree({ size, ptr, adj }: Adjacency): Resumable<Int32Array> {
  const graph = unweighted(size, ptr, adj)
  const order = new Int32Array(size)
  const ordering = new MinimumDegree(graph, size, order)
  while (!ordering.advance(READS_PER_STEP)) yield
  postorder(graph, order, new Int32Array(size), new Int32Array(size))
  return order
}
