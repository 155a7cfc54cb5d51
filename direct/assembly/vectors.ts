/* Operations on several long vectors at once, as tasks over ranges of rows. direct/vectors.ts poses them. */
import { clear, copy } from './columns'
import { Ints } from './portable'
import {
  conjugateLanes,
  fromReal,
  gatherLanes,
  LANES,
  plus,
  Scalars,
  scalarsAt,
  splat,
  sumOfLanes,
  times,
  timesLanes,
} from './scalar'

/** The rows that are taken together: four vectors' worth stay in the first-level cache. As in direct/vectors.ts. */
// @inline
const TILE_ROWS = 512

/** The fields are words that the host writes, in this order. Dense operations take whole vector registers of rows. */
@unmanaged
@final
export class VectorOperation {
  rows: i32
  taskRows: i32
  /** The addresses of the vectors X and Y. */
  x: Ints
  xCount: i32
  y: Ints
  yCount: i32
  /** A small matrix by columns, or the values of a sparse one. */
  values: Scalars
  /** For each thread, a tile for each vector of Y and one more. */
  work: Scalars
  rowPtr: Ints
  colIdx: Ints

  /** Xᴴ Y over one task's rows, into that task's own small matrix. */
  project(task: i32): void {
    const xCount = this.xCount
    const result = this.values.from(task * xCount * this.yCount)
    clear(result, 0, xCount * this.yCount)
    for (let from = task * this.taskRows, end = this.endOf(task); from < end; from += TILE_ROWS) {
      for (let i = 0; i < xCount; i += 4)
        for (let j = 0; j < this.yCount; j += 2) this.addDots(result, i, j, from, min(from + TILE_ROWS, end))
    }
  }

  /** Y = X values. A tile is finished before it is written, so X and Y may share vectors. */
  combine(task: i32, thread: i32): void {
    const tiles = this.work.from(thread * (this.yCount + 1) * TILE_ROWS)
    for (let from = task * this.taskRows, end = this.endOf(task); from < end; from += TILE_ROWS) {
      const rows = min(TILE_ROWS, end - from)
      for (let j = 0; j <= this.yCount; j++) clear(tiles.from(j * TILE_ROWS), 0, rows)
      for (let i = 0; i < this.xCount; i += 4)
        for (let j = 0; j < this.yCount; j += 2) this.addTerms(tiles.from(j * TILE_ROWS), i, j, from, rows)
      for (let j = 0; j < this.yCount; j++) copy(this.yAt(j).from(from), tiles.from(j * TILE_ROWS), 0, rows)
    }
  }

  /** Y = A X. A tile of the matrix is read from memory once for all the vectors. */
  multiply(task: i32): void {
    for (let from = task * this.taskRows, end = this.endOf(task); from < end; from += TILE_ROWS) {
      for (let j = 0; j < this.yCount; j++)
        this.multiplyRows(this.yAt(j), this.xAt(j), from, min(from + TILE_ROWS, end))
    }
  }

  private multiplyRows(y: Scalars, x: Scalars, from: i32, to: i32): void {
    const rowPtr = this.rowPtr
    const colIdx = this.colIdx
    const values = this.values
    for (let row = from, k = rowPtr[from]; row < to; row++) {
      const end = rowPtr[row + 1]
      let sums = f64x2.splat(0)
      for (; k + LANES <= end; k += LANES)
        sums = f64x2.add(sums, timesLanes(values.pair(k), gatherLanes(x, colIdx.from(k))))
      y[row] = k < end ? plus(sumOfLanes(sums), times(values[k], x[colIdx[k]])) : sumOfLanes(sums)
      k = end
    }
  }

  /** Adds the products of the four vectors from X(i) with the two from Y(j). */
  private addDots(result: Scalars, i: i32, j: i32, from: i32, to: i32): void {
    const x0 = this.xAt(i)
    const x1 = this.xAt(i + 1)
    const x2 = this.xAt(i + 2)
    const x3 = this.xAt(i + 3)
    const y0 = this.yAt(j)
    const y1 = this.yAt(j + 1)
    let s00 = f64x2.splat(0)
    let s10 = s00
    let s20 = s00
    let s30 = s00
    let s01 = s00
    let s11 = s00
    let s21 = s00
    let s31 = s00
    let row = from
    do {
      const b0 = y0.pair(row)
      const b1 = y1.pair(row)
      const a0 = conjugateLanes(x0.pair(row))
      s00 = f64x2.add(s00, timesLanes(a0, b0))
      s01 = f64x2.add(s01, timesLanes(a0, b1))
      const a1 = conjugateLanes(x1.pair(row))
      s10 = f64x2.add(s10, timesLanes(a1, b0))
      s11 = f64x2.add(s11, timesLanes(a1, b1))
      const a2 = conjugateLanes(x2.pair(row))
      s20 = f64x2.add(s20, timesLanes(a2, b0))
      s21 = f64x2.add(s21, timesLanes(a2, b1))
      const a3 = conjugateLanes(x3.pair(row))
      s30 = f64x2.add(s30, timesLanes(a3, b0))
      s31 = f64x2.add(s31, timesLanes(a3, b1))
      row += LANES
    } while (row < to)
    this.addDot(result, i, j, s00)
    this.addDot(result, i + 1, j, s10)
    this.addDot(result, i + 2, j, s20)
    this.addDot(result, i + 3, j, s30)
    this.addDot(result, i, j + 1, s01)
    this.addDot(result, i + 1, j + 1, s11)
    this.addDot(result, i + 2, j + 1, s21)
    this.addDot(result, i + 3, j + 1, s31)
  }

  // @inline
  private addDot(result: Scalars, i: i32, j: i32, sums: v128): void {
    const at = j * this.xCount + i
    if (i < this.xCount && j < this.yCount) result[at] = plus(result[at], sumOfLanes(sums))
  }

  /** Adds the terms of the four vectors from X(i) to the tiles of the two from Y(j). */
  private addTerms(first: Scalars, i: i32, j: i32, from: i32, rows: i32): void {
    const second = first.from(TILE_ROWS)
    const x0 = this.xAt(i).from(from)
    const x1 = this.xAt(i + 1).from(from)
    const x2 = this.xAt(i + 2).from(from)
    const x3 = this.xAt(i + 3).from(from)
    const w00 = this.weight(i, j)
    const w10 = this.weight(i + 1, j)
    const w20 = this.weight(i + 2, j)
    const w30 = this.weight(i + 3, j)
    const w01 = this.weight(i, j + 1)
    const w11 = this.weight(i + 1, j + 1)
    const w21 = this.weight(i + 2, j + 1)
    const w31 = this.weight(i + 3, j + 1)
    let row = 0
    do {
      const a0 = x0.pair(row)
      const a1 = x1.pair(row)
      const a2 = x2.pair(row)
      const a3 = x3.pair(row)
      first.setPair(
        row,
        f64x2.add(first.pair(row), f64x2.add(terms(a0, w00, a1, w10), terms(a2, w20, a3, w30))),
      )
      second.setPair(
        row,
        f64x2.add(second.pair(row), f64x2.add(terms(a0, w01, a1, w11), terms(a2, w21, a3, w31))),
      )
      row += LANES
    } while (row < rows)
  }

  // @inline
  private weight(i: i32, j: i32): v128 {
    return splat(i < this.xCount && j < this.yCount ? this.values[j * this.xCount + i] : fromReal(0))
  }

  /* A group of vectors that runs past the last one repeats it. */

  // @inline
  private xAt(i: i32): Scalars {
    return scalarsAt(this.x[min(i, this.xCount - 1)])
  }

  // @inline
  private yAt(j: i32): Scalars {
    return scalarsAt(this.y[min(j, this.yCount - 1)])
  }

  // @inline
  private endOf(task: i32): i32 {
    return min((task + 1) * this.taskRows, this.rows)
  }
}

// @inline
function terms(a: v128, u: v128, b: v128, v: v128): v128 {
  return f64x2.add(timesLanes(a, u), timesLanes(b, v))
}
