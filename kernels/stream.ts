import { CONSTANTS, KINSHIPS, PAIRINGS } from './abi.ts'
import { type Arena, ints, record, type Records } from './arena.ts'
import { type Kernel, pieceRecords, type Pieces } from './pieces.ts'
import type { ResidentPattern } from './resident.ts'

const { BLOCK, COLD_VALUES, COLD_VECTORS, LINE_TABLE, LOWER, UPPER, RUN_HEADER_BYTES } = CONSTANTS

/** A smaller matrix leaves its vectors in the last-level cache, taken as 32 MiB, from one sweep to the next. */
const MIN_COLD_ENTRIES = 4_000_000

/** A stream this long comes from memory even past a cache of 64 MiB. From the cache, fetching ahead costs a fifth. */
const MIN_UNCACHED_ENTRIES = 7_500_000

/** Fewer rows stay in a core's own cache even with eight right-hand sides. */
const MIN_WARMED_ROWS = 40_000

/** Which entries of each row a stream holds. Only `all` includes the diagonal. */
export type Entries = 'lower' | 'upper' | 'off-diagonal' | 'all'

const PARTS: Record<Entries, number> = {
  lower: LOWER,
  upper: UPPER,
  'off-diagonal': LOWER | UPPER,
  all: LOWER,
}

export interface StreamSpec {
  readonly pattern: ResidentPattern
  readonly entries: Entries
  /** Whether each row also holds the reciprocal of its diagonal. */
  readonly pivots: boolean
  /** Where each row and each column stands in the vectors, if not at its own index. */
  readonly rowPosition?: Int32Array
  readonly colPosition?: Int32Array
  /** For a substitution that only preconditions: the values are rounded to single precision, in any range. */
  readonly isRough?: boolean
  /** Other work pushes it out of the last cache between one pass and the next. */
  readonly isEvicted?: boolean
  /** It is for a kernel that scatters, which takes its rows one at a time. */
  readonly scatters?: boolean
  /** The values are packed anew just before each piece runs, so a thread needs room for one piece only. */
  readonly transient?: boolean
}

/** Runs kernels on each piece, on that piece's thread. */
export type RunEach = (thread: Int32Array, kernels: readonly Kernel[]) => Promise<void>

/**
 * A matrix laid out in the order in which a schedule reads it: for each thread, one stretch of code (the
 * indices, in the format of abi.ts) and one of values. Each thread packs its own: the indices once, and the
 * values by running `fill` for each new set.
 */
export class Stream {
  readonly pieces: Pieces
  readonly records: Records<'Piece'>
  readonly fill = this.kernel('fill')
  private readonly packings = new Map<number, Records<'Packing'>>()

  static async encode(arena: Arena, spec: StreamSpec, pieces: Pieces, runEach: RunEach): Promise<Stream> {
    const stream = new Stream(arena, spec, pieces)
    await runEach(pieces.thread, [stream.kernel('count')])
    const lanes = [...stream.packings].map(([thread, packing]) => ({
      packing,
      ...stream.reserve(arena, spec, thread),
    }))
    await runEach(pieces.thread, [stream.kernel('encode')])
    for (const { packing, code, lineTable } of lanes) {
      arena.shrink(code, packing.get('cursor') - code.byteOffset)
      if (lineTable) arena.free(lineTable)
    }
    return stream
  }

  private constructor(arena: Arena, spec: StreamSpec, pieces: Pieces) {
    const { pattern, entries, pivots, rowPosition, colPosition, scatters } = spec
    const { cols, rowPtr, colIdx, source } = pattern
    const split = entries === 'all' ? rowPtr.subarray(1) : pattern.split
    const pairing =
      scatters || rowPosition || colPosition ? 'never' : entries === 'all' ? 'adjacent' : 'independent'
    const kinship = scatters || entries === 'off-diagonal' ? 'none' : entries === 'all' ? 'equal' : 'chained'
    const fields = {
      rowPtr,
      colIdx,
      split,
      source,
      rowPosition,
      colPosition,
      cols,
      parts: PARTS[entries],
      pivots: Number(pivots),
      pairing: PAIRINGS.indexOf(pairing),
      kinship: KINSHIPS.indexOf(kinship),
      rounds: Number(spec.isRough ?? false),
    }
    this.pieces = pieces
    this.records = pieceRecords(arena, pieces)
    for (const thread of new Set(pieces.thread)) {
      this.packings.set(thread, record(arena, 'Packing', fields))
    }
  }

  /** Chooses the values that `fill` reads. */
  readFrom(values: Float64Array): void {
    this.packings.forEach((packing) => packing.set({ values }))
  }

  /** Whether any fill has met a pivot that is too small to divide by. */
  get isSuspect(): boolean {
    return [...this.packings.values()].some((packing) => packing.get('suspect'))
  }

  private kernel(op: 'count' | 'encode' | 'fill'): Kernel {
    return (piece, emit) =>
      emit(op, this.packings.get(this.pieces.thread[piece])!.address(), this.records.address(piece))
  }

  private coldnessOf({ pattern, isEvicted, transient }: StreamSpec): number {
    let entries = 0
    for (let piece = 0; piece < this.records.count; piece++) entries += this.records.get('entries', piece)
    const isUncached = isEvicted || (!transient && entries >= MIN_UNCACHED_ENTRIES)
    return (pattern.colIdx.length >= MIN_COLD_ENTRIES ? COLD_VECTORS : 0) | (isUncached ? COLD_VALUES : 0)
  }

  private reserve(
    arena: Arena,
    spec: StreamSpec,
    thread: number,
  ): { code: Uint8Array; lineTable?: Int32Array } {
    const { records } = this
    const { pattern, entries, pivots, rowPosition, scatters, transient } = spec
    const starts = new Map<number, number>()
    let [codeBytes, valueCount] = [0, 0]
    this.pieces.thread.forEach((own, piece) => {
      if (own !== thread) return
      const [rows, count] = [records.get('count', piece), records.get('entries', piece)]
      const start = transient ? 0 : valueCount
      // At worst, each row has a line and is a wide run of its own. The pages that stay unused are never touched.
      codeBytes += 4 * count + (RUN_HEADER_BYTES + 4 * (3 + BLOCK)) * rows
      // Upper entries were counted with their pivots.
      valueCount = Math.max(valueCount, start + count + (pivots && entries === 'lower' ? rows : 0))
      starts.set(piece, start)
    })
    // A padded block reads, and masks, the values before it.
    const values = arena.allocate<Float64Array>(Float64Array, BLOCK + valueCount, false).subarray(BLOCK)
    const cold = this.coldnessOf(spec)
    starts.forEach((start, piece) => records.set({ values: values.byteOffset + 8 * start, cold }, piece))
    const warms = entries !== 'all' && !scatters && !rowPosition && pattern.rows >= MIN_WARMED_ROWS
    const lineTable = warms ? ints(arena, LINE_TABLE) : undefined
    const code = arena.allocate<Uint8Array>(Uint8Array, codeBytes, false)
    this.packings.get(thread)!.set({ cursor: code, lineTable })
    return { code, lineTable }
  }
}
