/* Operations on the ranges of a batch, two elements at a time, and on a list of rows. */
import { RowBatch, Vectors } from './abi.generated'
import { Reals, sumOfLanes } from './arrays'

export const enum Elementwise {
  /** z = a x + b y */
  Combine,
  /** z = a x */
  Scale,
  /** z = x y */
  Product,
}

export function combine(args: Vectors, batch: RowBatch): void {
  elementwise(Elementwise.Combine, batch, args.z, args.a[0], args.x, args.b[0], args.y)
}

export function scale(args: Vectors, batch: RowBatch): void {
  scaleInto(batch, args.z, args.a[0], args.x)
}

export function scaleInto(batch: RowBatch, z: Reals, a: f64, x: Reals): void {
  elementwise(Elementwise.Scale, batch, z, a, x, 0, x)
}

export function product(args: Vectors, batch: RowBatch): void {
  elementwise(Elementwise.Product, batch, args.z, 0, args.x, 0, args.y)
}

// @inline
function elementwise(kind: Elementwise, batch: RowBatch, z: Reals, a: f64, x: Reals, b: f64, y: Reals): void {
  const bothA = f64x2.splat(a)
  const bothB = f64x2.splat(b)
  for (let range = 0; range < batch.count; range++) {
    let i = batch.rows[2 * range]
    const end = i + batch.rows[2 * range + 1]
    for (; i < end - 7; i += 8) {
      const to = z.address(i)
      const u = x.address(i)
      const v = y.address(i)
      v128.store(to, result(kind, bothA, v128.load(u), bothB, v128.load(v)))
      v128.store(to, result(kind, bothA, v128.load(u, 16), bothB, v128.load(v, 16)), 16)
      v128.store(to, result(kind, bothA, v128.load(u, 32), bothB, v128.load(v, 32)), 32)
      v128.store(to, result(kind, bothA, v128.load(u, 48), bothB, v128.load(v, 48)), 48)
    }
    for (; i < end; i++)
      z[i] = f64x2.extract_lane(result(kind, bothA, f64x2.splat(x[i]), bothB, f64x2.splat(y[i])), 0)
  }
}

// @inline
function result(kind: Elementwise, a: v128, x: v128, b: v128, y: v128): v128 {
  if (kind == Elementwise.Product) return f64x2.mul(x, y)
  return kind == Elementwise.Scale ? f64x2.mul(a, x) : f64x2.add(f64x2.mul(a, x), f64x2.mul(b, y))
}

/** The batch's part of x . y */
export function dot(args: Vectors, batch: RowBatch): void {
  args.sums[batch.slot] = dotOf(batch, args.x, args.y)
}

export function dotOf(batch: RowBatch, x: Reals, y: Reals): f64 {
  let sum: f64 = 0
  for (let range = 0; range < batch.count; range++) {
    const first = batch.rows[2 * range]
    sum += dotOfRange(x.from(first), y.from(first), batch.rows[2 * range + 1])
  }
  return sum
}

// @inline
export function dotOfRange(x: Reals, y: Reals, length: i32): f64 {
  let s0 = f64x2.splat(0)
  let s1 = s0
  let s2 = s0
  let s3 = s0
  let rest: f64 = 0
  let i = 0
  for (; i < length - 7; i += 8) {
    s0 = f64x2.add(s0, f64x2.mul(x.pair(i), y.pair(i)))
    s1 = f64x2.add(s1, f64x2.mul(v128.load(x.address(i), 16), v128.load(y.address(i), 16)))
    s2 = f64x2.add(s2, f64x2.mul(v128.load(x.address(i), 32), v128.load(y.address(i), 32)))
    s3 = f64x2.add(s3, f64x2.mul(v128.load(x.address(i), 48), v128.load(y.address(i), 48)))
  }
  for (; i < length; i++) rest += x[i] * y[i]
  return rest + sumOfLanes(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)))
}

/** z = 0 at the listed rows. */
export function clearRows(args: Vectors, batch: RowBatch): void {
  for (let k = 0, z = args.z, rows = batch.rows, count = batch.count; k < count; k++) z[rows[k]] = 0
}
