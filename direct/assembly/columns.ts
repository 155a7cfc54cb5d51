/*
 * Kernels on whole columns. A lower triangle is packed by columns with no gaps, and a column is addressed from its
 * row 0, which it does not hold: column t + 1 of a triangle of order m is then m - t - 1 scalars after column t.
 * That distance is the `stride` below, and it shrinks by one from each column to the next.
 */
import {
  firstLane,
  flushed,
  fromReal,
  LANES,
  magnitude,
  minus,
  mirror,
  mirrorLanes,
  plus,
  Scalar,
  SCALAR_BYTES,
  Scalars,
  splat,
  sumOfLanes,
  times,
  timesLanes,
} from './scalar'

/** Columns that a pass takes together, so that the vector is read and written once for all of them. */
// @inline
export const STRIP = 4

export function clear(x: Scalars, from: i32, to: i32): void {
  const zero = f64x2.splat(0)
  let i = from
  for (; i + 4 * LANES <= to; i += 4 * LANES) {
    const at = x.address(i)
    v128.store(at, zero)
    v128.store(at, zero, 16)
    v128.store(at, zero, 32)
    v128.store(at, zero, 48)
  }
  for (; i < to; i++) x[i] = fromReal(0)
}

/** y = factor x, for a column of a factor. */
// @inline
export function scale(y: Scalars, x: Scalars, factor: Scalar, from: i32, to: i32): void {
  const lanes = splat(factor)
  let i = from
  for (; i + LANES <= to; i += LANES) y.setPair(i, flushed(timesLanes(x.pair(i), lanes)))
  if (i < to) y[i] = firstLane(flushed(splat(times(x[i], factor))))
}

// @inline
export function copy(y: Scalars, x: Scalars, from: i32, to: i32): void {
  let i = from
  for (; i + LANES <= to; i += LANES) y.setPair(i, x.pair(i))
  if (i < to) y[i] = x[i]
}

// @inline
export function copyMirrored(y: Scalars, x: Scalars, from: i32, to: i32): void {
  let i = from
  for (; i + LANES <= to; i += LANES) y.setPair(i, mirrorLanes(x.pair(i)))
  if (i < to) y[i] = mirror(x[i])
}

/** y += x. */
// @inline
export function add(y: Scalars, x: Scalars, from: i32, to: i32): void {
  let i = from
  for (; i + LANES <= to; i += LANES) y.setPair(i, f64x2.add(y.pair(i), x.pair(i)))
  if (i < to) y[i] = plus(y[i], x[i])
}

/** The largest magnitude, or 0 in an empty range. */
export function largest(x: Scalars, from: i32, to: i32): f64 {
  let most = f64x2.splat(0)
  let i = from
  for (; i + 2 <= to; i += 2) most = f64x2.pmax(most, f64x2(magnitude(x[i]), magnitude(x[i + 1])))
  if (i < to) most = f64x2.pmax(most, f64x2.splat(magnitude(x[i])))
  return f64x2.extract_lane(f64x2.pmax(most, f64x2.splat(f64x2.extract_lane(most, 1))), 0)
}

/** Where the largest magnitude is, in a range that is not empty. */
export function indexOfLargest(x: Scalars, from: i32, to: i32): i32 {
  let best = from
  for (let i = from + 1; i < to; i++) if (magnitude(x[i]) > magnitude(x[best])) best = i
  return best
}

/** y -= C weights in the rows [from, to), where C is `count` columns from `column` on. */
export function subtractColumns(
  y: Scalars,
  column: Scalars,
  stride: i32,
  count: i32,
  weights: Scalars,
  from: i32,
  to: i32,
): void {
  for (; count >= STRIP; count -= STRIP) {
    subtractStrip(y, column, stride, STRIP, weights, from, to)
    column = column.from(STRIP * stride - 6)
    stride -= STRIP
    weights = weights.from(STRIP)
  }
  if (count == 3) subtractStrip(y, column, stride, 3, weights, from, to)
  else if (count == 2) subtractStrip(y, column, stride, 2, weights, from, to)
  else if (count == 1) subtractStrip(y, column, stride, 1, weights, from, to)
}

/** The same for up to STRIP columns. `count` is a constant at each call, so its tests are compiled away. */
// @inline
export function subtractStrip(
  y: Scalars,
  c0: Scalars,
  stride: i32,
  count: i32,
  weights: Scalars,
  from: i32,
  to: i32,
): void {
  const c1 = c0.from(stride)
  const c2 = c1.from(stride - 1)
  const c3 = c2.from(stride - 2)
  const w0 = splat(weights[0])
  const w1 = count > 1 ? splat(weights[1]) : w0
  const w2 = count > 2 ? splat(weights[2]) : w0
  const w3 = count > 3 ? splat(weights[3]) : w0
  let i = from
  for (; i + LANES <= to; i += LANES) {
    let sum = timesLanes(c0.pair(i), w0)
    if (count > 1) sum = f64x2.add(sum, timesLanes(c1.pair(i), w1))
    if (count > 2) sum = f64x2.add(sum, timesLanes(c2.pair(i), w2))
    if (count > 3) sum = f64x2.add(sum, timesLanes(c3.pair(i), w3))
    y.setPair(i, f64x2.sub(y.pair(i), sum))
  }
  if (i >= to) return
  let last = times(c0[i], weights[0])
  if (count > 1) last = plus(last, times(c1[i], weights[1]))
  if (count > 2) last = plus(last, times(c2[i], weights[2]))
  if (count > 3) last = plus(last, times(c3[i], weights[3]))
  y[i] = minus(y[i], last)
}

/** y[0..count) -= Cᵀ x over the rows [from, to), where C is a constant `count` of columns from c0 on. */
// @inline
export function subtractStripDots(
  y: Scalars,
  c0: Scalars,
  stride: i32,
  count: i32,
  x: Scalars,
  from: i32,
  to: i32,
): void {
  const c1 = c0.from(stride)
  const c2 = c1.from(stride - 1)
  const c3 = c2.from(stride - 2)
  let s0 = f64x2.splat(0)
  let s1 = s0
  let s2 = s0
  let s3 = s0
  let i = from
  for (; i + LANES <= to; i += LANES) {
    const operand = x.pair(i)
    s0 = f64x2.add(s0, timesLanes(c0.pair(i), operand))
    if (count > 1) s1 = f64x2.add(s1, timesLanes(c1.pair(i), operand))
    if (count > 2) s2 = f64x2.add(s2, timesLanes(c2.pair(i), operand))
    if (count > 3) s3 = f64x2.add(s3, timesLanes(c3.pair(i), operand))
  }
  y[0] = minus(y[0], finishDot(s0, c0, x, i, to))
  if (count > 1) y[1] = minus(y[1], finishDot(s1, c1, x, i, to))
  if (count > 2) y[2] = minus(y[2], finishDot(s2, c2, x, i, to))
  if (count > 3) y[3] = minus(y[3], finishDot(s3, c3, x, i, to))
}

// @inline
function finishDot(sums: v128, column: Scalars, x: Scalars, i: i32, to: i32): Scalar {
  return i < to ? plus(sumOfLanes(sums), times(column[i], x[i])) : sumOfLanes(sums)
}

/** The bytes of the first `columns` columns of a packed triangle, padded to whole vectors. */
// @inline
export function triangleBytes(order: i32, columns: i32): u64 {
  return ((((columns as u64) * ((2 * order - columns + 1) as u64)) >> 1) * (SCALAR_BYTES as u64) + 15) & ~15
}
