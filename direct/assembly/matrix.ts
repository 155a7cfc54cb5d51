/* The matrix that is factorised: its symmetry, its diagonal, and what moves vectors in and out of it. */
import { copy } from './columns'
import { Ints, Reals } from './portable'
import { fromReal, magnitude, minus, mirror, Scalars, scaled, times } from './scalar'

/** Mirror entries may differ by this much, relatively. What fails this goes to the looser test of matrix/structure.ts. */
const SYMMETRY_TOLERANCE = 8 * f64.EPSILON

/** Compressed rows. In block triangular form, a row's entries in earlier blocks come before blockStart[row]. */
@unmanaged
@final
export class Matrix {
  constructor(
    readonly size: i32,
    readonly rowPtr: Ints,
    readonly blockStart: Ints,
    readonly colIdx: Ints,
    readonly values: Scalars,
  ) {}
}

/**
 * Whether each entry left of the diagonal in the rows [from, to) has its like to the right, and after the last row the
 * reverse too. Rows must ascend. `unmatched` lasts from one range to the next.
 */
export function isMirrored(matrix: Matrix, from: i32, to: i32, unmatched: Ints): bool {
  const rowPtr = matrix.rowPtr
  const colIdx = matrix.colIdx
  const values = matrix.values
  // The lower entries meet each earlier row's upper entries in the order they are stored.
  for (let row = from; row < to; row++) {
    const end = rowPtr[row + 1]
    let k = rowPtr[row]
    for (; k < end && colIdx[k] < row; k++) {
      const col = colIdx[k]
      const across = unmatched[col]
      if (across == rowPtr[col + 1] || colIdx[across] != row || !areMirrors(values, k, across)) return false
      unmatched[col] = across + 1
    }
    const hasDiagonal = k < end && colIdx[k] == row
    if (hasDiagonal && !areMirrors(values, k, k)) return false
    unmatched[row] = hasDiagonal ? k + 1 : k
  }
  if (to < matrix.size) return true
  for (let row = 0; row < matrix.size; row++) if (unmatched[row] != rowPtr[row + 1]) return false
  return true
}

// @inline
function areMirrors(values: Scalars, k: i32, across: i32): bool {
  return magnitude(minus(values[k], mirror(values[across]))) <= SYMMETRY_TOLERANCE * magnitude(values[across])
}

/** Fills `diagonal`, with zeros where a matrix with ascending rows has no entry. */
export function findDiagonal(matrix: Matrix, diagonal: Scalars): void {
  const colIdx = matrix.colIdx
  for (let row = 0; row < matrix.size; row++) {
    const end = matrix.rowPtr[row + 1]
    let k = matrix.rowPtr[row]
    for (let span = end - k; span > 1; span -= span >> 1) k += colIdx[k + (span >> 1)] <= row ? span >> 1 : 0
    diagonal[row] = k < end && colIdx[k] == row ? matrix.values[k] : fromReal(0)
  }
}

/** y[k] = x[source[k]] scale[source[k]], where either of `source` and `scale` may be absent. */
export function gatherScaled(count: i32, y: Scalars, x: Scalars, source: Ints, scale: Reals): void {
  if (!source && !scale) copy(y, x, 0, count)
  else if (!source) for (let k = 0; k < count; k++) y[k] = scaled(x[k], scale[k])
  else if (!scale) for (let k = 0; k < count; k++) y[k] = x[source[k]]
  else for (let k = 0; k < count; k++) y[k] = scaled(x[source[k]], scale[source[k]])
}

/** The reverse: y[destination[k]] = x[k] scale[destination[k]]. Returns whether all are finite. */
export function scatterScaled(count: i32, y: Scalars, x: Scalars, destination: Ints, scale: Reals): bool {
  let areFinite = true
  for (let k = 0; k < count; k++) {
    const to = destination.map(k)
    y[to] = scaled(x[k], scale[to])
    if (!(magnitude(y[to]) < Infinity)) areFinite = false
  }
  return areFinite
}

/** Takes what the earlier blocks' unknowns contribute off the rows [from, to) of x. */
// @inline
export function subtractCoupling(matrix: Matrix, from: i32, to: i32, x: Scalars): void {
  for (let row = from; row < to; row++) {
    let sum = x[row]
    for (let k = matrix.rowPtr[row], end = matrix.blockStart[row]; k < end; k++)
      sum = minus(sum, times(matrix.values[k], x[matrix.colIdx[k]]))
    x[row] = sum
  }
}

// @inline
export function subtractCouplingTransposed(matrix: Matrix, from: i32, to: i32, x: Scalars): void {
  for (let row = from; row < to; row++) {
    for (let k = matrix.rowPtr[row], end = matrix.blockStart[row]; k < end; k++) {
      x[matrix.colIdx[k]] = minus(x[matrix.colIdx[k]], times(matrix.values[k], x[row]))
    }
  }
}
