import { type Resumable, SLICE_WORK } from '../base/resumable.ts'
import type { Adjacency } from './adjacency.ts'
import { Dissection } from './passes/dissection.ts'
import { unweighted } from './passes/graph.ts'
import { identity } from './permutation.ts'

/** Nested dissection on the calling thread. direct/ runs the same passes compiled, on every thread. */
export function* nestedDissection({ size, ptr, adj }: Adjacency): Resumable<Int32Array> {
  const order = identity(size)
  const dissection = new Dissection(unweighted(size, ptr, adj), order, 0, size)
  while (!dissection.advance(SLICE_WORK)) yield
  return order
}
