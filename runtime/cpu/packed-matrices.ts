import { type Arena, upload } from '../../kernels/arena.ts'
import { kernelOf, type RowBatches } from '../../kernels/batches.ts'
import { packDiagonals } from '../../kernels/diagonals.ts'
import { type PackedMatrix, packInFormat } from '../../kernels/formatted.ts'
import type { MatrixPass, PackRequest } from '../../kernels/loop.ts'
import { boundsOf, PackedRows, rowsInPlace } from '../../kernels/packed-rows.ts'
import { uploadRanges } from '../../kernels/ranges.ts'
import { requireDiagonal, requirePivots, type ResidentPattern } from '../../kernels/resident.ts'
import { lengthsOf, sortByLength } from '../../kernels/row-order.ts'
import { samePattern } from '../../matrix/structure.ts'
import { invert } from '../../reorder/permutation.ts'
import type { Engine } from '../engine.ts'

/** The rows of a product are sorted by length within windows of this many. */
const SORTED_ROWS = 256

interface Held {
  readonly request: PackRequest
  readonly pattern: ResidentPattern
  readonly batches: RowBatches
  readonly packed: PackedMatrix
}

/** The parts of matrices that a plan has packed. A tile holds each part once, for all the loops that read it. */
export class PackedMatrices {
  private readonly engine: Engine
  private readonly arena: Arena
  private readonly isFused: boolean
  private readonly held: Held[] = []

  constructor(engine: Engine, arena: Arena, isFused: boolean) {
    this.engine = engine
    this.arena = arena
    this.isFused = isFused
  }

  /** `live` is where the values are, if the plan writes them. They are then read there, unless a format is asked for. */
  async passOver(
    request: PackRequest,
    pattern: ResidentPattern,
    batches: RowBatches,
    live?: Float64Array,
  ): Promise<MatrixPass> {
    const { arena } = this
    const { entries, pivots, scatters, layout, distances } = request
    if (pivots) requireDiagonal(pattern, pivots)
    const spec = { pattern, entries, pivots: pivots !== undefined, scatters }
    if (live && !layout) {
      const records = rowsInPlace(arena, spec, batches, live)
      return { isWarm: false, kernel: (op, args) => kernelOf(op, args, records) }
    }
    const shared = live ? undefined : this.sharedPass(request, batches)
    if (shared) return shared

    const packed = layout
      ? packInFormat(arena, layout, spec, batches)
      : distances
        ? packDiagonals(arena, spec, distances, uploadRanges(arena, batches), false)!
        : await PackedRows.encode(arena, spec, this.ordered(request, pattern, batches), this.engine.runEach)
    if (live) packed.readFrom(live)
    else this.held.push({ request, pattern, batches, packed })
    return {
      isWarm: false,
      kernel: (op, args) => (batch, emit) => {
        if (live) packed.fill(batch, emit)
        kernelOf(op, args, packed.records)(batch, emit)
      },
    }
  }

  /** Throws unless the matrix whose values were `original` can be divided by with these. */
  admit(original: Float64Array, values: Float64Array): void {
    for (const { request, pattern } of this.partsOf(original))
      if (request.pivots) requirePivots(pattern, values, request.pivots)
  }

  /** Whether a fill has met a pivot that is too small. */
  get isSuspect(): boolean {
    return this.held.some(({ packed }) => packed.isSuspect)
  }

  holds(original: Float64Array): boolean {
    return this.partsOf(original).length > 0
  }

  /** `values` are in the arena. */
  async fill(original: Float64Array, values: Float64Array): Promise<void> {
    for (const { batches, packed } of this.partsOf(original)) {
      packed.readFrom(values)
      await this.engine.runEach(batches.thread, [packed.fill])
    }
  }

  private partsOf(original: Float64Array): Held[] {
    return this.held.filter(({ request }) => request.matrix.values === original)
  }

  /** A pass over what was packed for an earlier loop. A sweep needs the rows in its own order, a product only its tiles. */
  private sharedPass(request: PackRequest, { idx, tiles }: RowBatches): MatrixPass | undefined {
    const twin = this.held.find(
      (other) =>
        samePart(other.request, request) &&
        (request.isProduct
          ? tiles && other.batches.tiles?.partition === tiles.partition
          : other.batches.idx === idx),
    )
    if (!twin) return undefined
    const batchOfTile = invert(twin.batches.tiles!.tileOf)
    return {
      isWarm: this.isFused,
      kernel: (op, args) => (batch, emit) =>
        kernelOf(op, args, twin.packed.records)(batchOfTile[tiles!.tileOf[batch]], emit),
    }
  }

  /** A product may take its rows in any order. Other loops may have the same list of them, so it sorts a copy. */
  private ordered(
    { isProduct, entries }: PackRequest,
    pattern: ResidentPattern,
    batches: RowBatches,
  ): RowBatches {
    if (!isProduct) return batches
    const own = { ...batches, idx: upload(this.arena, batches.idx) }
    this.engine.inspect(() => {
      const { from, to } = boundsOf(pattern, entries)
      sortByLength(own, lengthsOf(from, to, pattern.rows), SORTED_ROWS)
    })
    return own
  }
}

function samePart(a: PackRequest, b: PackRequest): boolean {
  return (
    samePattern(a.matrix, b.matrix) &&
    a.matrix.values === b.matrix.values &&
    a.transpose === b.transpose &&
    a.entries === b.entries &&
    a.scatters === b.scatters &&
    a.layout?.format === b.layout?.format &&
    !a.distances === !b.distances &&
    !a.pivots === !b.pivots
  )
}
