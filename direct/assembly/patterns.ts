/* Passes that rearrange a pattern. Each takes a range [from, to) of the rows, so that it can be interrupted. */
import { Matrix } from './matrix'
import { Ints } from './portable'

/** JavaScript fills shared memory far more slowly. */
export function fillInts(size: i32, array: Ints, value: i32): void {
  for (let i = 0; i < size; i++) array[i] = value
}

/** Replaces `size` counts by the sum of those before each. */
export function accumulate(size: i32, counts: Ints): void {
  for (let i = 0, sum = 0; i < size; i++) {
    const count = counts[i]
    counts[i] = sum
    sum += count
  }
}

/**
 * Fills the pattern of `result`, whose row i is row rowOf[i] of `matrix`, and whose column positionOf[j] is its column
 * j. Its entry k is entry source[k]. `block` is the diagonal block of each column of `matrix`, and row i is in that of column colOf[i].
 */
export function permute(
  matrix: Matrix,
  rowOf: Ints,
  colOf: Ints,
  positionOf: Ints,
  block: Ints,
  from: i32,
  to: i32,
  result: Matrix,
  source: Ints,
): void {
  for (let row = from; row < to; row++) {
    const start = matrix.rowPtr[rowOf[row]]
    const end = matrix.rowPtr[rowOf[row] + 1]
    const own = block[colOf[row]]
    let low = result.rowPtr[row]
    let high = low + end - start
    result.rowPtr[row + 1] = high
    for (let k = start; k < end; k++) {
      const col = matrix.colIdx[k]
      const slot = block[col] < own ? low++ : --high
      result.colIdx[slot] = positionOf[col]
      source[slot] = k
    }
    result.blockStart[row] = low
  }
}

/* The transpose: count the entries of each column, accumulate, and list them, which advances `next` to their ends. */

export function countInColumns(matrix: Matrix, from: i32, to: i32, next: Ints): void {
  const colIdx = matrix.colIdx
  for (let k = matrix.rowPtr[from], end = matrix.rowPtr[to]; k < end; k++) next[colIdx[k]] += 1
}

export function listInColumns(
  matrix: Matrix,
  from: i32,
  to: i32,
  next: Ints,
  rowIdx: Ints,
  source: Ints,
): void {
  const colIdx = matrix.colIdx
  for (let row = from; row < to; row++) {
    for (let k = matrix.rowPtr[row], end = matrix.rowPtr[row + 1]; k < end; k++) {
      const slot = next[colIdx[k]]
      next[colIdx[k]] = slot + 1
      rowIdx[slot] = row
      source[slot] = k
    }
  }
}

/* The graph of B + Bᵀ for the diagonal blocks from row `first` on, likewise. Its vertices count from that row. */

export function countBothWays(matrix: Matrix, first: i32, from: i32, to: i32, next: Ints): void {
  const colIdx = matrix.colIdx
  for (let v = from; v < to; v++) {
    const end = matrix.rowPtr[first + v + 1]
    next[v] += end - matrix.blockStart[first + v]
    for (let k = matrix.blockStart[first + v]; k < end; k++) next[colIdx[k] - first] += 1
  }
}

export function listBothWays(matrix: Matrix, first: i32, from: i32, to: i32, next: Ints, adj: Ints): void {
  const colIdx = matrix.colIdx
  for (let v = from; v < to; v++) {
    for (let k = matrix.blockStart[first + v], end = matrix.rowPtr[first + v + 1]; k < end; k++) {
      const u = colIdx[k] - first
      adj[next[v]] = u
      next[v] += 1
      adj[next[u]] = v
      next[u] += 1
    }
  }
}

/** Closes up the lists that end at `ends`, without loops and repeats, from ptr[from] on. `seenBy` starts as NONE. */
export function dropRepeats(ends: Ints, seenBy: Ints, from: i32, to: i32, ptr: Ints, adj: Ints): void {
  let kept = ptr[from]
  for (let v = from, k = from == 0 ? 0 : ends[from - 1]; v < to; v++) {
    seenBy[v] = v
    for (const end = ends[v]; k < end; k++) {
      const u = adj[k]
      adj[kept] = u
      kept += (seenBy[u] != v) as i32
      seenBy[u] = v
    }
    ptr[v + 1] = kept
  }
}
