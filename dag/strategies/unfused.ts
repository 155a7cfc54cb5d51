import { identity } from '../../reorder/permutation.ts'
import { nodeByNode, type Strategy, withBarriers } from '../schedule.ts'
import { homesOf } from '../tiling/homes.ts'
import { loopOf } from './parts/runs.ts'

/** The tiles of each loop in order on their home threads, with a barrier between one loop and the next. */
export const unfused: Strategy = (graph, { threads }) => {
  const order = identity(graph.size)
  const schedule = nodeByNode(graph, order, homesOf(graph, threads), threads)
  const { loops } = graph
  return loops
    ? withBarriers(
        schedule,
        order.map((tile) => loopOf(loops.ptr, tile)),
      )
    : schedule
}
