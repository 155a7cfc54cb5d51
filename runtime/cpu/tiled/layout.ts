import { cluster } from '../../../dag/cluster/cluster.ts'
import { type Bundles, interleave, sortIntoRuns } from '../../../dag/cluster/interleave.ts'
import {
  type Graph,
  independentGraph,
  type Lists,
  listOfItems,
  quotientOf,
  successorsOf,
} from '../../../dag/graph.ts'
import { CACHE_COST, ROW_COST } from '../../../dag/machine.ts'
import { newFloats } from '../../../dag/scratch.ts'
import { evenShares } from '../../../dag/shares.ts'
import type { CpuStrategy } from '../../../dag/strategies/index.ts'
import { renumber } from '../../../dag/toposort.ts'
import { symmetricGraph } from '../../../dag/triangle.ts'
import { type Arena, ints, type Records, upload } from '../../../kernels/arena.ts'
import { distancesOf } from '../../../kernels/diagonals.ts'
import { type Pieces, rangeRecords } from '../../../kernels/pieces.ts'
import type { ResidentPattern } from '../../../kernels/resident.ts'
import type { Pattern } from '../../../matrix/csr.ts'
import { identity } from '../../../reorder/permutation.ts'
import type { Operator, Space } from '../../steps/operands.ts'
import { isStencil, stretchesOf } from './stretches.ts'

/** Each thread that shares a pass without dependencies must get this much of a product: a fork against its gain. */
const MIN_SHARE_COST = 60_000

/** Between serial sweeps, sharing moves the vectors from core to core, which only rows this long repay. */
const MIN_SHARED_LENGTH = 20

/** Shorter stretches of a tile would slow the vector operations more than a stencil gains. */
const MIN_MEAN_STRETCH = 64

/** Sweeps take threads for less gain than a lone solve would: the other passes then find their rows in place. */
const SWEEP_SPEEDUP = 1.1

/** Rows of a product are sorted by length within windows of this many. */
const WINDOW = 256

/**
 * A space cut into tiles, each of which one thread runs without a pause. The vectors of a stencil stay in the
 * caller's order, where its rows share their offsets. Others hold their rows tile by tile in the order of the
 * forward sweep, so that every pass streams through them and no two threads write one cache line.
 */
export class Layout {
  /** Tiles wait for each other as their rows do in a forward sweep. */
  readonly forward: Graph
  /** The same for a backward sweep, whose node k is the kth tile from the end. */
  readonly backward: Graph
  /** The thread of each tile in a sweep. */
  readonly sweeper: Int32Array
  /** The thread of each tile in other passes. It differs only where sweeps are best left to one thread. */
  readonly owner: Int32Array
  /** The rows of each tile, in the arena. */
  readonly tiles: Lists
  /** The same, ascending if that is a valid order too. A factorisation gains more by it than by interleaving. */
  readonly ascending: Lists
  /** Where each row stands in a vector, if not at its own index. */
  readonly position?: Int32Array
  /** For each tile, its stretches of a vector. */
  readonly stretches: Lists
  readonly ranges: Records<'Piece'>
  /** If the space's pattern is held by diagonals, their distances from the main one. */
  readonly distances?: Int32Array
  /** Whether its rows mostly share their offsets, and so are best not sorted by length. */
  private readonly isRegular: boolean
  private readonly arena: Arena
  private readonly space: Space
  private readonly bundlePtr?: Int32Array

  constructor(arena: Arena, space: Space, strategy: CpuStrategy, threads: number) {
    const { rows, colIdx } = space.pattern
    const work = colIdx.length + ROW_COST * rows
    const isWorthSharing = !space.isSwept || colIdx.length >= MIN_SHARED_LENGTH * rows
    const sharers = isWorthSharing ? Math.max(1, Math.min(threads, Math.floor(work / MIN_SHARE_COST))) : 1
    const { ptr, graph, owner, order, ascending, bundlePtr } = space.isSwept
      ? sweptTiles(space.pattern, strategy, threads)
      : plainTiles(rows, sharers * Math.ceil(work / (sharers * 2 * CACHE_COST)))
    this.arena = arena
    this.space = space
    this.forward = graph
    const { ptr: predPtr, idx: preds } = successorsOf(graph)
    this.backward = renumber({ ...graph, predPtr, preds }, identity(graph.size).reverse())
    this.sweeper = owner
    this.owner = owner.some((thread) => thread > 0) ? owner : evenShares(graph.cost, sharers)
    this.tiles = { ptr, idx: upload(arena, order) }
    this.ascending = ascending && ascending !== order ? { ptr, idx: upload(arena, ascending) } : this.tiles
    this.bundlePtr = bundlePtr?.slice()
    const isStencilLike = isStencil(space.pattern)
    const stretches =
      ascending && (!space.isSwept || isStencilLike) ? stretchesOf({ ptr, idx: ascending }) : undefined
    const isInPlace = stretches && (!space.isSwept || stretches.idx.length * MIN_MEAN_STRETCH <= 2 * rows)
    this.position = isInPlace ? undefined : ints(arena, rows)
    this.isRegular = isStencilLike && !this.position
    const laid = isInPlace ? stretches : this.place(this.position!)
    this.stretches = { ptr: laid.ptr, idx: upload(arena, laid.idx) }
    this.ranges = rangeRecords(arena, this.stretches)
    this.distances = this.isRegular ? distancesOf(space.pattern) : undefined
  }

  get size(): number {
    return this.owner.length
  }

  rowsIn(tile: number): number {
    return this.tiles.ptr[tile + 1] - this.tiles.ptr[tile]
  }

  /** The rows in the order that a pass over an operator takes them. */
  piecesOf({ entries, backward }: Operator, pattern: ResidentPattern): Pieces {
    const { ptr, idx } = this.tiles
    if (entries === 'lower') return { ptr, idx, thread: this.sweeper }
    const { isRegular } = this
    if (entries === 'all' && isRegular) return { ...this.ascending, thread: this.owner }
    const order = upload(this.arena, idx)
    const mirrored = (starts: Int32Array): Int32Array => starts.map((start) => idx.length - start).reverse()
    const bundlePtr = isRegular ? undefined : entries === 'all' ? windowsOf(ptr) : this.bundlePtr
    if (backward) order.reverse()
    if (bundlePtr)
      sortIntoRuns(
        { order, bundlePtr: backward ? mirrored(bundlePtr) : bundlePtr },
        lengthsOf(pattern, entries === 'upper'),
      )
    if (backward) return { ptr: mirrored(ptr), idx: order, thread: this.sweeper.toReversed() }
    return { ptr, idx: order, thread: entries === 'all' ? this.owner : this.sweeper }
  }

  /** For each tile, the tiles of `cols` in which its rows have entries. */
  reachOf({ rowPtr, colIdx }: Pattern, cols: Layout): Lists {
    const { pattern, isSwept } = this.space
    if (isSwept && cols === this && rowPtr === pattern.rowPtr && colIdx === pattern.colIdx)
      return neighboursOf(this.forward)
    const tileOf = listOfItems(cols.tiles)
    const lastReader = new Int32Array(cols.size).fill(-1)
    const ptr = new Int32Array(this.size + 1)
    const reached: number[] = []
    for (let tile = 0, k = 0, { ptr: tilePtr, idx: rows } = this.tiles; tile < this.size; tile++) {
      for (const stop = tilePtr[tile + 1]; k < stop; k++) {
        for (let entry = rowPtr[rows[k]], end = rowPtr[rows[k] + 1]; entry < end; entry++) {
          const other = tileOf[colIdx[entry]]
          if (lastReader[other] !== tile) reached.push(other)
          lastReader[other] = tile
        }
      }
      ptr[tile + 1] = reached.length
    }
    return { ptr, idx: new Int32Array(reached) }
  }

  /** Puts each thread's tiles together, which keeps most columns within the 16-bit reach of their rows. */
  private place(position: Int32Array): Lists {
    const { owner, tiles } = this
    const pairs = new Int32Array(2 * this.size)
    let next = 0
    for (const tile of identity(this.size).sort((a, b) => owner[a] - owner[b] || a - b)) {
      pairs.set([next, this.rowsIn(tile)], 2 * tile)
      for (let k = tiles.ptr[tile], end = tiles.ptr[tile + 1]; k < end; k++) position[tiles.idx[k]] = next++
    }
    return { ptr: identity(this.size + 1).map((tile) => 2 * tile), idx: pairs }
  }
}

type Tiles = Partial<Bundles> & {
  ptr: Int32Array
  order: Int32Array
  ascending?: Int32Array
  graph: Graph
  owner: Int32Array
}

/** The tiles are the tasks of a strategy, on its threads. Our own clustering also tells which rows are independent. */
function sweptTiles(pattern: Pattern, strategy: CpuStrategy, threads: number): Tiles {
  const rows = symmetricGraph(pattern, 'lower')
  const clustering = strategy.name === 'auto' ? cluster(rows, threads, SWEEP_SPEEDUP) : undefined
  const { tasks } = clustering?.schedule ?? strategy.schedule(rows, { threads })
  const { size, predPtr, preds, cost } = clustering?.graph ?? quotientOf(rows, tasks)
  return {
    ptr: tasks.ptr.slice(),
    graph: { size, predPtr: predPtr.slice(), preds: preds.slice(), cost },
    owner: tasks.owner.slice(),
    ...(clustering ? { ...interleave(rows, tasks), ascending: tasks.idx } : { order: tasks.idx }),
  }
}

function plainTiles(rows: number, count: number): Tiles {
  const ptr = new Int32Array(count + 1).map((_, tile) => Math.round((tile * rows) / Math.max(count, 1)))
  const order = identity(rows)
  const graph = independentGraph(new Float32Array(count).fill(1))
  return {
    ptr,
    order,
    ascending: order,
    graph: { ...graph, predPtr: graph.predPtr.slice() },
    owner: new Int32Array(count),
  }
}

function windowsOf(tilePtr: Int32Array): Int32Array {
  const starts: number[] = []
  for (let tile = 0; tile + 1 < tilePtr.length; tile++) {
    for (let start = tilePtr[tile]; start < tilePtr[tile + 1]; start += WINDOW) starts.push(start)
  }
  return Int32Array.from([...starts, tilePtr[tilePtr.length - 1]])
}

function lengthsOf({ rows, rowPtr, split }: ResidentPattern, isUpper: boolean): Float32Array {
  const lengths = newFloats(rows)
  const start = isUpper ? split : rowPtr
  for (let row = 0; row < rows; row++) lengths[row] = rowPtr[row + 1] - start[row]
  return lengths
}

/** Each node with its predecessors and successors. */
function neighboursOf(graph: Graph): Lists {
  const successors = successorsOf(graph)
  const ptr = new Int32Array(graph.size + 1)
  const idx = new Int32Array(graph.size + 2 * graph.preds.length)
  for (let node = 0, count = 0; node < graph.size; node++) {
    for (let edge = graph.predPtr[node]; edge < graph.predPtr[node + 1]; edge++)
      idx[count++] = graph.preds[edge]
    idx[count++] = node
    for (let edge = successors.ptr[node]; edge < successors.ptr[node + 1]; edge++)
      idx[count++] = successors.idx[edge]
    ptr[node + 1] = count
  }
  return { ptr, idx }
}
