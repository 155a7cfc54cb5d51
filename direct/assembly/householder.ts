/* Householder reflections I - v vᵀ of the real columns of a front. direct/qr/front.ts says which. */
import { Ints, Reals, sumOfLanes } from '../../kernels/assembly/arrays'

/** The 2-norm of the elements [from, to) of a column whose squares are in range. */
export function columnNorm(column: Reals, from: i32, to: i32): f64 {
  return sqrt(dot(column, column, from, to))
}

/** Replaces the elements [from, to), which have this norm, with the v that takes them to (r, 0, ...). Returns r. */
export function makeReflector(column: Reals, from: i32, to: i32, norm: f64): f64 {
  const first = column[from]
  const r = first > 0 ? -norm : norm
  const factor = 1 / (sqrt(norm) * sqrt(norm + abs(first)))
  column[from] = first - r
  for (let i = from; i < to; i++) column[i] *= factor
  return r
}

/** Applies some reflections in turn. Each is three words: the address of its column, and its range of rows. */
export function reflectColumn(column: Reals, reflectors: Ints, first: i32, end: i32): void {
  for (let k = 3 * first; k < 3 * end; k += 3) {
    const v = changetype<Reals>(reflectors[k])
    const to = reflectors[k + 2]
    let i = reflectors[k + 1]
    const weight = dot(v, column, i, to)
    for (const weights = f64x2.splat(weight); i + 2 <= to; i += 2) subtract(column, i, v.pair(i), weights)
    if (i < to) column[i] -= weight * v[i]
  }
}

/** A panel of reflections, and the columns that tasks apply it to. The fields are words that the host writes. */
@unmanaged
@final
export class Reflection {
  reflectors: Ints
  count: i32
  /** Their addresses. */
  columns: Ints
  columnCount: i32
  taskColumns: i32

  run(task: i32): void {
    const end = min((task + 1) * this.taskColumns, this.columnCount)
    let j = task * this.taskColumns
    for (; j + 4 <= end; j += 4)
      for (let k = 0; k < this.count; k++) reflectFour(this.columns.from(j), this.reflectors.from(3 * k))
    for (; j < end; j++) reflectColumn(changetype<Reals>(this.columns[j]), this.reflectors, 0, this.count)
  }
}

function reflectFour(columns: Ints, reflector: Ints): void {
  const v = changetype<Reals>(reflector[0])
  const from = reflector[1]
  const to = reflector[2]
  const c0 = changetype<Reals>(columns[0])
  const c1 = changetype<Reals>(columns[1])
  const c2 = changetype<Reals>(columns[2])
  const c3 = changetype<Reals>(columns[3])
  // With an odd count of rows, the first is taken alone.
  const even = from + ((to - from) & 1)
  const head = even > from ? v[from] : 0
  let s0 = f64x2(head * c0[from], 0)
  let s1 = f64x2(head * c1[from], 0)
  let s2 = f64x2(head * c2[from], 0)
  let s3 = f64x2(head * c3[from], 0)
  for (let i = even; i < to; i += 2) {
    const pair = v.pair(i)
    s0 = f64x2.add(s0, f64x2.mul(pair, c0.pair(i)))
    s1 = f64x2.add(s1, f64x2.mul(pair, c1.pair(i)))
    s2 = f64x2.add(s2, f64x2.mul(pair, c2.pair(i)))
    s3 = f64x2.add(s3, f64x2.mul(pair, c3.pair(i)))
  }
  c0[from] -= head * sumOfLanes(s0)
  c1[from] -= head * sumOfLanes(s1)
  c2[from] -= head * sumOfLanes(s2)
  c3[from] -= head * sumOfLanes(s3)
  s0 = f64x2.splat(sumOfLanes(s0))
  s1 = f64x2.splat(sumOfLanes(s1))
  s2 = f64x2.splat(sumOfLanes(s2))
  s3 = f64x2.splat(sumOfLanes(s3))
  for (let i = even; i < to; i += 2) {
    const pair = v.pair(i)
    subtract(c0, i, pair, s0)
    subtract(c1, i, pair, s1)
    subtract(c2, i, pair, s2)
    subtract(c3, i, pair, s3)
  }
}

// @inline
function subtract(column: Reals, i: i32, pair: v128, weights: v128): void {
  column.setPair(i, f64x2.sub(column.pair(i), f64x2.mul(pair, weights)))
}

// @inline
function dot(x: Reals, y: Reals, from: i32, to: i32): f64 {
  let sums = f64x2.splat(0)
  let i = from
  for (; i + 2 <= to; i += 2) sums = f64x2.add(sums, f64x2.mul(x.pair(i), y.pair(i)))
  return i < to ? sumOfLanes(sums) + x[i] * y[i] : sumOfLanes(sums)
}
