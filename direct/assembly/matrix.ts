/* The matrix that is factorised: its rearrangement, and its products. */
import { NONE } from '../../reorder/passes/graph'
import { copy } from './columns'
import { filledInts, Ints, rawInts, Reals } from './portable'
import { fromReal, magnitude, minus, Scalars, scaled, times } from './scalar'

/** Mirror entries may differ by this much, relatively, as in matrix/structure.ts. */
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

/** Whether both the pattern and the values of a matrix with ascending rows are symmetric. */
export function isMirrored(matrix: Matrix): bool {
  const rowPtr = matrix.rowPtr
  const colIdx = matrix.colIdx
  const values = matrix.values
  // The lower entries meet each earlier row's upper entries in the order they are stored.
  const unmatched = rawInts(matrix.size)
  for (let row = 0; row < matrix.size; row++) {
    const end = rowPtr[row + 1]
    let k = rowPtr[row]
    for (; k < end && colIdx[k] < row; k++) {
      const col = colIdx[k]
      const mirror = unmatched[col]
      if (mirror == rowPtr[col + 1] || colIdx[mirror] != row) return false
      if (magnitude(minus(values[k], values[mirror])) > SYMMETRY_TOLERANCE * magnitude(values[mirror]))
        return false
      unmatched[col] = mirror + 1
    }
    unmatched[row] = k < end && colIdx[k] == row ? k + 1 : k
  }
  for (let row = 0; row < matrix.size; row++) if (unmatched[row] != rowPtr[row + 1]) return false
  return true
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

/**
 * Fills the pattern of `to`, whose row i is row rowOf[i] of `from`, and whose column positionOf[j] is its column j.
 * Its entry k is entry source[k]. Block b has the rows from blockPtr[b] on.
 */
export function permute(
  from: Matrix,
  rowOf: Ints,
  positionOf: Ints,
  blockPtr: Ints,
  to: Matrix,
  source: Ints,
): void {
  to.rowPtr[0] = 0
  for (let row = 0, block = 0; row < from.size; row++) {
    if (row == blockPtr[block + 1]) block++
    const start = from.rowPtr[rowOf[row]]
    const end = from.rowPtr[rowOf[row] + 1]
    let low = to.rowPtr[row]
    let high = low + end - start
    to.rowPtr[row + 1] = high
    for (let k = start; k < end; k++) {
      const col = positionOf[from.colIdx[k]]
      const slot = col < blockPtr[block] ? low++ : --high
      to.colIdx[slot] = col
      source[slot] = k
    }
    to.blockStart[row] = low
  }
}

/** Fills the pattern of the transpose, whose entry k is entry source[k]. */
export function transpose(from: Matrix, to: Matrix, source: Ints): void {
  const size = from.size
  const colIdx = from.colIdx
  const next = filledInts(size, 0)
  for (let k = 0, end = from.rowPtr[size]; k < end; k++) next[colIdx[k]] += 1
  to.rowPtr[0] = 0
  for (let col = 0; col < size; col++) {
    to.rowPtr[col + 1] = to.rowPtr[col] + next[col]
    next[col] = to.rowPtr[col]
  }
  for (let row = 0; row < size; row++) {
    for (let k = from.rowPtr[row], end = from.rowPtr[row + 1]; k < end; k++) {
      const slot = next[colIdx[k]]
      next[colIdx[k]] = slot + 1
      to.colIdx[slot] = row
      source[slot] = k
    }
  }
}

/** Fills the graph of B + Bᵀ, where B is the diagonal blocks in the rows [from, to), counted from `from`. */
export function symmetrize(matrix: Matrix, from: i32, to: i32, ptr: Ints, adj: Ints): void {
  const size = to - from
  const colIdx = matrix.colIdx
  const next = filledInts(size, 0)
  for (let row = from; row < to; row++) {
    next[row - from] += matrix.rowPtr[row + 1] - matrix.blockStart[row]
    for (let k = matrix.blockStart[row], end = matrix.rowPtr[row + 1]; k < end; k++)
      next[colIdx[k] - from] += 1
  }
  for (let v = 0, start = 0; v < size; v++) {
    const count = next[v]
    next[v] = start
    start += count
  }
  for (let v = 0; v < size; v++) {
    for (let k = matrix.blockStart[from + v], end = matrix.rowPtr[from + v + 1]; k < end; k++) {
      const u = colIdx[k] - from
      adj[next[v]] = u
      next[v] += 1
      adj[next[u]] = v
      next[u] += 1
    }
  }
  const seenBy = filledInts(size, NONE)
  let kept = 0
  for (let v = 0, k = 0; v < size; v++) {
    ptr[v] = kept
    seenBy[v] = v
    for (const end = next[v]; k < end; k++) {
      const u = adj[k]
      adj[kept] = u
      kept += (seenBy[u] != v) as i32
      seenBy[u] = v
    }
  }
  ptr[size] = kept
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
