import type { SpmvFormat } from '../matrix/formats/index.ts'
import { type FormatLayout, NO_COLUMN, SLICE_HEIGHT } from '../matrix/formats/layout.ts'
import { invert } from '../reorder/permutation.ts'
import type { Op } from './abi.ts'
import { type Arena, reals, record, upload } from './arena.ts'
import { kernelOf, batchRecords, type RowBatches } from './batches.ts'
import type { PackedRows, PackSpec } from './packed-rows.ts'

/** A matrix in the kernels' memory, as packed rows or in another format. */
export interface PackedMatrix extends Pick<PackedRows, 'records' | 'fill' | 'readFrom'> {
  /** The one kernel that reads it, if it is not packed rows. */
  readonly op?: Op
  readonly isSuspect?: boolean
}

/** The kernel that multiplies by a matrix packed in each format. */
export const PRODUCT_OPS: Record<SpmvFormat, Op> = {
  auto: 'multiply',
  csr: 'multiply',
  coo: 'multiplyHyb',
  ell: 'multiplyHyb',
  hyb: 'multiplyHyb',
  hec: 'multiplyHec',
  sell: 'multiplySell',
  jad: 'multiplyJad',
  dia: 'multiplyDia',
}

/** One layout for the whole matrix, of which each batch takes its own rows. */
export function packInFormat(
  arena: Arena,
  layout: FormatLayout,
  { pattern, rowPosition, colPosition }: Pick<PackSpec, 'pattern' | 'rowPosition' | 'colPosition'>,
  batches: RowBatches,
): PackedMatrix {
  const { format, rows, size, width, colIdx, rowIdx } = layout
  const columns = colPosition ? colIdx.map((col) => (col === NO_COLUMN ? col : colPosition[col])) : colIdx
  const matrix = record(arena, 'Formatted', {
    rows,
    size,
    width,
    sliceShift: Math.log2(SLICE_HEIGHT),
    values: reals(arena, size),
    colIdx: upload(arena, columns),
    ptr: upload(arena, layout.ptr),
    rowIdx: upload(arena, format === 'jad' ? invert(rowIdx) : rowIdx),
    offsets: upload(arena, layout.offsets),
    rowPosition,
    colPosition,
    rowPtr: pattern.rowPtr,
    slot: upload(arena, layout.slot),
  })
  const records = batchRecords(arena, batches)
  batches.thread.forEach((_, batch) => records.set({ code: matrix.address() }, batch))
  return {
    op: PRODUCT_OPS[format],
    records,
    fill: kernelOf('fillFormat', matrix, records),
    readFrom: (given) => void matrix.set({ given }),
  }
}
