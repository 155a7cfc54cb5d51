/* Scales are powers of two, so that scaling rounds nothing. */
import { Assignment } from '../../reorder/passes/assignment'
import { NONE } from '../../reorder/passes/graph'
import { Matrix } from './matrix'
import { filledInts, filledReals, Ints, rawReals, Reals } from './portable'
import { magnitude, realPart, scaled, Scalars } from './scalar'

/** Rows and columns are balanced once their largest entries are within this factor of 1. */
const BALANCE = 4.0
/** Duals grow along chains of entries. Past this logarithm, their scales could overflow a solution. */
const MAX_DUAL = 200.0
/** A diagonal entry below this, in an equilibrated matrix, is unlikely to pass as a pivot by itself. */
const WEAK_DIAGONAL = 0.01

// @inline
function powerOfTwo(exponent: i32): f64 {
  return reinterpret<f64>(((min(max(exponent, -1022), 1023) + 1023) as i64) << 52)
}

/** The floor of the logarithm of a positive number, and -1023 for a subnormal one. */
// @inline
function exponentOf(value: f64): i32 {
  return ((reinterpret<i64>(value) >> 52) as i32) - 1023
}

/** About 1 / √value. */
// @inline
function inverseRoot(value: f64): f64 {
  return value > 0 ? powerOfTwo(-((exponentOf(value) + 1) >> 1)) : 1
}

/** Fills the symmetric scale that brings the diagonal near ±1. Returns the first row whose entry is not positive, or NONE. */
export function scaleByDiagonal(size: i32, diagonal: Scalars, scale: Reals): i32 {
  let first = NONE
  for (let row = size - 1; row >= 0; row--) {
    scale[row] = inverseRoot(magnitude(diagonal[row]))
    if (!(realPart(diagonal[row]) > 0)) first = row
  }
  return first
}

/** Fills the row scale that brings each row's largest entry near 1 under the column scale. */
export function scaleByRows(matrix: Matrix, colScale: Reals, rowScale: Reals): void {
  for (let row = 0; row < matrix.size; row++) {
    const most = largestInRow(matrix, colScale, row)
    rowScale[row] = most > 0 ? powerOfTwo(-exponentOf(most)) : 1
  }
}

/** How many of the pivots are under `share` once scaled. Pivot p is in row rowOf[p] and column colOf[p]. */
export function countWeakPivots(
  matrix: Matrix,
  rowOf: Ints,
  colOf: Ints,
  rowScale: Reals,
  colScale: Reals,
  share: f64,
): i32 {
  const isPermuted = changetype<usize>(rowOf) != 0
  let count = 0
  for (let p = 0; p < matrix.size; p++) {
    const row = isPermuted ? rowOf[p] : p
    const col = isPermuted ? colOf[p] : p
    const end = matrix.rowPtr[row + 1]
    let k = matrix.rowPtr[row]
    while (k < end && matrix.colIdx[k] < col) k++
    const size = k < end && matrix.colIdx[k] == col ? magnitude(matrix.values[k]) : 0
    if (size * rowScale[row] * colScale[col] < share) count++
  }
  return count
}

// @inline
function largestInRow(matrix: Matrix, colScale: Reals, row: i32): f64 {
  let most = f64x2.splat(0)
  for (let k = matrix.rowPtr[row], end = matrix.rowPtr[row + 1]; k < end; k++)
    most = f64x2.pmax(most, f64x2.splat(magnitude(matrix.values[k]) * colScale[matrix.colIdx[k]]))
  return f64x2.extract_lane(most, 0)
}

/** One sweep of equilibration (Ruiz 2001). The scales may be one array. Returns whether they needed no change. */
export function rebalance(matrix: Matrix, rowScale: Reals, colScale: Reals): bool {
  const size = matrix.size
  const colIdx = matrix.colIdx
  const rowMax = rawReals(size)
  const colMax = filledReals(size, 0)
  for (let row = 0; row < size; row++) {
    let most = f64x2.splat(0)
    for (let k = matrix.rowPtr[row], end = matrix.rowPtr[row + 1]; k < end; k++) {
      const col = colIdx[k]
      const entry = f64x2.splat(magnitude(matrix.values[k]) * rowScale[row] * colScale[col])
      most = f64x2.pmax(most, entry)
      colMax[col] = f64x2.extract_lane(f64x2.pmax(entry, f64x2.splat(colMax[col])), 0)
    }
    rowMax[row] = f64x2.extract_lane(most, 0)
  }
  let i = 0
  while (i < size && isBalanced(rowMax[i]) && isBalanced(colMax[i])) i++
  if (i == size) return true
  for (i = 0; i < size; i++) {
    rowScale[i] *= inverseRoot(rowMax[i])
    if (colScale != rowScale) colScale[i] *= inverseRoot(colMax[i])
  }
  return false
}

// @inline
function isBalanced(most: f64): bool {
  return most == 0 || (most >= 1 / BALANCE && most <= BALANCE)
}

/** Scales the values in place. */
export function applyScales(matrix: Matrix, rowScale: Reals, colScale: Reals): void {
  const colIdx = matrix.colIdx
  const values = matrix.values
  for (let row = 0; row < matrix.size; row++) {
    const own = rowScale[row]
    for (let k = matrix.rowPtr[row], end = matrix.rowPtr[row + 1]; k < end; k++)
      values[k] = scaled(scaled(values[k], own), colScale[colIdx[k]])
  }
}

/**
 * Fills the costs whose least assignment has the largest product, and the logarithm of each row's largest entry.
 * Logarithms are rounded down, as the scales will be. The many ties shorten the searches, and favour the diagonal.
 */
export function findMatchingCosts(
  matrix: Matrix,
  colScale: Reals,
  from: i32,
  to: i32,
  cost: Reals,
  rowLog: Reals,
): void {
  for (let row = from; row < to; row++) {
    const most = largestInRow(matrix, colScale, row)
    const top = most > 0 ? exponentOf(most) : 0
    rowLog[row] = top
    for (let k = matrix.rowPtr[row], end = matrix.rowPtr[row + 1]; k < end; k++) {
      const size = magnitude(matrix.values[k]) * colScale[matrix.colIdx[k]]
      cost[k] = size > 0 ? ((top - exponentOf(size)) as f64) : Infinity
    }
  }
}

/**
 * Sets the scales under which matched entries are near 1 and none is much larger, or returns false if they would be
 * extreme. They may be one array. The column scale comes in as the one that the costs were found under.
 */
export function scaleByDuals(
  assignment: Assignment,
  size: i32,
  rowLog: Reals,
  rowScale: Reals,
  colScale: Reals,
): bool {
  for (let i = 0; i < size; i++) if (!(abs(assignment.u[i]) <= MAX_DUAL)) return false
  for (let i = 0; i < size; i++) {
    const row = assignment.u[i] - rowLog[i]
    const col = assignment.v[i] + exponentOf(colScale[i])
    if (rowScale == colScale) rowScale[i] = powerOfTwo(nearest((row + col) / 2) as i32)
    else {
      rowScale[i] = powerOfTwo(row as i32)
      colScale[i] = powerOfTwo(col as i32)
    }
  }
  return true
}

// @inline
function isWeak(diagonal: Scalars, scale: Reals, row: i32): bool {
  return magnitude(diagonal[row]) * scale[row] * scale[row] < WEAK_DIAGONAL
}

export function hasWeakDiagonal(size: i32, diagonal: Scalars, scale: Reals): bool {
  for (let row = 0; row < size; row++) if (isWeak(diagonal, scale, row)) return true
  return false
}

/**
 * Gives each row with a weak diagonal the same label as a row that it is matched with, so that an ordering keeps the
 * two together as a 2x2 pivot (Duff and Pralet 2005). Returns the count of labels.
 */
export function labelPairs(
  assignment: Assignment,
  size: i32,
  diagonal: Scalars,
  scale: Reals,
  label: Ints,
): i32 {
  const mate = filledInts(size, NONE)
  const isSeen = filledInts(size, 0)
  // Along each cycle of the matching, so that no row is left between two pairs without need.
  for (let start = 0; start < size; start++) {
    for (let row = start; row != NONE && !isSeen[row]; row = assignment.colOf[row]) {
      isSeen[row] = 1
      const other = assignment.colOf[row]
      if (other == NONE || other == row || mate[row] != NONE || mate[other] != NONE) continue
      if (!isWeak(diagonal, scale, row)) continue
      mate[row] = other
      mate[other] = row
    }
  }
  let count = 0
  for (let row = 0; row < size; row++)
    label[row] = mate[row] == NONE || mate[row] > row ? count++ : label[mate[row]]
  return count
}
