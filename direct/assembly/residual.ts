import { Matrix } from './matrix'
import { Ints, Reals } from './portable'
import { gatherLanes, LANES, magnitude, minus, Scalars, sumOfLanes, times, timesLanes } from './scalar'

/**
 * A row whose |A| |x| + |b| is below this share of the largest of x is made of rounding errors, and is measured
 * against that largest instead (Arioli, Demmel and Duff 1989). The matrix is equilibrated.
 */
const NEGLIGIBLE_ROW = 1e-9

/**
 * r = b - A x, as tasks over ranges of rows. Each finds two errors of its rows: the componentwise backward error, and
 * that of the negligible rows with a right-hand side, by their own terms. Such a row may only be in small units.
 */
@unmanaged
@final
export class Residual {
  constructor(
    readonly matrix: Matrix,
    readonly taskPtr: Ints,
    readonly b: Scalars,
    readonly x: Scalars,
    readonly largestX: f64,
    readonly r: Scalars,
    readonly errors: Reals,
  ) {}

  run(task: i32): void {
    const rowPtr = this.matrix.rowPtr
    const colIdx = this.matrix.colIdx
    const values = this.matrix.values
    const x = this.x
    let worst = 0.0
    let worstOfSmall = 0.0
    for (let row = this.taskPtr[task], last = this.taskPtr[task + 1]; row < last; row++) {
      const end = rowPtr[row + 1]
      let k = rowPtr[row]
      let sums = f64x2.splat(0)
      let sizes = sums
      for (; k + LANES <= end; k += LANES) {
        const terms = timesLanes(values.pair(k), gatherLanes(x, colIdx.from(k)))
        sums = f64x2.add(sums, terms)
        sizes = f64x2.add(sizes, f64x2.abs(terms))
      }
      let sum = minus(this.b[row], sumOfLanes(sums))
      let size = magnitude(this.b[row]) + f64x2.extract_lane(sizes, 0) + f64x2.extract_lane(sizes, 1)
      if (k < end) {
        const term = times(values[k], x[colIdx[k]])
        sum = minus(sum, term)
        size += magnitude(term)
      }
      this.r[row] = sum
      if (size < NEGLIGIBLE_ROW * this.largestX) {
        if (magnitude(this.b[row]) > 0) worstOfSmall = max(worstOfSmall, magnitude(sum) / size)
        size += this.largestX
      }
      if (!(magnitude(sum) <= worst * size))
        worst = magnitude(sum) < Infinity ? magnitude(sum) / size : Infinity
    }
    this.errors[2 * task] = worst
    this.errors[2 * task + 1] = worstOfSmall
  }
}
