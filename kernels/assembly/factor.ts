/* Incomplete factorisations without fill, and scaling: row by row, from one array of values to another. */
import { RowBatch, Rewrite } from './abi.generated'
import { Ints, Reals } from './arrays'

/** A pivot under this share of the diagonal entry it came from is rounding error, whatever the scale. */
export const PIVOT_TOLERANCE = 1e-14

/** Two rows with more entries than this between them meet by binary search, not by a merge (Freire et al.). */
export const MERGE_LIMIT = 128

/** A row of IC(0) with fewer entries is merged sooner than it is spread out. */
const MIN_SPREAD = 5

/** Rows of L and U with LU = A on the pattern; L has a unit diagonal, which is not stored. */
export function ilu0(args: Rewrite, batch: RowBatch): void {
  const rowPtr = args.rowPtr
  const colIdx = args.colIdx
  const diagonal = args.split
  const a = args.input
  const lu = args.output
  const reach = args.window
  const window = windowOf(args, batch)
  for (let k = 0; k < batch.count; k++) {
    const row = batch.rows[k]
    const first = rowPtr[row]
    const end = rowPtr[row + 1]
    const original = a[diagonal[row]]
    if (row - colIdx[first] < reach && colIdx[end - 1] - row < reach) {
      // Spread out by column, the row takes each update with no search. Those that fall outside it are never read.
      const spread = window.from(-row)
      for (let entry = first; entry < end; entry++) spread[colIdx[entry]] = a[entry]
      for (let entry = first, stop = diagonal[row]; entry < stop; entry++) {
        const above = colIdx[entry]
        const factor = spread[above] / lu[diagonal[above]]
        lu[entry] = factor
        eliminateSpread(
          colIdx,
          lu,
          spread,
          factor,
          entry + 1,
          end,
          diagonal[above] + 1,
          rowPtr[above + 1],
          row + reach,
        )
      }
      for (let entry = diagonal[row]; entry < end; entry++) lu[entry] = spread[colIdx[entry]]
    } else {
      for (let entry = first; entry < end; entry++) lu[entry] = a[entry]
      for (let entry = first, stop = diagonal[row]; entry < stop; entry++) {
        const above = colIdx[entry]
        const factor = lu[entry] / lu[diagonal[above]]
        lu[entry] = factor
        eliminate(colIdx, lu, factor, entry + 1, end, diagonal[above] + 1, rowPtr[above + 1])
      }
    }
    checkPivot(args, row, abs(lu[diagonal[row]]), original)
  }
}

/** The middle of the thread's window. */
// @inline
function windowOf(args: Rewrite, batch: RowBatch): Reals {
  return args.windows.from(batch.slot * (2 * args.window + 1) + args.window)
}

/** As `eliminate`, for a row that is spread out up to the column `last`. */
// @inline
function eliminateSpread(
  colIdx: Ints,
  lu: Reals,
  spread: Reals,
  factor: f64,
  to: i32,
  toEnd: i32,
  from: i32,
  fromEnd: i32,
  last: i32,
): void {
  if (fromEnd - from <= MERGE_LIMIT + toEnd - to) {
    for (; from < fromEnd; from++) {
      const col = min(colIdx[from], last)
      spread[col] -= factor * lu[from]
    }
    return
  }
  for (; to < toEnd; to++) {
    const col = colIdx[to]
    from = search(colIdx, from - 1, fromEnd, col)
    if (from < fromEnd && colIdx[from] == col) spread[col] -= factor * lu[from]
  }
}

/** Subtracts `factor` times the entries from..fromEnd from those of to..toEnd that have their columns. */
// @inline
function eliminate(colIdx: Ints, lu: Reals, factor: f64, to: i32, toEnd: i32, from: i32, fromEnd: i32): void {
  const isLong = toEnd - to + fromEnd - from > MERGE_LIMIT
  while (to < toEnd && from < fromEnd) {
    const own = colIdx[to]
    const other = colIdx[from]
    if (own == other) {
      // AssemblyScript evaluates the index of a compound assignment twice.
      lu[to] -= factor * lu[from++]
      to++
    } else if (own < other) to = isLong ? search(colIdx, to, toEnd, other) : to + 1
    else from = isLong ? search(colIdx, from, fromEnd, own) : from + 1
  }
}

/** Rows of the lower triangle L with L L^T = A + shift diag(A) on the pattern. */
export function ic0(args: Rewrite, batch: RowBatch): void {
  const rowPtr = args.rowPtr
  const colIdx = args.colIdx
  const diagonal = args.split
  const a = args.input
  const l = args.output
  const mirrors = args.mirrors
  const reach = args.window
  const window = windowOf(args, batch)
  const boost = 1 + args.factors[0]
  for (let k = 0; k < batch.count; k++) {
    const row = batch.rows[k]
    const first = rowPtr[row]
    const last = diagonal[row]
    const original = a[last]
    const isNear = last - first >= MIN_SPREAD && row - colIdx[first] < reach
    const spread = window.from(-row)
    const firstCol = colIdx[first]
    let pivot = boost * original
    for (let entry = first; entry < last; entry++) {
      const above = colIdx[entry]
      const overlap =
        entry == first
          ? 0
          : isNear && diagonal[above] - rowPtr[above] <= MERGE_LIMIT
            ? spreadDot(colIdx, l, spread, firstCol, rowPtr[above], diagonal[above])
            : sparseDot(colIdx, l, first, entry, rowPtr[above], diagonal[above])
      let value = (a[entry] - overlap) / l[diagonal[above]]
      if (mirrors) {
        const mirror = find(colIdx, diagonal[above], rowPtr[above + 1], row, entry - first)
        // An entry that is stored on one side only is a zero of the symmetric matrix, and stays one.
        if (mirror < 0) value = 0
        else l[mirror] = value
      }
      l[entry] = value
      if (isNear) spread[above] = value
      pivot -= value * value
    }
    if (isNear) for (let entry = first; entry < last; entry++) spread[colIdx[entry]] = 0
    l[last] = sqrt(pivot)
    for (let entry = last + 1; entry < rowPtr[row + 1]; entry++) l[entry] = 0
    checkPivot(args, row, pivot, original)
  }
}

/** As `sparseDot`, for a row that is spread out by column from `firstCol` on. Two sums hide the latency of each. */
// @inline
function spreadDot(colIdx: Ints, values: Reals, spread: Reals, firstCol: i32, j: i32, jEnd: i32): f64 {
  let even: f64 = 0
  let odd: f64 = 0
  for (; jEnd - j >= 2 && colIdx[jEnd - 2] >= firstCol; jEnd -= 2) {
    even += spread[colIdx[jEnd - 1]] * values[jEnd - 1]
    odd += spread[colIdx[jEnd - 2]] * values[jEnd - 2]
  }
  if (jEnd > j) even += spread[max(colIdx[jEnd - 1], firstCol - 1)] * values[jEnd - 1]
  return even + odd
}

/** The sum of the products of the entries i..iEnd and j..jEnd that share a column. */
// @inline
function sparseDot(colIdx: Ints, values: Reals, i: i32, iEnd: i32, j: i32, jEnd: i32): f64 {
  const isLong = iEnd - i + jEnd - j > MERGE_LIMIT
  let sum: f64 = 0
  while (i < iEnd && j < jEnd) {
    const own = colIdx[i]
    const other = colIdx[j]
    if (own == other) sum += values[i++] * values[j++]
    else if (own < other) i = isLong ? search(colIdx, i, iEnd, other) : i + 1
    else j = isLong ? search(colIdx, j, jEnd, own) : j + 1
  }
  return sum
}

/** The entry after `low` and before `high` that has this column, or -1. In a mesh it is about `fromEnd` from the last. */
// @inline
function find(colIdx: Ints, low: i32, high: i32, col: i32, fromEnd: i32): i32 {
  let entry = high - low > MERGE_LIMIT ? search(colIdx, low, high, col) : max(low, high - 1 - fromEnd)
  while (entry < high - 1 && colIdx[entry] < col) entry++
  entry = min(entry, high - 1)
  while (colIdx[entry] > col) entry--
  return colIdx[entry] == col ? entry : -1
}

/** The first entry after `low` and before `high` whose column is at least `col`, or `high`. */
export function search(colIdx: Ints, low: i32, high: i32, col: i32): i32 {
  while (high - low > 1) {
    const middle = low + ((high - low) >> 1)
    if (colIdx[middle] < col) low = middle
    else high = middle
  }
  return high
}

/** Records a bad pivot. The lowest such row depends on no other, so it is the same on any schedule. */
// @inline
function checkPivot(args: Rewrite, row: i32, pivot: f64, original: f64): void {
  if (pivot > PIVOT_TOLERANCE * abs(original) && pivot >= f64.MIN_NORMAL_VALUE && pivot < Infinity) return
  for (let seen = args.failedRow; row < seen;) seen = atomic.cmpxchg<i32>(args.failedRowAddress, seen, row)
}

/** Rows of D A D, for the diagonal D of `factors`. */
export function scaleMatrix(args: Rewrite, batch: RowBatch): void {
  const colIdx = args.colIdx
  const d = args.factors
  const input = args.input
  const output = args.output
  for (let k = 0; k < batch.count; k++) {
    const row = batch.rows[k]
    for (let entry = args.rowPtr[row], end = args.rowPtr[row + 1]; entry < end; entry++) {
      output[entry] = d[row] * d[colIdx[entry]] * input[entry]
    }
  }
}
