import { eliminationTree } from '../../../reorder/elimination-tree.ts'
import { predictTime } from '../../cost.ts'
import { type Graph, groupByLabel, totalCost } from '../../graph.ts'
import { staged } from '../../schedule.ts'
import { BARRIER_COST } from '../parts/barrier.ts'
import { coarsenLevels } from './coarsening.ts'
import { mirrored, reversed } from './mirror.ts'
import { type Partitioning, wPartitions } from './partitioning.ts'

/** A tree is tried only if no path holds more than this share of the work: inspection time against run time. */
const MAX_PATH_SHARE = 0.5

/**
 * Load-balanced level coarsening. The levels of the chordal graph keep the subtrees of a dissection apart, but
 * make a chain of a banded graph. So the cost model picks among those, from either end, and the graph's own.
 */
export function balancedLevels(graph: Graph, threads: number): Partitioning {
  const own = coarsenLevels(graph, threads)
  if (threads === 1 || graph.preds.length === 0 || totalCost(graph) <= BARRIER_COST) return own
  const [forwards, backwards] = [coarsenTree(graph, threads), coarsenTree(reversed(graph), threads)]
  const candidates = [forwards, backwards && mirrored(backwards), own].filter((found) => found !== undefined)
  if (candidates.length === 1) return own
  const times = candidates.map((candidate) => {
    const { tasks, stage } = wPartitions(candidate, threads)
    return predictTime(graph, staged(tasks, stage, threads))
  })
  return candidates[times.indexOf(Math.min(...times))]
}

/** Each edge of a graph leads up its elimination tree, so a partitioning of the tree is one of the graph. */
function coarsenTree(graph: Graph, threads: number): Partitioning | undefined {
  const { size, cost } = graph
  const parent = eliminationTree(graph)
  // The roots are the children of a node `size`.
  const below = new Float64Array(size + 1)
  for (let node = 0; node < size; node++) {
    below[parent[node]] = Math.max(below[parent[node]], below[node] + cost[node])
  }
  if (below[size] > MAX_PATH_SHARE * totalCost(graph)) return undefined
  const { ptr, idx } = groupByLabel(parent, size + 1)
  return coarsenLevels(
    { size, predPtr: ptr.subarray(0, size + 1), preds: idx.subarray(0, ptr[size]), cost },
    threads,
  )
}
