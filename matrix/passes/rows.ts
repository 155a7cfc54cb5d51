/* Passes over the rows from..to of a matrix. */
import { abs, INFINITY, type Int, type Ints, type Real, type Reals, smaller } from '../../base/portable.ts'

const MAX_DOUBLE: Real = 1.7976931348623157e308

/** Multiplying by this, 2^27 + 1, splits a double into two halves whose products are exact (Dekker 1971). */
const SPLITTER: Real = 134217729

/** The total is 1 unless the rows lie within the entries, with columns that ascend below `cols` and finite values. */
export function checkRows(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  cols: Int,
  entries: Int,
): void {
  totals[0] = 1
  for (let row = from, k = rowPtr[from]; row < to; row++) {
    const end = rowPtr[row + 1]
    if (k < 0 || end < k || end > entries) return
    let previous = -1
    for (; k < end; k++) {
      const col = colIdx[k]
      if (col <= previous || !(abs(values[k]) < INFINITY)) return
      previous = col
    }
    if (previous >= cols) return
  }
  totals[0] = 0
}

/**
 * Finds the mirror of each entry left of the diagonal. The totals count ranges in which one is missing, ranges in
 * which one has another value, and the entries right of the diagonal less those left of it. `next` is workspace.
 */
export function matchMirrors(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  comparesValues: Int,
  next: Ints,
): void {
  let surplus = 0
  for (let row = from; row < to; row++) {
    const end = rowPtr[row + 1]
    let k = rowPtr[row]
    for (; k < end && colIdx[k] < row; k++) {
      const col = colIdx[k]
      const mirrorEnd = rowPtr[col + 1]
      // Rows ascend, so they meet the upper entries of an earlier row of this range in the order they are stored.
      const mirror = col >= from ? next[col] : firstAtLeast(colIdx, rowPtr[col], mirrorEnd, row)
      if (col >= from) next[col] = mirror + 1
      if (mirror >= mirrorEnd || colIdx[mirror] !== row) totals[0] = 1
      else if (comparesValues !== 0 && values[mirror] !== values[k]) totals[1] = 1
      else continue
      return
    }
    next[row] = k < end && colIdx[k] === row ? k + 1 : k
    surplus += end - next[row] - (k - rowPtr[row])
  }
  totals[2] = surplus
}

/** The first of the entries low..high whose column is at least `col`, or `high`. */
function firstAtLeast(colIdx: Ints, low: Int, high: Int, col: Int): Int {
  while (low < high) {
    const middle = low + ((high - low) >> 1)
    if (colIdx[middle] < col) low = middle + 1
    else high = middle
  }
  return low
}

/** Fills `pivots` with the diagonal, and 0 where there is no entry. The total is minus the least magnitude. */
export function findPivots(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  pivots: Reals,
): void {
  let least: Real = INFINITY
  for (let row = from; row < to; row++) {
    const end = rowPtr[row + 1]
    let k = rowPtr[row]
    while (k < end && colIdx[k] < row) k++
    pivots[row] = k < end && colIdx[k] === row ? values[k] : 0
    least = smaller(least, abs(pivots[row]))
  }
  totals[0] = -least
}

/** Sets `norms` and `sums` to the sums of each row's magnitudes and of its values, or with `adds`, adds those. */
export function addUpRows(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  values: Reals,
  adds: Int,
  norms: Reals,
  sums: Reals,
): void {
  for (let row = from, k = rowPtr[from]; row < to; row++) {
    let norm: Real = adds !== 0 ? norms[row] : 0
    let sum: Real = adds !== 0 ? sums[row] : 0
    for (const end = rowPtr[row + 1]; k < end; k++) {
      norm += abs(values[k])
      sum += values[k]
    }
    norms[row] = norm < INFINITY ? norm : MAX_DOUBLE
    sums[row] = sum
  }
}

/** The pass of `subtractProduct`. */
export function subtractRows(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  x: Reals,
  sums: Reals,
  losses: Reals,
  magnitudes: Reals,
): void {
  for (let row = from, k = rowPtr[from]; row < to; row++) {
    let sum = sums[row]
    let lost: Real = 0
    let magnitude: Real = 0
    for (const end = rowPtr[row + 1]; k < end; k++) {
      const a = -values[k]
      const b = x[colIdx[k]]
      const aHigh = SPLITTER * a - (SPLITTER * a - a)
      const bHigh = SPLITTER * b - (SPLITTER * b - b)
      const aLow = a - aHigh
      const bLow = b - bHigh
      const product = a * b
      const next = sum + product
      const added = next - sum
      lost += aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow
      lost += sum - (next - added) + (product - added)
      sum = next
      magnitude += abs(product)
    }
    sums[row] = sum
    // Splitting overflows near the top of the range, where the plain sum must do.
    if (abs(lost) < INFINITY) losses[row] += lost
    magnitudes[row] += magnitude
  }
}

/** Turns `colPtr`, which starts as zeros, into the row pointers of the transpose. */
export function countColumns(cols: Int, entries: Int, colIdx: Ints, colPtr: Ints): void {
  for (let k = 0; k < entries; k++) colPtr[colIdx[k] + 1] += 1
  for (let col = 0; col < cols; col++) colPtr[col + 1] += colPtr[col]
}

/** Puts the entries of the rows first..stop into the transpose, each where `next` points for its column. */
export function scatterColumns(
  first: Int,
  stop: Int,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  next: Ints,
  rowIdx: Ints,
  moved: Reals,
): void {
  for (let row = first, k = rowPtr[first]; row < stop; row++) {
    for (const end = rowPtr[row + 1]; k < end; k++) {
      const place = next[colIdx[k]]
      next[colIdx[k]] = place + 1
      rowIdx[place] = row
      moved[place] = values[k]
    }
  }
}
