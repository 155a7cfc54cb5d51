/* The passes of solvers/contrast.ts. A link is firm if it is `share` of the mean magnitude in the row that reads it. */
import { abs, type Int, type Ints, type Real, type Reals, toReal } from '../../base/portable.ts'

/** A diagonal entry with this share of its row's norm dominates it. */
const DOMINANT: Real = 0.9

/** A row with this many times its diagonal entry as its norm does not sum to zero by a rounding. */
const OUTWEIGHED: Real = 2.01

/** Whether no other entry among first..end has the sign of entry `at`. */
function opposesAll(at: Int, first: Int, end: Int, values: Reals): boolean {
  for (let k = first; k < end; k++) if (k !== at && values[k] * values[at] > 0) return false
  return true
}

/** The totals are the four numbers of `extremesOf`. A row with no diagonal entry counts by its neighbours' norms. */
export function compareDiagonal(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  norms: Reals,
): void {
  let largest: Real = 0
  let least: Real = 0
  let ratio: Real = 0
  for (let row = from; row < to; row++) {
    const end = rowPtr[row + 1]
    const norm = norms[row]
    let k = rowPtr[row]
    while (k < end && colIdx[k] < row) k++
    const pivot: Real = k < end && colIdx[k] === row ? abs(values[k]) : 0
    if (pivot > DOMINANT * norm) continue
    if (norm > largest) largest = norm
    if (norm < least || least === 0) least = norm
    if (pivot > 0 && norm > ratio * pivot) ratio = norm / pivot
    if (pivot > 0) {
      if (norm > OUTWEIGHED * pivot && totals[3] === 0 && opposesAll(k, rowPtr[row], end, values))
        totals[3] = 1
      continue
    }
    // In a symmetric matrix, this is how little such an unknown weighs in the equations that it enters.
    for (k = rowPtr[row]; k < end; k++) {
      const other = norms[colIdx[k]]
      if (other > ratio * norm) ratio = other / norm
      if (norm > ratio * other) ratio = norm / other
    }
  }
  totals[0] = largest
  totals[1] = least > 0 ? 1 / least : 0
  totals[2] = ratio
}

/** Whether a row reads firmly from a held row among from..to. */
function readsHeld(
  row: Int,
  from: Int,
  to: Int,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  bound: Real,
  isHeld: Ints,
): boolean {
  const end = rowPtr[row + 1]
  const terms = toReal(end - rowPtr[row])
  for (let k = rowPtr[row]; k < end && colIdx[k] < to; k++)
    if (colIdx[k] >= from && isHeld[colIdx[k]] !== 0 && terms * abs(values[k]) > bound) return true
  return false
}

/** Sets `isHeld` as far as one sweep each way through these rows finds. The total counts the rows that stay loose. */
export function holdInOrder(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  norms: Reals,
  sums: Reals,
  share: Real,
  isHeld: Ints,
): void {
  for (let row = from; row < to; row++) {
    const bound = share * norms[row]
    isHeld[row] =
      abs(sums[row]) > bound || readsHeld(row, from, row, rowPtr, colIdx, values, bound, isHeld) ? 1 : 0
  }
  let loose = 0
  for (let row = to - 1; row >= from; row--) {
    if (isHeld[row] !== 0) continue
    if (readsHeld(row, from, to, rowPtr, colIdx, values, share * norms[row], isHeld)) isHeld[row] = 1
    else loose++
  }
  totals[0] = loose
}

/** One sweep over the loose rows, with a breadth-first search from those that it holds. Returns how many stay loose. */
export function spreadHold(
  rows: Int,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  norms: Reals,
  sums: Reals,
  share: Real,
  isHeld: Ints,
  queue: Ints,
): Int {
  let loose = 0
  let queued = 0
  for (let row = 0; row < rows; row++) {
    if (isHeld[row] !== 0) continue
    const bound = share * norms[row]
    loose++
    if (!(abs(sums[row]) > bound) && !readsHeld(row, 0, rows, rowPtr, colIdx, values, bound, isHeld)) continue
    isHeld[row] = 1
    queue[queued++] = row
  }
  for (let next = 0; next < queued && queued < loose; next++) {
    const held = queue[next]
    for (let k = rowPtr[held], end = rowPtr[held + 1]; k < end; k++) {
      const row = colIdx[k]
      if (isHeld[row] !== 0) continue
      const terms = toReal(rowPtr[row + 1] - rowPtr[row])
      if (!(terms * magnitudeAt(row, held, rowPtr, colIdx, values) > share * norms[row])) continue
      isHeld[row] = 1
      queue[queued++] = row
    }
  }
  return loose - queued
}

function magnitudeAt(row: Int, col: Int, rowPtr: Ints, colIdx: Ints, values: Reals): Real {
  let low = rowPtr[row]
  let high = rowPtr[row + 1]
  while (low < high) {
    const middle = low + ((high - low) >> 1)
    if (colIdx[middle] === col) return abs(values[middle])
    if (colIdx[middle] < col) low = middle + 1
    else high = middle
  }
  return 0
}
