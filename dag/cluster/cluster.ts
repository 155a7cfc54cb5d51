import { simulate } from '../cost.ts'
import { type Graph, totalCost } from '../graph.ts'
import { CACHE_COST, FORK_COST, UNCACHED_COST } from '../machine.ts'
import { type Schedule, sparseWaits } from '../schedule.ts'
import { assignTiles } from './assign.ts'
import { bandTiles } from './bands.ts'
import { growTiles } from './grow.ts'
import { chunkTiles, type Tiling } from './tiling.ts'

/** Strips of a front for each thread. With two, a thread has a tile to run while its neighbour's arrives. */
const STRIPS_PER_THREAD = 2

/** Each thread gets at least this many tiles, so that filling and draining the pipeline cost little. */
const TILES_PER_THREAD = 8

/** Smaller tiles are tried, each size this share of the last, while they are above `MIN_QUOTA`. */
const REFINEMENT = 1 / 3
const MIN_QUOTA = 1024

/** The search ends at a tiling that keeps the threads this busy: inspection time against run time. */
const GOOD_EFFICIENCY = 0.6

/**
 * Threads must promise this speed-up. Below it, the model's error could turn the gain into a loss. Work that has
 * outgrown a core's cache needs less, as each thread brings bandwidth of its own.
 */
const MIN_SPEEDUP = { cached: 1.4, uncached: 1.2 }

/** Tiles with their owners, and the schedule that runs them with the nodes of each still ascending. */
export interface Clustering extends Tiling {
  readonly schedule: Schedule
}

/** The tiling and assignment that the cost model finds fastest, which may be `minTiles` or more on one thread. */
export function cluster(
  graph: Graph,
  threads: number,
  { minTiles = 1, strips = STRIPS_PER_THREAD } = {},
): Clustering {
  const work = totalCost(graph)
  let best: Clustering | undefined
  let bestTime = work / minSpeedupFor(work)
  const coarsest = Math.min(CACHE_COST, work / (threads * TILES_PER_THREAD))
  const isGood = (): boolean => work / (threads * bestTime) >= GOOD_EFFICIENCY
  for (const tile of threads > 1 && work > 4 * FORK_COST ? [bandTiles, growTiles] : []) {
    for (let quota = coarsest, lastTime = Infinity; !(best && isGood()); quota *= REFINEMENT) {
      const tiling = tile(graph, quota, strips * threads)
      const candidate = owned(tiling, assignTiles(tiling, threads), threads)
      const time = simulate(tiling.graph, candidate.schedule)
      if (time < bestTime) [best, bestTime] = [candidate, time]
      if (time > 0.97 * lastTime || quota * REFINEMENT < MIN_QUOTA) break
      lastTime = time
    }
  }
  if (best) return best
  const chunks = chunkTiles(graph, Math.min(CACHE_COST, work / minTiles))
  return owned(chunks, new Int32Array(chunks.graph.size), threads)
}

export function minSpeedupFor(work: number): number {
  return work > UNCACHED_COST ? MIN_SPEEDUP.uncached : MIN_SPEEDUP.cached
}

function owned(tiling: Tiling, owner: Int32Array, threads: number): Clustering {
  const waits = sparseWaits(tiling.graph, owner, threads)
  return { ...tiling, schedule: { threads, tasks: { ...tiling.tiles, owner }, waits } }
}
