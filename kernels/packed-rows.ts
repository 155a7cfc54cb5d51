import { CONSTANTS, INODE_RULES, PAIRINGS } from './abi.ts'
import { type Arena, type Fields, ints, record, type Records, upload } from './arena.ts'
import { type Kernel, batchRecords, type RowBatches } from './batches.ts'
import type { ResidentPattern } from './resident.ts'

const { BLOCK, COLD_VALUES, COLD_VECTORS, LINE_TABLE, LOWER, UPPER, RUN_HEADER_BYTES } = CONSTANTS

/** A smaller matrix leaves its vectors in the last-level cache, taken as 32 MiB, from one sweep to the next. */
const MIN_COLD_ENTRIES = 4_000_000

/** This many packed entries come from memory even past a cache of 64 MiB. From the cache, fetching ahead costs a fifth. */
const MIN_UNCACHED_ENTRIES = 7_500_000

/** Fewer rows stay in a core's own cache even with eight right-hand sides. */
const MIN_WARMED_ROWS = 40_000

/** Which entries of each row are packed. The first three are without the diagonal, and are what sweeps read. */
export type Entries =
  'lower' | 'upper' | 'off-diagonal' | 'all' | 'lower+diagonal' | 'upper+diagonal' | 'diagonal'

const SWEPT_PARTS: Partial<Record<Entries, number>> = {
  lower: LOWER,
  upper: UPPER,
  'off-diagonal': LOWER | UPPER,
}

export interface PackSpec {
  readonly pattern: ResidentPattern
  readonly entries: Entries
  /** Whether each row also holds the reciprocal of its diagonal. */
  readonly pivots: boolean
  /** Where each row and each column stands in the vectors, if not at its own index. */
  readonly rowPosition?: Int32Array
  readonly colPosition?: Int32Array
  /** For a substitution that only preconditions: the values are rounded to single precision, in any range. */
  readonly usesFloat32?: boolean
  /** Other work pushes it out of the last cache between one pass and the next. */
  readonly isEvicted?: boolean
  /** It is for a kernel that scatters, which takes its rows one at a time. */
  readonly scatters?: boolean
}

/** Runs kernels on each batch, on that batch's thread. */
export type RunEach = (thread: Int32Array, kernels: readonly Kernel[]) => Promise<void>

/**
 * A matrix laid out in the order in which a schedule reads it: for each thread, one range of code (the
 * indices, in the format of abi.ts) and one of values. Each thread packs its own: the indices once, and the
 * values by running `fill` for each new set.
 */
export class PackedRows {
  readonly batches: RowBatches
  readonly records: Records<'RowBatch'>
  readonly fill = this.kernel('fill')
  private readonly packings = new Map<number, Records<'Packing'>>()

  static async encode(
    arena: Arena,
    spec: PackSpec,
    batches: RowBatches,
    runEach: RunEach,
  ): Promise<PackedRows> {
    const packed = new PackedRows(arena, spec, batches)
    await runEach(batches.thread, [packed.kernel('count')])
    const lanes = [...packed.packings].map(([thread, packing]) => ({
      packing,
      ...packed.reserve(arena, spec, thread),
    }))
    await runEach(batches.thread, [packed.kernel('encode')])
    for (const { packing, code, lineTable } of lanes) {
      arena.shrink(code, packing.get('cursor') - code.byteOffset)
      if (lineTable) arena.free(lineTable)
    }
    return packed
  }

  private constructor(arena: Arena, spec: PackSpec, batches: RowBatches) {
    const fields = packingOf(arena, spec)
    this.batches = batches
    this.records = batchRecords(arena, batches)
    for (const thread of new Set(batches.thread)) {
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
    return (batch, emit) =>
      emit(op, this.packings.get(this.batches.thread[batch])!.address(), this.records.address(batch))
  }

  private coldnessOf({ pattern, isEvicted }: PackSpec): number {
    let entries = 0
    for (let batch = 0; batch < this.records.count; batch++) entries += this.records.get('entries', batch)
    const isUncached = isEvicted || entries >= MIN_UNCACHED_ENTRIES
    return (pattern.colIdx.length >= MIN_COLD_ENTRIES ? COLD_VECTORS : 0) | (isUncached ? COLD_VALUES : 0)
  }

  private reserve(
    arena: Arena,
    spec: PackSpec,
    thread: number,
  ): { code: Uint8Array; lineTable?: Int32Array } {
    const { records } = this
    const { pattern, entries, pivots, rowPosition, scatters } = spec
    const starts = new Map<number, number>()
    let [codeBytes, valueCount] = [0, 0]
    this.batches.thread.forEach((own, batch) => {
      if (own !== thread) return
      const [rows, count] = [records.get('count', batch), records.get('entries', batch)]
      starts.set(batch, valueCount)
      // At worst, each row has a line and is a wide run of its own. The pages that stay unused are never touched.
      codeBytes += 4 * count + (RUN_HEADER_BYTES + 4 * (3 + BLOCK)) * rows
      // Upper entries were counted with their pivots.
      valueCount += count + (pivots && entries === 'lower' ? rows : 0)
    })
    // A padded block reads, and masks, the values before it.
    const values = arena.allocate<Float64Array>(Float64Array, BLOCK + valueCount, false).subarray(BLOCK)
    const cold = this.coldnessOf(spec)
    starts.forEach((start, batch) => records.set({ values: values.byteOffset + 8 * start, cold }, batch))
    const warms = entries in SWEPT_PARTS && !scatters && !rowPosition && pattern.rows >= MIN_WARMED_ROWS
    const lineTable = warms ? ints(arena, LINE_TABLE) : undefined
    const code = arena.allocate<Uint8Array>(Uint8Array, codeBytes, false)
    this.packings.get(thread)!.set({ cursor: code, lineTable })
    return { code, lineTable }
  }
}

/** The records of batches whose rows are not packed, but read from `values`, which are in the arena. */
export function rowsInPlace(
  arena: Arena,
  spec: PackSpec,
  batches: RowBatches,
  values: Float64Array,
): Records<'RowBatch'> {
  const inPlace = record(arena, 'Packing', { ...packingOf(arena, spec), values }).address()
  const records = batchRecords(arena, batches)
  for (let batch = 0; batch < records.count; batch++) records.set({ inPlace }, batch)
  return records
}

/** Where the entries of each row start and end. Those of 'upper' and 'off-diagonal' count the diagonal too. */
export function boundsOf(pattern: ResidentPattern, entries: Entries): { from: Int32Array; to: Int32Array } {
  const { rowPtr, colIdx, split } = pattern
  const startsAtDiagonal = entries === 'upper' || entries === 'upper+diagonal' || entries === 'diagonal'
  const from = startsAtDiagonal ? split : rowPtr
  if (entries !== 'lower+diagonal' && entries !== 'diagonal')
    return { from, to: entries === 'lower' ? split : rowPtr.subarray(1) }
  return {
    from,
    to: split.map((entry, row) => entry + Number(entry < rowPtr[row + 1] && colIdx[entry] === row)),
  }
}

/** A product's entries are one range of each row, which the kernels take as a lower part with those bounds. */
function packingOf(arena: Arena, spec: PackSpec): Fields<'Packing'> {
  const { pattern, entries, pivots, rowPosition, colPosition, scatters } = spec
  const { cols, colIdx, source } = pattern
  const parts = SWEPT_PARTS[entries]
  const { from, to } = parts ? { from: pattern.rowPtr, to: pattern.split } : boundsOf(pattern, entries)
  const isMadeHere = entries === 'lower+diagonal' || entries === 'diagonal'
  const pairing = scatters || rowPosition || colPosition ? 'never' : parts ? 'independent' : 'adjacent'
  const inodeRule = scatters || entries === 'off-diagonal' ? 'none' : parts ? 'chained' : 'equal'
  return {
    rowPtr: from,
    colIdx,
    split: isMadeHere ? upload(arena, to) : to,
    source,
    rowPosition,
    colPosition,
    cols,
    parts: parts ?? LOWER,
    pivots: Number(pivots),
    pairing: PAIRINGS.indexOf(pairing),
    inodeRule: INODE_RULES.indexOf(inodeRule),
    rounds: Number(spec.usesFloat32 ?? false),
  }
}
