/** A column whose new direction is this small a part of its largest element has found nothing new: the rest is rounding. */
const NEGLIGIBLE = 8 * Number.EPSILON

/** The least-squares problem of GMRES, min |norm e_1 - H y|, kept triangular by Givens rotations. */
export class Hessenberg {
  private readonly columns: number[][] = []
  private readonly rotations: { cos: number; sin: number }[] = []
  private readonly rhs: number[]

  constructor(norm: number) {
    this.rhs = [norm]
  }

  get size(): number {
    return this.columns.length
  }

  /** The minimum. */
  get residual(): number {
    return Math.abs(this.rhs[this.size])
  }

  /** Adds a column, unless it makes H singular. Returns whether the Krylov space can still grow. */
  add(upper: Float64Array, subdiagonal: number): boolean {
    const { size, rhs } = this
    const column = [upper[0]]
    let largest = Math.max(Math.abs(upper[0]), subdiagonal)
    for (let k = 0; k < size; k++) {
      const { cos, sin } = this.rotations[k]
      const above = column[k]
      column[k] = cos * above + sin * upper[k + 1]
      column.push(cos * upper[k + 1] - sin * above)
      largest = Math.max(largest, Math.abs(upper[k + 1]))
    }
    const pivot = Math.hypot(column[size], subdiagonal)
    if (!(pivot > NEGLIGIBLE * largest)) return false
    const [cos, sin] = [column[size] / pivot, subdiagonal / pivot]
    column[size] = pivot
    this.columns.push(column)
    this.rotations.push({ cos, sin })
    rhs.push(-sin * rhs[size])
    rhs[size] *= cos
    return subdiagonal > NEGLIGIBLE * largest
  }

  /** The y that attained the minimum when H had so many columns. */
  solution(size: number): Float64Array {
    return backSubstitute(this.columns.slice(0, size), this.rhs)
  }
}

/** R^-1 rhs, for the upper triangle R with these columns. */
export function backSubstitute(columns: readonly ArrayLike<number>[], rhs: readonly number[]): Float64Array {
  const y = Float64Array.from(rhs.slice(0, columns.length))
  for (let k = columns.length - 1; k >= 0; k--) {
    y[k] /= columns[k][k]
    for (let above = 0; above < k; above++) y[above] -= columns[k][above] * y[k]
  }
  return y
}
