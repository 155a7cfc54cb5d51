/* How a solver's rows are cut into tiles, and which thread runs each. */
import { cluster } from '../../../dag/tiling/cluster.ts'
import {
  type Graph,
  independentGraph,
  type Lists,
  quotientOf,
  type TileGraph,
  totalCost,
} from '../../../dag/graph.ts'
import { CACHE_COST, MIN_SHARE_COST, ROW_COST } from '../../../dag/machine.ts'
import { evenShares } from '../../../dag/shares.ts'
import type { CpuStrategy } from '../../../dag/strategies/index.ts'
import { symmetricGraph } from '../../../dag/triangle.ts'
import type { Pattern } from '../../../matrix/csr.ts'
import { identity } from '../../../reorder/permutation.ts'
import { basisRoomOf, type Space } from '../../steps/operands.ts'
import { isStencil } from '../../../kernels/ranges.ts'

/** What an iteration spends on a row for each vector that a basis has room for. */
const BASIS_COST = 0.42

/** Tiles of a serial sweep for each thread that shares the other passes, which start on a tile as it ends. */
const TILES_PER_SHARER = 4

/** A thread that sweeps alone counts as having this much of the other passes already. */
const SWEEP_SHARE = 1 / 4

/** A row of a star stencil waits for one neighbour in each dimension. */
const MAX_STAR_PREDS = 3

export interface Tiles extends Lists {
  /** Tiles wait for each other as their rows do in a forward sweep. */
  readonly graph: TileGraph
  /** The home of each tile in other passes. It differs only where sweeps are best left to one thread. */
  readonly home: Int32Array
  /** Whether the rows of each tile ascend. If not, their order is a named strategy's, and stays. */
  readonly ascends: boolean
  /** The graph of the rows, if they are swept. Like `idx` and `graph`, it lasts only for the inspection. */
  readonly rows?: Graph
}

export function tilesOf(space: Space, strategy: CpuStrategy, threads: number): Tiles {
  const { rows, colIdx } = space.pattern
  const product = colIdx.length + ROW_COST * rows
  const work = product + BASIS_COST * basisRoomOf(space) * rows
  const sharers = Math.max(1, Math.min(threads, Math.floor(work / MIN_SHARE_COST)))
  const tiles = space.isSwept
    ? sweptTiles(space.pattern, strategy, threads, sharers)
    : plainTiles(rows, sharers * Math.ceil(product / (sharers * 2 * CACHE_COST)))
  const { graph } = tiles
  if (graph.home.some((thread) => thread > 0)) return { ...tiles, home: graph.home }
  const sweeps = space.isSwept ? Math.min(SWEEP_SHARE, 1 / sharers) * totalCost(graph) : 0
  return { ...tiles, home: evenShares([sweeps, ...graph.cost], sharers).slice(1) }
}

/** Under a strategy whose nodes are rows, the tiles are its tasks, at home on its threads. */
function sweptTiles(
  pattern: Pattern,
  strategy: CpuStrategy,
  threads: number,
  sharers: number,
): Omit<Tiles, 'home'> {
  const rows = symmetricGraph(pattern, 'lower')
  const minTiles = sharers > 1 ? TILES_PER_SHARER * sharers : 1
  // Between the strips of a star, edges go one way only. One a thread then suffices, and its ranges stream better.
  const strips = rows.preds.length <= MAX_STAR_PREDS * rows.size && isStencil(pattern) ? 1 : undefined
  if (strategy.tiles) {
    const { tiles, graph } = cluster(rows, strategy.tiles === 'serial' ? 1 : threads, { minTiles, strips })
    return { ptr: tiles.ptr.slice(), idx: tiles.idx, graph, ascends: true, rows }
  }
  const { tasks } = strategy.schedule(rows, { threads })
  const graph = { ...quotientOf(rows, tasks), home: tasks.owner }
  return { ptr: tasks.ptr.slice(), idx: tasks.idx, graph, ascends: false, rows }
}

function plainTiles(rows: number, count: number): Omit<Tiles, 'home'> {
  const graph = independentGraph(new Float32Array(count).fill(1))
  return {
    ptr: new Int32Array(count + 1).map((_, tile) => Math.round((tile * rows) / Math.max(count, 1))),
    idx: identity(rows),
    graph: { ...graph, home: new Int32Array(count) },
    ascends: true,
  }
}
