/*
 * Interleaved rows touch their vectors in an order that no prefetcher follows. So a sweep first touches each
 * cache line of its batch once, in ascending order, which takes a fraction of the time of waiting for each.
 */
import { LINE_TABLE, Packing, RowBatch } from './abi.generated'
import { Ints, Reals } from './arrays'

/** Lists one row of the batch for each of its lines at `start`, if they are dense enough. Returns the end. */
export function listLines(matrix: Packing, batch: RowBatch, start: usize): usize {
  const table = matrix.lineTable
  const rows = batch.rows
  const count = batch.count
  let low = i32.MAX_VALUE
  let high = 0
  for (let k = 0; k < count; k++) {
    low = min(low, rows[k] >> 3)
    high = max(high, rows[k] >> 3)
  }
  if (high - low >= min(LINE_TABLE, 4 * count)) return start
  for (let k = 0; k < count; k++) table[(rows[k] >> 3) - low] = rows[k] + 1
  const lines = changetype<Ints>(start)
  let found = 0
  for (let line = 0; line <= high - low; line++) {
    if (table[line]) lines[found++] = table[line] - 1
    table[line] = 0
  }
  batch.lines = lines
  batch.lineCount = found
  return start + ((found as usize) << 2)
}

/** Keeps the loads of b from being optimised away. */
export let warmed: i64 = 0

/** Only this batch writes its rows of x, so writing one back as it was is safe, and takes the line for writing. */
export function warm(batch: RowBatch, b: Reals, x: Reals): void {
  let bits: i64 = 0
  for (let k = 0, lines = batch.lines, count = batch.lineCount; k < count; k++) {
    const own = load<i64>(x.address(lines[k]))
    bits ^= load<i64>(b.address(lines[k]))
    store<i64>(x.address(lines[k]), own)
  }
  warmed = bits
}

/** The same for `width` interleaved systems of some rows. A line of one system is now `width` lines. */
export function warmMany(batch: RowBatch, b: usize, x: usize, width: i32, rows: i32): void {
  const rowBytes = (width as usize) << 3
  let bits: i64 = 0
  for (let k = 0, lines = batch.lines, count = batch.lineCount; k < count; k++) {
    const first = lines[k] & ~7
    const end = (min(first + 8, rows) as usize) * rowBytes
    for (let at = (first as usize) * rowBytes; at < end; at += 64)
      bits ^= load<i64>(b + at) ^ load<i64>(x + at)
  }
  warmed = bits
}

/** More would leave a core's own cache before it was used. */
const MAX_FETCHED_BYTES: usize = 1 << 20

/** Reads each line of a range, in four places at once: a core draws more from memory so than along one stream. */
export function fetch(start: usize, bytes: usize): void {
  if (bytes > MAX_FETCHED_BYTES) return
  const quarter = (bytes >> 8) << 6
  let bits = 0
  for (let at = start, end = start + quarter; at < end; at += 64)
    bits ^=
      load<i32>(at) ^ load<i32>(at + quarter) ^ load<i32>(at + 2 * quarter) ^ load<i32>(at + 3 * quarter)
  warmed = bits
}
