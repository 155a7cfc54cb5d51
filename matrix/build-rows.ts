/* Builds a matrix whose row lengths are not known beforehand, on as many threads as are at hand. */
import { accumulate } from '../base/buckets.ts'
import { InputError } from '../base/errors.ts'
import { MAX_ENTRIES } from '../base/limits.ts'
import { type PassArgument, type RangePass, runRanges, threadsFor } from '../base/passes.ts'
import type { Resumable } from '../base/resumable.ts'
import { rawInts, rawReals } from '../base/scratch.ts'
import type { CsrMatrix } from './csr.ts'

/** Each lane has work arrays of its own, as long as a row of the result. */
const MAX_LANES = 8

/** The entries that a lane writes between two pauses. They stay in its cache until they are collected. */
const LANE_ENTRIES = 1 << 16

/**
 * Its range is one lane, which writes the rows bounds[lane]..bounds[lane + 1] from element lane * capacity of `cols`
 * and `values`, and their lengths. It stops before a row that does not fit. Its totals are the row at which it
 * stopped, and the entries that it wrote.
 */
export type LanePass<Args extends PassArgument[]> = RangePass<
  [bounds: Int32Array, capacity: number, lengths: Int32Array, cols: Int32Array, values: Float64Array, ...Args]
>

export interface RowsToBuild {
  readonly rows: number
  readonly cols: number
  readonly lanes: number
  /** A guess at the entries, best a generous one. */
  readonly expected: number
  /** The most that there may be. */
  readonly limit?: number
}

/** The lanes that are worth having for a pass over a matrix. */
export function lanesFor({ values }: CsrMatrix): number {
  return Math.max(1, Math.min(MAX_LANES, threadsFor(values), Math.floor((4 * values.length) / LANE_ENTRIES)))
}

export function* buildRows<Args extends PassArgument[]>(
  pass: LanePass<Args>,
  { rows, cols, lanes, expected, limit = MAX_ENTRIES }: RowsToBuild,
  ...args: Args
): Resumable<CsrMatrix> {
  const most = Math.min(limit, MAX_ENTRIES)
  const rowPtr = rawInts(rows + 1)
  let result = entriesFor(Math.ceil(Math.min(expected, most)))
  let lane = entriesFor(lanes * Math.ceil(Math.min(1 + 2 * expected, 2 * LANE_ENTRIES)))
  let count = (rowPtr[0] = 0)
  for (let row = 0, rowLength = expected / rows; row < rows;) {
    const [first, before, capacity] = [row, count, lane.colIdx.length / lanes]
    const share = Math.ceil(Math.min((rows - row) / lanes, capacity / (2 * rowLength + 1)))
    const bounds = new Int32Array(lanes + 1).map((_, k) => Math.min(rows, first + k * share))
    const ranges = { count: lanes, ranges: lanes }
    const totals = runRanges(
      pass,
      ranges,
      bounds,
      capacity,
      rowPtr.subarray(1),
      lane.colIdx,
      lane.values,
      ...args,
    )
    // The lanes after one that has stopped short are done again.
    for (let k = 0; k < lanes && row === bounds[k]; k++) {
      const written = totals.of(k, 1)
      row = totals.of(k)
      if (count + written > most)
        throw new InputError(
          'TOO_LARGE',
          `A sparse product passed its limit of ${most} entries by row ${row - 1}.`,
        )
      if (count + written > result.colIdx.length) {
        const forecast = Math.ceil((1.25 * (count + written) * rows) / row)
        result = append(entriesFor(Math.min(most, forecast, 8 * (count + written))), 0, result, 0, count)
      }
      append(result, count, lane, k * capacity, written)
      count += written
    }
    if (row === first) lane = entriesFor(2 * lane.colIdx.length)
    else rowLength = (count - before) / (row - first)
    yield
  }
  return {
    rows,
    cols,
    rowPtr: accumulate(rowPtr),
    colIdx: result.colIdx.subarray(0, count),
    values: result.values.subarray(0, count),
  }
}

type Entries = Pick<CsrMatrix, 'colIdx' | 'values'>

function entriesFor(capacity: number): Entries {
  return { colIdx: rawInts(capacity), values: rawReals(capacity) }
}

function append(into: Entries, end: number, from: Entries, start: number, count: number): Entries {
  into.colIdx.set(from.colIdx.subarray(start, start + count), end)
  into.values.set(from.values.subarray(start, start + count), end)
  return into
}
