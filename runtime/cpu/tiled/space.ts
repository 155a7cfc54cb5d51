import { rangesOver, runRanges } from '../../../base/passes.ts'
import { type Bundles, interleave, sortIntoRuns } from '../../../dag/tiling/interleave.ts'
import { copyOfGraph, type Graph, type Lists, type TileGraph, successorsOf } from '../../../dag/graph.ts'
import { boundsOf } from '../../../kernels/packed-rows.ts'
import { placeRows } from '../../../kernels/passes/storage.ts'
import { lengthsOf, sortByLength } from '../../../kernels/row-order.ts'
import type { CpuStrategy } from '../../../dag/strategies/index.ts'
import { renumber } from '../../../dag/toposort.ts'
import { symmetricGraph } from '../../../dag/triangle.ts'
import { type Arena, ints, type Records, upload } from '../../../kernels/arena.ts'
import { distancesOf } from '../../../kernels/diagonals.ts'
import { type RowBatches, rangeRecords } from '../../../kernels/batches.ts'
import type { ResidentPattern } from '../../../kernels/resident.ts'
import { identity } from '../../../reorder/permutation.ts'
import type { Operator, Space } from '../../steps/operands.ts'
import { isStencil, rangesOf } from '../../../kernels/ranges.ts'
import { tilesOf } from './tiles.ts'

/** Shorter ranges of a tile would slow the vector operations more than a stencil gains. */
const MIN_MEAN_RANGE = 32

/** The rows of a product are sorted by length within windows of this many. */
const SORTED_ROWS = 2048

/**
 * A space cut into tiles, each of which one thread runs without a pause. The vectors of a stencil stay in the
 * caller's order, where its rows share their offsets. Others hold their rows tile by tile in the order of the
 * forward sweep, so that every pass streams through them and no two threads write one cache line.
 */
export class TiledSpace {
  /** Tiles wait for each other as their rows do in a forward sweep. */
  readonly forward: TileGraph
  /** The same for a backward sweep, whose node k is the kth tile from the end. */
  readonly backward: TileGraph
  /** The home of each tile in passes that are not sweeps. */
  readonly home: Int32Array
  /** The rows of each tile, in the arena. They ascend, unless a named strategy ordered them. */
  readonly ascending: Lists
  /** Where each row stands in a vector, if not at its own index. */
  readonly position?: Int32Array
  /** For each tile, its ranges of a vector. */
  readonly ranges: Lists
  readonly rangeBatches: Records<'RowBatch'>
  /** If the space's pattern is held by diagonals, their distances from the main one. */
  readonly distances?: Int32Array
  /** Whether its rows mostly share their offsets, and so are best not sorted by length. */
  private readonly isRegular: boolean
  private readonly arena: Arena
  private readonly space: Space
  /** The order of a forward sweep over packed rows. Diagonals need none, so for them it waits until it is asked for. */
  private sweep?: Bundles

  constructor(arena: Arena, space: Space, strategy: CpuStrategy, threads: number) {
    const { pattern, isSwept } = space
    const tiles = tilesOf(space, strategy, threads)
    const { graph, ascends, rows } = tiles
    const { ptr: predPtr, idx: preds } = successorsOf(graph)
    this.arena = arena
    this.space = space
    this.forward = { ...copyOfGraph(graph), home: graph.home.slice() }
    const reversed = renumber({ ...graph, predPtr, preds }, identity(graph.size).reverse())
    this.backward = { ...copyOfGraph(reversed), home: graph.home.toReversed() }
    this.home = tiles.home.slice()
    this.ascending = { ptr: tiles.ptr, idx: upload(arena, tiles.idx) }

    const isStencilLike = isStencil(pattern)
    const ranges = ascends && (!isSwept || isStencilLike) ? rangesOf(tiles) : undefined
    const isInPlace = ranges && (!isSwept || ranges.idx.length * MIN_MEAN_RANGE <= 2 * pattern.rows)
    this.isRegular = isStencilLike && !!isInPlace
    this.distances = this.isRegular ? distancesOf(pattern, rows) : undefined
    if (!rows || !ascends) this.sweep = { order: this.ascending.idx }
    else if (!this.distances) this.sweep = this.interleaved(rows)

    this.position = isInPlace ? undefined : ints(arena, pattern.rows)
    const laid = isInPlace ? ranges : this.place(this.position!, this.sweep!.order)
    this.ranges = { ptr: laid.ptr, idx: upload(arena, laid.idx) }
    this.rangeBatches = rangeRecords(arena, this.ranges)
  }

  get size(): number {
    return this.home.length
  }

  rowsIn(tile: number): number {
    return this.ascending.ptr[tile + 1] - this.ascending.ptr[tile]
  }

  /** The rows in the order that a pass over an operator's packed rows takes them. */
  batchesOf({ entries, backward }: Operator, pattern: ResidentPattern): RowBatches {
    const { isRegular } = this
    const { ptr } = this.ascending
    if (entries === 'all' && isRegular) return { ...this.ascending, thread: this.home }
    const sweep = (this.sweep ??= this.interleaved(symmetricGraph(this.space.pattern, 'lower')))
    if (entries === 'lower') return { ptr, idx: sweep.order, thread: this.forward.home }
    const order = upload(this.arena, sweep.order)
    const { from, to } = boundsOf(pattern, entries === 'upper' ? entries : 'all')
    const lengths = (): Float32Array => lengthsOf(from, to, pattern.rows)
    if (entries === 'all') {
      sortByLength({ ptr, idx: order }, lengths(), SORTED_ROWS)
      return { ptr, idx: order, thread: this.home }
    }
    const inOrder = (starts: Int32Array): Int32Array =>
      backward ? starts.map((start) => order.length - start).reverse() : starts
    if (backward) order.reverse()
    if (sweep.bundlePtr && !isRegular) sortIntoRuns({ order, bundlePtr: inOrder(sweep.bundlePtr) }, lengths())
    return { ptr: inOrder(ptr), idx: order, thread: (backward ? this.backward : this.forward).home }
  }

  private interleaved(rows: Graph): Bundles {
    const { order, bundlePtr } = interleave(rows, this.ascending)
    return { order: upload(this.arena, order), bundlePtr: bundlePtr?.slice() }
  }

  /** Puts each thread's tiles together, which keeps most columns within the 16-bit reach of their rows. */
  private place(position: Int32Array, order: Int32Array): Lists {
    const { home } = this
    const { ptr } = this.ascending
    const [pairs, firsts] = [new Int32Array(2 * this.size), new Int32Array(this.size)]
    let next = 0
    for (const tile of identity(this.size).sort((a, b) => home[a] - home[b] || a - b)) {
      pairs.set([next, this.rowsIn(tile)], 2 * tile)
      firsts[tile] = next
      next += this.rowsIn(tile)
    }
    runRanges(placeRows, rangesOver(this.size, next), ptr, order, firsts, position)
    return { ptr: identity(this.size + 1).map((tile) => 2 * tile), idx: pairs }
  }
}
