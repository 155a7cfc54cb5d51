/* Dense LU of a front, with threshold pivoting among its fully summed columns. */
import { packTiles, PANEL, subtractProduct, subtractRows } from './dense.ts'
import type { Front } from './fronts.ts'

/** The diagonal is kept while it has this share of the best candidate: an exchange costs a pass over the front. */
const DIAGONAL_PREFERENCE = 0.1

/** A row that has fallen to this share of its size in the matrix holds only rounding errors. */
const NEGLIGIBLE = 4 * Number.EPSILON

const NO_PIVOT = -1

/**
 * Eliminates the fully summed rows that have a pivot of at least `threshold` times their largest entry, and
 * counts them. The others end up behind those. `norms` has the size of each row in the matrix.
 */
export function eliminateFront(front: Front, threshold: number, norms: Float64Array): number {
  const { values: F, size, rows, work, weights, left, right } = front
  let p = 0
  for (let untried = front.summed; p < untried;) {
    const first = p
    while (p < untried && p - first < PANEL) {
      // On a copy, since a row that fails must go back as it was.
      const base = p * size
      for (let j = first; j < size; j++) work[j] = F[base + j]
      solveMultipliers(F, size, first, p, work, 0)
      for (let t = first; t < p; t++) weights[t - first] = work[t]
      subtractRows(F, size, first, p, weights, work, p)
      const col = choosePivot(front, p, threshold, NEGLIGIBLE * norms[rows[p]])
      if (col === NO_PIVOT) {
        swapRows(front, p, --untried)
        swapColumns(front, p, untried)
        continue
      }
      for (let j = first; j < size; j++) F[base + j] = work[j]
      swapColumns(front, p++, col)
    }
    if (p === first) break
    for (let i = p; i < size; i++) solveMultipliers(F, size, first, p, F, i * size)
    packTiles(F, p * size + first, size, 1, size - p, p - first, left)
    packTiles(F, first * size + p, 1, size, size - p, p - first, right)
    subtractProduct(F, size, p, p - first, left, right, false)
  }
  return p
}

/** Divides the columns [first, last) of the row at x[base] by the panel's triangle of U. */
function solveMultipliers(
  F: Float64Array,
  size: number,
  first: number,
  last: number,
  x: Float64Array,
  base: number,
): void {
  let start = first
  while (start < last && x[base + start] === 0) start++
  for (let j = start; j < last; j++) {
    let sum = x[base + j]
    let at = start * size + j
    for (let t = base + start, end = base + j; t < end; t++, at += size) sum -= x[t] * F[at]
    x[base + j] = sum / F[at]
  }
}

function choosePivot({ work, size, summed }: Front, p: number, threshold: number, floor: number): number {
  let best = p
  for (let j = p + 1; j < summed; j++) if (Math.abs(work[j]) > Math.abs(work[best])) best = j
  const candidate = Math.abs(work[best])
  let largest = candidate
  for (let j = summed; j < size; j++) if (Math.abs(work[j]) > largest) largest = Math.abs(work[j])
  if (!(candidate > floor && candidate >= threshold * largest)) return NO_PIVOT
  return Math.abs(work[p]) >= Math.max(threshold * largest, DIAGONAL_PREFERENCE * candidate) ? p : best
}

function swapRows({ values, size, rows }: Front, a: number, b: number): void {
  if (a !== b) swapLines(values, a * size, b * size, 1, size, rows, a, b)
}

function swapColumns({ values, size, cols }: Front, a: number, b: number): void {
  if (a !== b) swapLines(values, a, b, size, size, cols, a, b)
}

function swapLines(
  F: Float64Array,
  from: number,
  to: number,
  stride: number,
  count: number,
  names: Int32Array,
  a: number,
  b: number,
): void {
  for (let k = 0; k < count; k++, from += stride, to += stride) {
    const value = F[from]
    F[from] = F[to]
    F[to] = value
  }
  const name = names[a]
  names[a] = names[b]
  names[b] = name
}
