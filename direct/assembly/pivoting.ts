/*
 * Factorises one panel of a front. A candidate's column is brought up to date only when it is tried, so the rest of
 * the front is updated once for the whole panel, and a candidate that fails is left as it was.
 */
import { clear, copy, indexOfLargest, largest, scale } from './columns'
import { Kind, packedColumn, swap, Triangle } from './front'
import { Panel, panelWidth } from './panel'
import {
  fromReal,
  magnitude,
  minus,
  mirror,
  onDiagonal,
  realPart,
  reciprocal,
  Scalar,
  Scalars,
  times,
} from './scalar'
import { TILE } from './tiles'
import { packDiagonalBlock } from './update'

@unmanaged
@final
export class PivotRule {
  constructor(
    /** A pivot is at least this share of the largest entry of its column. */
    readonly threshold: f64,
    /** The matrix is equilibrated, so a column with nothing larger than this is the rounding of a zero column. */
    readonly negligible: f64,
    /** In LU, a pivot is also this share of the largest entry of its row, which bounds U too, and so reveals the rank. */
    readonly rowThreshold: f64,
  ) {}
}

/** Narrower Cholesky panels are quicker by columns than by tiles. */
const MIN_TILED_WIDTH = 12

/** Returns false if it stops at a pivot that is not positive. */
export function factorDefinitePanel(panel: Panel, weights: Scalars): bool {
  const front = panel.front
  const order = front.order
  const first = front.pivots
  const end = first + evenWidth(front.summed - first, Kind.Cholesky)
  const unsolved = end - first < MIN_TILED_WIDTH ? order : end + ((order - end) & (TILE - 1))
  panel.first = first
  panel.unsolved = unsolved
  panel.isLast = end == front.summed
  for (let p = first; p < end; p++) {
    const column = packedColumn(front.lower.kept, order, p)
    panel.updateColumn(column, front.lower, p, p, unsolved, weights)
    column[p] = onDiagonal(column[p])
    if (!(realPart(column[p]) > 0)) return false
    scale(column, column, reciprocal(column[p]), p + 1, unsolved)
    front.pivots = p + 1
  }
  if (unsolved < order) packDiagonalBlock(panel)
  return true
}

/** Threshold pivoting among the fully summed rows: no entry of L exceeds 1 / threshold. What fails is delayed. */
export function factorPivotingPanel(panel: Panel, kind: Kind, rule: PivotRule, weights: Scalars): void {
  const front = panel.front
  const end = front.pivots + evenWidth(front.summed - front.pivots, kind)
  panel.first = front.pivots
  panel.unsolved = front.order
  while (front.pivots < end) {
    if (front.pivots >= panel.untried) {
      if (front.pivots == panel.pivotsAtRetry) {
        // At a root the largest entry would have been a pivot, so all that is left is negligible.
        if (front.summed < front.order) break
        setAside(panel)
        panel.pivotsAtRetry++
        continue
      }
      panel.pivotsAtRetry = front.pivots
      panel.untried = front.summed
    }
    const isFound =
      kind == Kind.Lu ? tryUnsymmetric(panel, rule, weights) : trySymmetric(panel, rule, weights)
    if (!isFound) front.swapRowsAndColumns(front.pivots, --panel.untried)
  }
  panel.isLast = front.pivots < end || front.pivots == front.summed
}

/** The width that shares some pivots evenly among the fewest panels. */
function evenWidth(pivots: i32, kind: Kind): i32 {
  const most = panelWidth(kind)
  if (pivots <= most) return pivots
  const panels = (pivots + most - 1) / most
  return ((pivots + panels - 1) / panels + TILE - 1) & ~(TILE - 1)
}

/** Tries the next column: its diagonal entry, and failing that the largest in a fully summed row. */
function tryUnsymmetric(panel: Panel, rule: PivotRule, weights: Scalars): bool {
  const threshold = rule.threshold
  const front = panel.front
  const order = front.order
  const p = front.pivots
  const column = panel.candidate
  loadColumn(panel, column, p, weights)
  const most = largest(column, p, order)
  if (!(most > rule.negligible)) return false
  if (isStable(column[p], most, threshold) && tryRow(panel, p, rule, weights)) return true
  const row = indexOfLargest(column, p, front.summed)
  return row != p && isStable(column[row], most, threshold) && tryRow(panel, row, rule, weights)
}

/** Makes a row the next, and pivots on its entry in the candidate column unless the row has a far larger one. */
function tryRow(panel: Panel, row: i32, rule: PivotRule, weights: Scalars): bool {
  const front = panel.front
  const order = front.order
  const p = front.pivots
  const column = panel.candidate
  const upper = packedColumn(front.upper.kept, order, p)
  const updated = rule.rowThreshold > 0 ? panel.partner : upper
  front.swapRows(p, row)
  swap(column.address(p), column.address(row))
  if (updated != upper) copy(updated, upper, p + 1, order)
  panel.updateColumn(updated, front.upper, p, p + 1, order, weights)
  if (updated != upper && !isStable(column[p], largest(updated, p + 1, order), rule.rowThreshold))
    return false
  scale(upper, updated, reciprocal(column[p]), p + 1, order)
  upper[p] = column[p]
  acceptSingle(panel, column)
  return true
}

/** Tries the next column alone, then with the fully summed row where it is largest, then that row alone (Duff and Reid 1983). */
function trySymmetric(panel: Panel, rule: PivotRule, weights: Scalars): bool {
  const threshold = rule.threshold
  const front = panel.front
  const order = front.order
  const p = front.pivots
  const column = panel.candidate
  loadColumn(panel, column, p, weights)
  const most = largest(column, p, order)
  if (most <= rule.negligible) {
    setAside(panel)
    return true
  }
  if (isStable(column[p], most, threshold)) {
    acceptSingle(panel, column)
    return true
  }
  if (p + 1 == front.summed) return false
  const row = indexOfLargest(column, p + 1, front.summed)
  if (!(magnitude(column[row]) > rule.negligible)) return false
  front.swapRowsAndColumns(p + 1, row)
  swap(column.address(p + 1), column.address(row))
  const partner = panel.partner
  loadColumn(panel, partner, p + 1, weights)
  partner[p] = mirror(column[p + 1])
  if (isStablePair(column, partner, p, order, threshold)) {
    acceptPair(panel, column, partner)
    return true
  }
  if (isStable(partner[p + 1], largest(partner, p, order), threshold)) {
    front.swapRowsAndColumns(p, p + 1)
    swap(partner.address(p), partner.address(p + 1))
    acceptSingle(panel, partner)
    return true
  }
  // Back in their places, every candidate still gets its turn.
  front.swapRowsAndColumns(p + 1, row)
  return false
}

// @inline
function isStable(pivot: Scalar, most: f64, threshold: f64): bool {
  return magnitude(pivot) >= threshold * most && magnitude(pivot) > 0
}

function isStablePair(column: Scalars, partner: Scalars, p: i32, order: i32, threshold: f64): bool {
  const a = magnitude(column[p])
  const b = magnitude(column[p + 1])
  const c = magnitude(partner[p + 1])
  const determinant = magnitude(determinantOf(column[p], column[p + 1], partner[p + 1]))
  const first = largest(column, p + 2, order)
  const second = largest(partner, p + 2, order)
  // A determinant that has lost digits to cancellation would hide a pivot that is nearly zero.
  return (
    determinant >= 0.5 * b * b &&
    threshold * max(c * first + b * second, b * first + a * second) <= determinant
  )
}

/** Of the symmetric matrix with a and c on its diagonal. */
// @inline
export function determinantOf(a: Scalar, b: Scalar, c: Scalar): Scalar {
  return minus(times(a, c), times(b, mirror(b)))
}

/** Column j of the lower triangle, with the panel's pivots eliminated. */
function loadColumn(panel: Panel, y: Scalars, j: i32, weights: Scalars): void {
  const front = panel.front
  copy(y, packedColumn(front.lower.kept, front.order, j), j, front.order)
  panel.updateColumn(y, front.lower, j, j, front.order, weights)
  y[j] = onDiagonal(y[j])
}

function acceptSingle(panel: Panel, column: Scalars): void {
  const front = panel.front
  const p = front.pivots
  const lower = packedColumn(front.lower.kept, front.order, p)
  scale(lower, column, reciprocal(column[p]), p + 1, front.order)
  lower[p] = column[p]
  if (front.subdiagonal) front.subdiagonal[p] = fromReal(0)
  front.pivots = p + 1
}

function acceptPair(panel: Panel, column: Scalars, partner: Scalars): void {
  const front = panel.front
  const p = front.pivots
  const first = packedColumn(front.lower.kept, front.order, p)
  const second = packedColumn(front.lower.kept, front.order, p + 1)
  const inverse = reciprocal(determinantOf(column[p], column[p + 1], partner[p + 1]))
  const a = times(column[p], inverse)
  const b = times(column[p + 1], inverse)
  const c = times(partner[p + 1], inverse)
  for (let i = p + 2; i < front.order; i++) {
    first[i] = minus(times(c, column[i]), times(b, partner[i]))
    second[i] = minus(times(a, partner[i]), times(mirror(b), column[i]))
  }
  first[p] = column[p]
  first[p + 1] = fromReal(0)
  second[p + 1] = partner[p + 1]
  front.subdiagonal[p] = column[p + 1]
  front.subdiagonal[p + 1] = fromReal(0)
  front.pivots = p + 2
}

/** Takes the next column as a zero pivot, which changes nothing else. */
function setAside(panel: Panel): void {
  const front = panel.front
  const p = front.pivots
  clearColumn(front.lower, front.order, p)
  clearColumn(front.upper, front.order, p)
  if (front.subdiagonal) front.subdiagonal[p] = fromReal(0)
  front.pivots = p + 1
}

function clearColumn(triangle: Triangle, order: i32, j: i32): void {
  clear(packedColumn(triangle.kept, order, j), j, order)
}
