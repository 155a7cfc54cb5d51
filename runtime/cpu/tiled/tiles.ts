/* How a solver's rows are cut into tiles, and which thread runs each. */
import { cluster } from '../../../dag/cluster/cluster.ts'
import { type Graph, independentGraph, type Lists, quotientOf, totalCost } from '../../../dag/graph.ts'
import { CACHE_COST, ROW_COST } from '../../../dag/machine.ts'
import { evenShares } from '../../../dag/shares.ts'
import type { CpuStrategy } from '../../../dag/strategies/index.ts'
import { symmetricGraph } from '../../../dag/triangle.ts'
import type { Pattern } from '../../../matrix/csr.ts'
import { identity } from '../../../reorder/permutation.ts'
import { basisRoomOf, type Space } from '../../steps/operands.ts'
import { isStencil } from './ranges.ts'

/** Each thread that shares the passes without dependencies must get this much of them: forks against their gain. */
const MIN_SHARE_COST = 55_000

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
  readonly graph: Graph
  /** The thread of each tile in a sweep. */
  readonly sweeper: Int32Array
  /** The thread of each tile in other passes. It differs only where sweeps are best left to one thread. */
  readonly owner: Int32Array
  /** Whether the rows of each tile ascend. If not, their order is a named strategy's, and stays. */
  readonly ascends: boolean
  /** The graph of the rows, if they are swept. Like `idx`, it lasts only for the inspection. */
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
  const { sweeper, graph } = tiles
  if (sweeper.some((thread) => thread > 0)) return { ...tiles, owner: sweeper }
  const sweeps = space.isSwept ? Math.min(SWEEP_SHARE, 1 / sharers) * totalCost(graph) : 0
  return { ...tiles, owner: evenShares([sweeps, ...graph.cost], sharers).slice(1) }
}

/** The tiles are the tasks of a strategy, on its threads. */
function sweptTiles(
  pattern: Pattern,
  strategy: CpuStrategy,
  threads: number,
  sharers: number,
): Omit<Tiles, 'owner'> {
  const rows = symmetricGraph(pattern, 'lower')
  const minTiles = sharers > 1 ? TILES_PER_SHARER * sharers : 1
  // Between the strips of a star, edges go one way only. One a thread then suffices, and its ranges stream better.
  const strips = rows.preds.length <= MAX_STAR_PREDS * rows.size && isStencil(pattern) ? 1 : undefined
  const clustering = strategy.name === 'auto' ? cluster(rows, threads, { minTiles, strips }) : undefined
  const { tasks } = clustering?.schedule ?? strategy.schedule(rows, { threads })
  const { size, predPtr, preds, cost } = clustering?.graph ?? quotientOf(rows, tasks)
  return {
    ptr: tasks.ptr.slice(),
    idx: tasks.idx,
    graph: { size, predPtr: predPtr.slice(), preds: preds.slice(), cost },
    sweeper: tasks.owner.slice(),
    ascends: clustering !== undefined,
    rows,
  }
}

function plainTiles(rows: number, count: number): Omit<Tiles, 'owner'> {
  const graph = independentGraph(new Float32Array(count).fill(1))
  return {
    ptr: new Int32Array(count + 1).map((_, tile) => Math.round((tile * rows) / Math.max(count, 1))),
    idx: identity(rows),
    graph: { ...graph, predPtr: graph.predPtr.slice() },
    sweeper: new Int32Array(count),
    ascends: true,
  }
}
