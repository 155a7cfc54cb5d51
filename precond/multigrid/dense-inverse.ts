import type { CsrMatrix } from '../../matrix/csr.ts'
import type { Level } from './level.ts'

/** A pivot of the scaled matrix below this, times its rows, is rounding error. */
const NOISE = 4 * Number.EPSILON

/**
 * The inverse of a level's matrix, with every entry stored. If it is singular, the unknowns that remain when the
 * pivots run out are tied down, which gives a generalised inverse (A X A = A) that is still definite.
 */
export function denseInverse({ A, diagonal, magnitude, isSymmetric }: Level): CsrMatrix {
  const n = A.rows
  const unit = magnitude.map((size) => 1 / Math.sqrt(Math.abs(size)))
  const X = new Float64Array(n * n)
  for (let row = 0; row < n; row++) {
    for (let k = A.rowPtr[row]; k < A.rowPtr[row + 1]; k++)
      X[row * n + A.colIdx[k]] = A.values[k] * unit[row] * unit[A.colIdx[k]]
  }
  const { rowOf, colOf } = invert(
    X,
    diagonal.map((value, row) => value * unit[row] * unit[row]),
  )
  const values = new Float64Array(n * n)
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) values[i * n + j] = X[rowOf[i] * n + colOf[j]] * unit[i] * unit[j]
  }
  for (let i = 0; isSymmetric && i < n; i++) {
    for (let j = 0; j < i; j++)
      values[i * n + j] = values[j * n + i] = values[i * n + j] / 2 + values[j * n + i] / 2
  }
  const rowPtr = new Int32Array(n + 1).map((_, row) => row * n)
  return { rows: n, cols: n, rowPtr, colIdx: new Int32Array(n * n).map((_, k) => k % n), values }
}

/** Gauss-Jordan in place, with complete pivoting. Returns the pivot row of each column, and the reverse. */
function invert(X: Float64Array, ties: Float64Array): { rowOf: Int32Array; colOf: Int32Array } {
  const n = ties.length
  const [rowOf, colOf] = [new Int32Array(n).fill(-1), new Int32Array(n).fill(-1)]
  for (let step = 0; step < n; step++) {
    let at = largestFree(X, rowOf, colOf)
    if (at < 0 || Math.abs(X[at]) < NOISE * n) {
      const row = colOf.indexOf(-1)
      at = row * n + (rowOf[row] < 0 ? row : rowOf.indexOf(-1))
      X[at] = ties[row]
    }
    const [row, col] = [Math.floor(at / n), at % n]
    rowOf[col] = row
    colOf[row] = col
    eliminate(X, n, row, col)
  }
  return { rowOf, colOf }
}

function largestFree(X: Float64Array, rowOf: Int32Array, colOf: Int32Array): number {
  const n = rowOf.length
  let at = -1
  let largest = 0
  for (let i = 0; i < n; i++) {
    if (colOf[i] >= 0) continue
    for (let j = 0; j < n; j++) {
      if (Math.abs(X[i * n + j]) > largest && rowOf[j] < 0) largest = Math.abs(X[(at = i * n + j)])
    }
  }
  return at
}

function eliminate(X: Float64Array, n: number, row: number, col: number): void {
  const from = row * n
  const reciprocal = 1 / X[from + col]
  X[from + col] = 1
  for (let j = 0; j < n; j++) X[from + j] *= reciprocal
  for (let to = 0; to < n * n; to += n) {
    const factor = X[to + col]
    if (to === from || factor === 0) continue
    X[to + col] = 0
    for (let j = 0; j < n; j++) X[to + j] -= factor * X[from + j]
  }
}
