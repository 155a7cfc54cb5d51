/* The formats in which a matrix can be held for products. */
import type { Pattern } from '../csr.ts'
import { dia, jad, offsetsOf } from './diagonals.ts'
import { coo, ell, hec, hyb, hybridWidth, sell, sliceStarts } from './ell.ts'
import { type FormatLayout, LAYOUT_NAMES, rowsLongerThan } from './layout.ts'

export const SPMV_FORMATS = ['auto', 'csr', ...LAYOUT_NAMES] as const

/** A way to hold a matrix for its products. */
export type SpmvFormat = (typeof SPMV_FORMATS)[number]

const BUILDERS = { coo, ell, sell, hyb, hec, jad, dia }

/** With fewer rows, a lane for each leaves most of a GPU idle. */
const MIN_ROWS = 4096

/** A longer row holds up the other lanes, and is better shared between them. */
const MAX_LANE_ENTRIES = 64

/** Slots for each entry that still pay. DIA may have more, since it reads no indices. */
const [MAX_SLOTS, MAX_DIA_SLOTS] = [1.2, 1.5]

/** HYB pays if at most this share of the entries is left to its COO part. */
const MAX_REMAINDER = 0.1

/** The layout of a format, or nothing for a back end's own form of CSR. Throws if it would be mostly padding. */
export function layoutOf(P: Pattern, format: SpmvFormat = 'auto'): FormatLayout | undefined {
  return format === 'auto' || format === 'csr' ? undefined : BUILDERS[format](P)
}

/** What `auto` means on a GPU: the first format that wastes little on this shape. */
export function formatForDevice(P: Pattern): Exclude<SpmvFormat, 'auto'> {
  const { rows } = P
  const entries = P.colIdx.length
  if (rows < MIN_ROWS || entries === 0) return 'csr'
  const longer = rowsLongerThan(P)
  if (longer.length <= MAX_LANE_ENTRIES) {
    if (offsetsOf(P).length * rows <= MAX_DIA_SLOTS * entries) return 'dia'
    if (longer.length * rows <= MAX_SLOTS * entries) return 'ell'
    return sliceStarts(P).at(-1)! <= MAX_SLOTS * entries ? 'sell' : 'jad'
  }
  const width = hybridWidth(longer, rows)
  const remainder = longer.subarray(width).reduce((sum, count) => sum + count, 0)
  const isCompact = width * rows + remainder <= MAX_SLOTS * entries
  return width <= MAX_LANE_ENTRIES && isCompact && remainder <= MAX_REMAINDER * entries ? 'hyb' : 'csr'
}
