/* A stencil held by diagonals, with no indices. The diagonals of the rows at the ends run past a vector. */
import { rangesOver, runRanges } from '../base/passes.ts'
import { newInts } from '../base/scratch.ts'
import type { Graph, Lists } from '../dag/graph.ts'
import type { Pattern } from '../matrix/csr.ts'
import { CONSTANTS } from './abi.ts'
import { type Arena, ints, reals, record, type Records, upload } from './arena.ts'
import type { PackedMatrix } from './formatted.ts'
import { kernelOf, rangeRecords } from './batches.ts'
import type { PackSpec } from './packed-rows.ts'
import { markDistances } from './passes/storage.ts'

/** Slots for each entry that still pay if the values turn out to be unsymmetric. */
const MAX_SLOTS = 1.25

/** Elements in a page, and between diagonals past a whole number of pages: they then fall in different cache sets. */
const [PAGE, STAGGER] = [512, 40]

/**
 * The ascending distances of a square pattern's diagonals from the main one, if it nearly fills them on both sides.
 * `graph`, its symmetric graph, has them all in half as many entries.
 */
export function distancesOf({ rows, rowPtr, colIdx }: Pattern, graph?: Graph): Int32Array | undefined {
  const [ptr, idx] = graph ? [graph.predPtr, graph.preds] : [rowPtr, colIdx]
  const most = ((MAX_SLOTS * colIdx.length) / rows - 1) / 2
  const isUsed = newInts(rows).fill(1, 0, 1)
  if (runRanges(markDistances, rangesOver(rows, idx.length), ptr, idx, Math.floor(most), isUsed).max())
    return undefined
  const distances: number[] = []
  for (let at = isUsed.indexOf(1, 1); at > 0; at = isUsed.indexOf(1, at + 1)) distances.push(at)
  return distances.length > 0 && distances.length <= most ? Int32Array.from(distances) : undefined
}

/**
 * Packs for a product or a substitution, if there is a kernel for it. RowBatch k is the kth list of `ranges`. Where the
 * vectors have no margins for the diagonals to run into, only a product is possible.
 */
export function packDiagonals(
  arena: Arena,
  spec: PackSpec,
  distances: Int32Array,
  ranges: Lists,
  hasMargins = true,
): PackedMatrix | undefined {
  const { entries, pattern } = spec
  const isSweepable = hasMargins && distances[0] === 1 && !(distances[1] < CONSTANTS.GROUP_ROWS)
  if (entries === 'off-diagonal' || (entries !== 'all' && !isSweepable)) return undefined
  const { rowPtr, colIdx } = pattern
  const matrix = record(arena, 'Diagonals', {
    rowPtr,
    colIdx,
    width: distances.length,
    offsets: upload(arena, distances),
  })
  const records = rangeRecords(arena, ranges, entries === 'upper')
  const cold = spec.isEvicted ? CONSTANTS.COLD_VALUES : 0
  for (let batch = 0; batch < records.count; batch++) records.set({ code: matrix.address(), cold }, batch)
  const readFrom = (given: Float64Array): void => void matrix.set({ given })
  if (entries === 'all') {
    const stride = PAGE * Math.ceil((pattern.rows + distances.at(-1)!) / PAGE) + STAGGER
    const values = reals(arena, (1 + 2 * distances.length) * stride)
    const firstInner = hasMargins ? 0 : distances.at(-1)!
    matrix.set({
      stride,
      values,
      firstInner,
      endInner: pattern.rows - firstInner,
      upper: ints(arena, records.count),
    })
    return { records, readFrom, fill: kernelOf('fillDiagonals', matrix, records), op: 'multiplyDiagonals' }
  }
  matrix.set({
    step: entries === 'lower' ? 1 : -1,
    pivots: Number(spec.pivots),
    rounds: Number(spec.usesFloat32 ?? false),
  })
  reserve(arena, records, ranges, distances.length + 1, pattern.rows)
  return { records, readFrom, fill: kernelOf('fillTriangle', matrix, records), op: 'solveDiagonals' }
}

/** Gives each batch room for `width` doubles a row. */
function reserve(
  arena: Arena,
  records: Records<'RowBatch'>,
  { ptr, idx }: Lists,
  width: number,
  rows: number,
): void {
  let values = arena.allocate<Float64Array>(Float64Array, width * rows, false).byteOffset
  for (let batch = 0; batch < records.count; batch++) {
    const list = records.get('slot', batch)
    let entries = 0
    for (let k = ptr[list]; k < ptr[list + 1]; k += 2) entries += width * idx[k + 1]
    records.set({ values, entries }, batch)
    values += 8 * entries
  }
}
