/* From a graph of rows to a graph of tiles, each with a home thread. */
import { identity } from '../../reorder/permutation.ts'
import { simulate } from '../cost.ts'
import { type Graph, type Lists, type TileGraph, totalCost } from '../graph.ts'
import { CACHE_COST, FORK_COST, minSpeedupFor } from '../machine.ts'
import { nodeByNode } from '../schedule.ts'
import { bandTiles } from './bands.ts'
import { growTiles } from './grow.ts'
import { homesOfTiles } from './homes.ts'
import { chunkTiles } from './tiling.ts'

/** Strips of a front for each thread. With two, a thread has a tile to run while its neighbour's arrives. */
const STRIPS_PER_THREAD = 2

/** Each thread gets at least this many tiles, so that filling and draining the pipeline cost little. */
const TILES_PER_THREAD = 8

/** Smaller tiles are tried, each size this share of the last, while they are above `MIN_QUOTA`. */
const REFINEMENT = 1 / 3
const MIN_QUOTA = 1024

/** They are not tried if these tiles take this many times the work, or gain less than this even if no data moved. */
const HOPELESS = { time: 2, gain: 1.05 }

/** The search ends at a tiling that keeps the threads this busy: inspection time against run time. */
const GOOD_EFFICIENCY = 0.6

const SEPARATOR_SAMPLE = 32

/** Tiles in a topological order, the nodes of each ascending. */
export interface Clustering {
  readonly tiles: Lists
  readonly graph: TileGraph
  /** What the model predicts if each tile runs at home. */
  readonly time: number
}

export interface ClusterOptions {
  /** The fewest tiles, if they stay on one thread. */
  readonly minTiles?: number
  /** Strips of a front for each thread. */
  readonly strips?: number
}

/** The tiles and homes that the cost model finds fastest. They stay on one thread unless more promise a clear gain. */
export function cluster(graph: Graph, threads: number, options: ClusterOptions = {}): Clustering {
  const { minTiles = 1, strips = STRIPS_PER_THREAD } = options
  const work = totalCost(graph)
  let best: Clustering | undefined
  const coarsest = Math.min(CACHE_COST, work / (threads * TILES_PER_THREAD))
  const isGood = (): boolean => best !== undefined && work / (threads * best.time) >= GOOD_EFFICIENCY

  const tilings = endsInSeparator(graph) ? [chunkTiles, bandTiles, growTiles] : [bandTiles, growTiles]
  for (const tile of threads > 1 && work > 4 * FORK_COST ? tilings : []) {
    for (let quota = coarsest, lastTime = Infinity; !isGood(); quota *= REFINEMENT) {
      const tiling = tile(graph, quota, strips * threads)
      const home = homesOfTiles(tiling, threads)
      const schedule = nodeByNode(tiling.graph, identity(home.length), home, threads)
      const time = simulate(tiling.graph, schedule)
      if (time < (best?.time ?? work / minSpeedupFor(work)))
        best = { tiles: tiling.tiles, graph: { ...tiling.graph, home }, time }
      if (time > 0.97 * lastTime || quota * REFINEMENT < MIN_QUOTA) break
      if (
        time > HOPELESS.time * work ||
        HOPELESS.gain * simulate({ ...tiling.graph, weight: undefined }, schedule) > work
      )
        break
      lastTime = time
    }
  }
  if (best) return best
  const chunks = chunkTiles(graph, Math.min(CACHE_COST, work / minTiles))
  return {
    tiles: chunks.tiles,
    graph: { ...chunks.graph, home: new Int32Array(chunks.graph.size) },
    time: work,
  }
}

/** Whether one of the last nodes reaches far back, as it does where independent parts are numbered before what joins them. */
function endsInSeparator({ size, predPtr, preds }: Graph): boolean {
  for (let node = Math.max(0, size - SEPARATOR_SAMPLE); node < size; node++)
    if (predPtr[node] < predPtr[node + 1] && 3 * (node - preds[predPtr[node]]) > size) return true
  return false
}
