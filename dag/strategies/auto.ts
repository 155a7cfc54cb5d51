import { predictTime } from '../cost.ts'
import { type Graph, type JointLoops, totalCost } from '../graph.ts'
import { listSchedule } from '../list-schedule.ts'
import { minSpeedupFor } from '../machine.ts'
import { nodeByNode, type Schedule, type Strategy } from '../schedule.ts'
import { homesOf } from '../tiling/homes.ts'
import { loopOf } from './parts/runs.ts'
import { unfused } from './unfused.ts'

/**
 * Each tile on its home thread. With several loops, a thread takes the ready tile of the latest loop, which uses
 * data while it is in the cache, and runs ahead in an earlier loop when it would otherwise wait. The cost model
 * weighs that against not fusing, and, where one thread has all the tiles, against a thread for each loop.
 */
export const auto: Strategy = (graph, target) => {
  const { loops } = graph
  if (!loops) return unfused(graph, target)
  const { threads } = target
  const home = homesOf(graph, threads)
  const fused = latestLoopFirst(graph, loops, home, threads)
  const [count, time] = [loops.ptr.length - 1, predictTime(graph, fused)]
  if (home.some((thread) => thread > 0)) {
    const apart = unfused(graph, target)
    return predictTime(graph, apart) < time ? apart : fused
  }
  if (threads === 1) return fused
  const stageOf = home.map((_, tile) => (loopOf(loops.ptr, tile) * Math.min(threads, count)) / count)
  const pipeline = latestLoopFirst(graph, loops, stageOf, threads)
  return minSpeedupFor(totalCost(graph)) * predictTime(graph, pipeline) < time ? pipeline : fused
}

function latestLoopFirst(graph: Graph, { ptr }: JointLoops, home: Int32Array, threads: number): Schedule {
  const priority = new Int32Array(graph.size)
  for (let loop = 0; loop + 1 < ptr.length; loop++)
    for (let tile = ptr[loop]; tile < ptr[loop + 1]; tile++)
      priority[tile] = graph.size - ptr[loop + 1] + tile - ptr[loop]
  const { order } = listSchedule(graph, threads, { priority, home, loyalty: () => Infinity })
  return nodeByNode(graph, order, home, threads)
}
