import { determinantOf } from './pivoting'
import { Ints, Reals } from './portable'
import { fromReal, magnitude, minus, mirror, plus, reciprocal, Scalars, times } from './scalar'

/** The pivots of P A Q = L D U for a diagonal block of the matrix. */
@unmanaged
@final
export class Pivots {
  constructor(
    readonly size: i32,
    /** Pivot p lies in row rowOf[p] and column colOf[p] of the block. */
    readonly rowOf: Ints,
    readonly colOf: Ints,
    readonly diagonal: Scalars,
    /** D(p + 1, p), and absent where there are no 2x2 pivots. */
    readonly subdiagonal: Scalars,
    /** The same two for the inverse of D, in which a zero pivot stays zero. */
    readonly inverse: Scalars,
    readonly inverseSubdiagonal: Scalars,
  ) {}

  // @inline
  startsPair(p: i32): bool {
    return changetype<usize>(this.subdiagonal) != 0 && magnitude(this.subdiagonal[p]) != 0
  }

  /** Fills the inverse, and returns the size of the smallest pivot. */
  invert(): f64 {
    const d = this.diagonal
    let smallest = Infinity
    for (let p = 0; p < this.size; p++) {
      const size = this.sizeOf(p)
      if (!(size >= smallest)) smallest = size > 0 ? size : 0
      if (this.startsPair(p)) {
        const factor = reciprocal(determinantOf(d[p], this.subdiagonal[p], d[p + 1]))
        this.inverse[p] = times(d[p + 1], factor)
        this.inverse[p + 1] = times(d[p], factor)
        this.inverseSubdiagonal[p] = minus(fromReal(0), times(this.subdiagonal[p], factor))
        p++
      } else this.inverse[p] = size == 0 ? fromReal(0) : reciprocal(d[p])
    }
    return smallest
  }

  /** x = D⁻¹ x for the pivots [from, to), which part no pair. */
  // @inline
  divide(x: Scalars, from: i32, to: i32): void {
    const inverse = this.inverse
    for (let p = from; p < to; p++) {
      if (this.startsPair(p)) {
        const first = x[p]
        const b = this.inverseSubdiagonal[p]
        x[p] = plus(times(inverse[p], first), times(mirror(b), x[p + 1]))
        p++
        x[p] = plus(times(b, first), times(inverse[p], x[p]))
      } else x[p] = times(inverse[p], x[p])
    }
  }

  /**
   * Makes zeros of the pivots that are zero to rounding, and counts them. Pivot p is uᵀ A v, where uᵀ is row p of L⁻¹
   * and v is column p of U⁻¹, so errors of `tolerance` in A move it by about tolerance |u| |v|. The arrays are
   * estimates of the squares of those norms. No pivot above `suspect` is dropped.
   */
  dropRounding(rowNorms: Reals, columnNorms: Reals, tolerance: f64, suspect: f64): i32 {
    let zeros = 0
    for (let p = 0; p < this.size; p++) {
      const last = this.startsPair(p) ? p + 1 : p
      const reach = sqrt(min(rowNorms[p], rowNorms[last])) * sqrt(min(columnNorms[p], columnNorms[last]))
      if (!(this.sizeOf(p) > suspect || this.sizeOf(p) > tolerance * reach)) {
        if (last > p) this.subdiagonal[p] = fromReal(0)
        this.diagonal[p] = fromReal(0)
        this.diagonal[last] = fromReal(0)
        zeros += last + 1 - p
      }
      p = last
    }
    this.invert()
    return zeros
  }

  /** About the least singular value of the pivot that starts at p. */
  // @inline
  private sizeOf(p: i32): f64 {
    const d = this.diagonal
    if (!this.startsPair(p)) return magnitude(d[p])
    const b = this.subdiagonal[p]
    return (
      magnitude(determinantOf(d[p], b, d[p + 1])) /
      max(magnitude(b), max(magnitude(d[p]), magnitude(d[p + 1])))
    )
  }
}
