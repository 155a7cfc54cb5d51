/*
 * One front's part of a triangular solve, for `count` vectors that start `length` apart in x. Its pivots are the
 * elements from `first` on. A strip of columns is read from memory once, and then serves every vector.
 */
import { clear, copy, copyMirrored, STRIP, subtractStrip, subtractStripDots } from './columns'
import { Front, packedColumn, Triangle } from './front'
import { minus, mirror, plus, Scalars, times } from './scalar'

/** Solves with the front's columns of a unit lower triangle, and subtracts them from the later elements. */
export function solveLower(
  front: Front,
  triangle: Triangle,
  first: i32,
  x: Scalars,
  count: i32,
  length: i32,
  work: Scalars,
): void {
  const order = front.order
  const pivots = front.pivots
  const indices = triangle.indices
  for (let r = 0; r < count; r++) {
    copy(work.from(r * order), x.from(r * length + first), 0, pivots)
    clear(work.from(r * order), pivots, order)
  }
  for (let j = 0; j < pivots; j += STRIP) {
    const strip = packedColumn(triangle.kept, order, j)
    for (let r = 0; r < count; r++) {
      const w = work.from(r * order)
      if (pivots - j >= STRIP) forwardStrip(w, strip, order, j, STRIP)
      else if (pivots - j == 3) forwardStrip(w, strip, order, j, 3)
      else if (pivots - j == 2) forwardStrip(w, strip, order, j, 2)
      else forwardStrip(w, strip, order, j, 1)
    }
  }
  for (let r = 0; r < count; r++) {
    const y = x.from(r * length)
    const w = work.from(r * order)
    copy(y.from(first), w, 0, pivots)
    for (let i = pivots; i < order; i++) y[indices[i]] = plus(y[indices[i]], w[i])
  }
}

/** The same with the transpose, once the later elements are known. Hermitian factors solve for the conjugates. */
export function solveUpper(
  front: Front,
  triangle: Triangle,
  first: i32,
  x: Scalars,
  count: i32,
  length: i32,
  work: Scalars,
): void {
  const order = front.order
  const pivots = front.pivots
  const indices = triangle.indices
  for (let r = 0; r < count; r++) {
    const y = x.from(r * length)
    const w = work.from(r * order)
    copyMirrored(w, y.from(first), 0, pivots)
    for (let i = pivots; i < order; i++) w[i] = mirror(y[indices[i]])
  }
  for (let j = (pivots - 1) & ~(STRIP - 1); j >= 0; j -= STRIP) {
    const strip = packedColumn(triangle.kept, order, j)
    for (let r = 0; r < count; r++) {
      const w = work.from(r * order)
      if (pivots - j >= STRIP) backwardStrip(w, strip, order, j, STRIP)
      else if (pivots - j == 3) backwardStrip(w, strip, order, j, 3)
      else if (pivots - j == 2) backwardStrip(w, strip, order, j, 2)
      else backwardStrip(w, strip, order, j, 1)
    }
  }
  for (let r = 0; r < count; r++) copyMirrored(x.from(r * length + first), work.from(r * order), 0, pivots)
}

/** The `width` columns from column j, which is c0. `width` is a constant at each call. */
// @inline
function forwardStrip(w: Scalars, c0: Scalars, order: i32, j: i32, width: i32): void {
  const stride = order - j - 1
  const y = w.from(j)
  const l0 = c0.from(j)
  const l1 = l0.from(stride)
  const l2 = l1.from(stride - 1)
  if (width > 1) y[1] = minus(y[1], times(l0[1], y[0]))
  if (width > 2) y[2] = minus(minus(y[2], times(l0[2], y[0])), times(l1[2], y[1]))
  if (width > 3) y[3] = minus(minus(minus(y[3], times(l0[3], y[0])), times(l1[3], y[1])), times(l2[3], y[2]))
  subtractStrip(w, c0, stride, width, y, j + width, order)
}

// @inline
function backwardStrip(w: Scalars, c0: Scalars, order: i32, j: i32, width: i32): void {
  const stride = order - j - 1
  const y = w.from(j)
  const l0 = c0.from(j)
  const l1 = l0.from(stride)
  const l2 = l1.from(stride - 1)
  subtractStripDots(y, c0, stride, width, w, j + width, order)
  if (width > 3) {
    y[2] = minus(y[2], times(l2[3], y[3]))
    y[1] = minus(y[1], times(l1[3], y[3]))
    y[0] = minus(y[0], times(l0[3], y[3]))
  }
  if (width > 2) {
    y[1] = minus(y[1], times(l1[2], y[2]))
    y[0] = minus(y[0], times(l0[2], y[2]))
  }
  if (width > 1) y[0] = minus(y[0], times(l0[1], y[1]))
}
