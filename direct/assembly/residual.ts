import { Matrix } from './matrix'
import { Ints, Reals } from './portable'
import { magnitude, minus, Scalars, times } from './scalar'

/**
 * A row whose |A| |x| + |b| is below this share of the largest of x is made of rounding errors, and is measured
 * against that largest instead (Arioli, Demmel and Duff 1989). The matrix is equilibrated.
 */
const NEGLIGIBLE_ROW = 1e-9

/** r = b - A x, as tasks over ranges of rows. Each also finds the componentwise backward error of its rows. */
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
    for (let row = this.taskPtr[task], last = this.taskPtr[task + 1]; row < last; row++) {
      let sum = this.b[row]
      let size = magnitude(sum)
      for (let k = rowPtr[row], end = rowPtr[row + 1]; k < end; k++) {
        const term = times(values[k], x[colIdx[k]])
        sum = minus(sum, term)
        size += magnitude(term)
      }
      this.r[row] = sum
      if (size < NEGLIGIBLE_ROW * this.largestX) size += this.largestX
      if (!(magnitude(sum) <= worst * size))
        worst = magnitude(sum) < Infinity ? magnitude(sum) / size : Infinity
    }
    this.errors[task] = worst
  }
}
