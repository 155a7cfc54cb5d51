/* Operations between a vector and a growing basis. Several basis vectors at a time share each load of the vector. */
import { Basis, RowBatch } from './abi.generated'
import { Reals, sumOfLanes } from './arrays'
import { scaleInto } from './vectors'

// @inline
function vectorOf(basis: Basis, k: i32): Reals {
  return basis.vectors.from(k * basis.stride)
}

/** The batch's part of each basis vector's dot product with x, in row `slot` of `weights`. */
export function project(basis: Basis, batch: RowBatch): void {
  const size = basis.size[0] as i32
  let k = 0
  for (; k < size - 3; k += 4) dots(4, basis, batch, k)
  if (size - k == 3) dots(3, basis, batch, k)
  else if (size - k == 2) dots(2, basis, batch, k)
  else if (size - k == 1) dots(1, basis, batch, k)
}

// @inline
function dots(count: i32, basis: Basis, batch: RowBatch, k: i32): void {
  const x = basis.x
  const v = vectorOf(basis, k)
  const apart = (basis.stride as usize) << 3
  let s0 = f64x2.splat(0)
  let s1 = s0
  let s2 = s0
  let s3 = s0
  for (let range = 0; range < batch.count; range++) {
    for (let i = batch.rows[2 * range], end = i + batch.rows[2 * range + 1]; i < end; i++) {
      // Single elements lead up to a cache line, and finish the range.
      if (!(i & 7)) {
        for (; i < end - 7; i += 8) {
          const x0 = x.pair(i)
          const x1 = v128.load(x.address(i), 16)
          const x2 = v128.load(x.address(i), 32)
          const x3 = v128.load(x.address(i), 48)
          s0 = f64x2.add(s0, dotOfLine(x0, x1, x2, x3, v.address(i)))
          if (count > 1) s1 = f64x2.add(s1, dotOfLine(x0, x1, x2, x3, v.address(i) + apart))
          if (count > 2) s2 = f64x2.add(s2, dotOfLine(x0, x1, x2, x3, v.address(i) + 2 * apart))
          if (count > 3) s3 = f64x2.add(s3, dotOfLine(x0, x1, x2, x3, v.address(i) + 3 * apart))
        }
        if (i == end) break
      }
      const own = v128.load64_zero(x.address(i))
      s0 = f64x2.add(s0, f64x2.mul(own, v128.load64_zero(v.address(i))))
      if (count > 1) s1 = f64x2.add(s1, f64x2.mul(own, v128.load64_zero(v.address(i) + apart)))
      if (count > 2) s2 = f64x2.add(s2, f64x2.mul(own, v128.load64_zero(v.address(i) + 2 * apart)))
      if (count > 3) s3 = f64x2.add(s3, f64x2.mul(own, v128.load64_zero(v.address(i) + 3 * apart)))
    }
  }
  const sums = basis.weights.from(batch.slot * basis.capacity + k)
  sums[0] = sumOfLanes(s0)
  if (count > 1) sums[1] = sumOfLanes(s1)
  if (count > 2) sums[2] = sumOfLanes(s2)
  if (count > 3) sums[3] = sumOfLanes(s3)
}

// @inline
function dotOfLine(x0: v128, x1: v128, x2: v128, x3: v128, line: usize): v128 {
  return f64x2.add(
    f64x2.add(f64x2.mul(x0, v128.load(line)), f64x2.mul(x1, v128.load(line, 16))),
    f64x2.add(f64x2.mul(x2, v128.load(line, 32)), f64x2.mul(x3, v128.load(line, 48))),
  )
}

/** x -= the sum of the basis vectors times their weights. It starts with the last, which `project` left in the cache. */
export function expand(basis: Basis, batch: RowBatch): void {
  let left = basis.size[0] as i32
  for (; left >= 6; left -= 6) subtract(6, basis, batch, left - 6)
  if (left >= 3) subtract(3, basis, batch, (left -= 3))
  if (left == 2) subtract(2, basis, batch, 0)
  else if (left == 1) subtract(1, basis, batch, 0)
}

// @inline
function subtract(count: i32, basis: Basis, batch: RowBatch, k: i32): void {
  const x = basis.x
  const v = vectorOf(basis, k)
  const apart = (basis.stride as usize) << 3
  const w0 = f64x2.splat(basis.weights[k])
  const w1 = count > 1 ? f64x2.splat(basis.weights[k + 1]) : w0
  const w2 = count > 2 ? f64x2.splat(basis.weights[k + 2]) : w0
  const w3 = count > 3 ? f64x2.splat(basis.weights[k + 3]) : w0
  const w4 = count > 3 ? f64x2.splat(basis.weights[k + 4]) : w0
  const w5 = count > 3 ? f64x2.splat(basis.weights[k + 5]) : w0
  for (let range = 0; range < batch.count; range++) {
    for (let i = batch.rows[2 * range], end = i + batch.rows[2 * range + 1]; i < end; i++) {
      if (!(i & 7)) {
        for (; i < end - 7; i += 8) {
          const to = x.address(i)
          const at = v.address(i)
          v128.store(to, reduced(count, v128.load(to), at, apart, 0, w0, w1, w2, w3, w4, w5))
          v128.store(to, reduced(count, v128.load(to, 16), at, apart, 16, w0, w1, w2, w3, w4, w5), 16)
          v128.store(to, reduced(count, v128.load(to, 32), at, apart, 32, w0, w1, w2, w3, w4, w5), 32)
          v128.store(to, reduced(count, v128.load(to, 48), at, apart, 48, w0, w1, w2, w3, w4, w5), 48)
        }
        if (i == end) break
      }
      for (let j = k; j < k + count; j++) x[i] -= basis.weights[j] * vectorOf(basis, j)[i]
    }
  }
}

/** A pair of x, less the weighted pairs that are `bytes` into the line `at` of `count` basis vectors. */
// @inline
// prettier-ignore
function reduced(count: i32, x: v128, at: usize, apart: usize, bytes: usize, w0: v128, w1: v128, w2: v128, w3: v128, w4: v128, w5: v128): v128 {
  x = f64x2.sub(x, f64x2.mul(w0, v128.load(at + bytes)))
  if (count > 1) x = f64x2.sub(x, f64x2.mul(w1, v128.load(at + apart + bytes)))
  if (count > 2) x = f64x2.sub(x, f64x2.mul(w2, v128.load(at + 2 * apart + bytes)))
  if (count > 3) x = f64x2.sub(x, f64x2.mul(w3, v128.load(at + 3 * apart + bytes)))
  if (count > 3) x = f64x2.sub(x, f64x2.mul(w4, v128.load(at + 4 * apart + bytes)))
  if (count > 3) x = f64x2.sub(x, f64x2.mul(w5, v128.load(at + 5 * apart + bytes)))
  return x
}

/** The last basis vector = a x. */
export function append(basis: Basis, batch: RowBatch): void {
  scaleInto(batch, vectorOf(basis, (basis.size[0] as i32) - 1), basis.a[0], basis.x)
}
