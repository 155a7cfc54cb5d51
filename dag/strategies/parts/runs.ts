import { interleave } from '../../tiling/interleave.ts'
import type { Graph, Lists } from '../../graph.ts'

/**
 * The order that kernels run fastest: each list interleaved, each loop's range on its own so that it
 * stays one kernel call. The lists are in a topological order. Tiles have no better order than their own.
 */
export function orderInRuns(graph: Graph, lists: Lists): Int32Array {
  return graph.home ? lists.idx : interleave(graph, splitByLoop(graph, lists)).order
}

/** The loop that a node belongs to. */
export function loopOf(loopPtr: Int32Array, node: number): number {
  let loop = 0
  while (node >= loopPtr[loop + 1]) loop++
  return loop
}

/** The same nodes, with a list also ending wherever the loop changes. */
export function splitByLoop({ loops }: Graph, { ptr, idx }: Lists): Lists {
  if (!loops) return { ptr, idx }
  const loopPtr = loops.ptr
  const ends = [0]
  for (let list = 0; list + 1 < ptr.length; list++) {
    for (let k = ptr[list]; k < ptr[list + 1]; ends.push(k)) {
      const loop = loopOf(loopPtr, idx[k])
      while (k < ptr[list + 1] && idx[k] >= loopPtr[loop] && idx[k] < loopPtr[loop + 1]) k++
    }
  }
  return { ptr: new Int32Array(ends), idx }
}
