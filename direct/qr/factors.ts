/*
 * A = Q [R11 R12], where R11 is the triangle of the independent columns, and the solves with it. A row of R has the
 * number of the row of A that its reflection left it in, so Q and Qᵀ work in place.
 */
import { seededRandom } from '../../base/random.ts'
import { eachIndex, type Resumable } from '../../base/resumable.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { fromTriplets } from '../../matrix/triplets.ts'
import { type LogDeterminant, signOf } from '../properties.ts'
import { qrTooLarge } from './analysis.ts'

/** The most entries of a basis of the null space. */
const MAX_NULL_ENTRIES = 3e7

export interface FrontFactors {
  /** The row of A that each row of the front is. */
  readonly slots: Int32Array
  /** Reflection k is I - v vᵀ on the rows [k, ends[k]). The v follow each other in `vectors`. */
  readonly ends: Int32Array
  readonly vectors: Float64Array
  /** Its rows of R, by columns of A. One that is higher than the one before it ends in a diagonal entry. */
  readonly rank: number
  readonly columns: Int32Array
  readonly heights: Int32Array
  readonly upper: Float64Array
}

export class QrFactors {
  rank = 0
  flops = 0
  /** Of R, and of R and the reflections. */
  entries = 0
  bytes = 0
  private readonly rows: number
  private readonly cols: number
  private readonly firstDescendant: Int32Array
  private readonly fronts: FrontFactors[] = []
  private readonly dependent: { column: number; front: number }[] = []
  private work = new Float64Array(0)

  constructor(rows: number, cols: number, firstDescendant: Int32Array) {
    this.rows = rows
    this.cols = cols
    this.firstDescendant = firstDescendant
  }

  add(front: FrontFactors, dependent: readonly number[], flops: number): void {
    for (const column of dependent) this.dependent.push({ column, front: this.fronts.length })
    this.fronts.push(front)
    this.rank += front.rank
    this.flops += flops
    this.entries += front.upper.length
    this.bytes += front.upper.byteLength + front.vectors.byteLength
    if (front.slots.length > this.work.length) this.work = new Float64Array(2 * front.slots.length)
  }

  dependentColumns(): number[] {
    return this.dependent.map(({ column }) => column)
  }

  /** Copies the elements of y that are in the rows of R into c. */
  setLeading(c: Float64Array, y: Float64Array): void {
    for (const { slots, rank } of this.fronts) for (let i = 0; i < rank; i++) c[slots[i]] = y[slots[i]]
  }

  /** c = Qᵀ c, or c = Q c. */
  applyQ(c: Float64Array, isTransposed: boolean): Resumable<void> {
    return this.eachFront(isTransposed, ({ slots, ends, vectors }) => {
      const w = this.work
      for (let i = 0; i < slots.length; i++) w[i] = c[slots[i]]
      for (let step = 0, at = isTransposed ? 0 : vectors.length; step < ends.length; step++) {
        const k = isTransposed ? step : ends.length - 1 - step
        const end = ends[k]
        const offset = isTransposed ? at - k : at - end
        at += isTransposed ? end - k : k - end
        let weight = 0
        for (let i = k; i < end; i++) weight += vectors[offset + i] * w[i]
        for (let i = k; i < end; i++) w[i] -= weight * vectors[offset + i]
      }
      for (let i = 0; i < slots.length; i++) c[slots[i]] = w[i]
    })
  }

  /** R11⁻¹ c, with zeros for the dependent columns. */
  *solveR(c: Float64Array): Resumable<Float64Array> {
    const x = new Float64Array(this.cols)
    yield* this.eachFront(false, (front) => this.substitute(front, x, c))
    return x
  }

  /** R11⁻ᵀ b, with zeros in the rows that R lacks. */
  *solveRTransposed(given: Float64Array): Resumable<Float64Array> {
    const [b, y] = [given.slice(), new Float64Array(this.rows)]
    yield* this.eachFront(true, ({ slots, columns, heights, upper }) => {
      const w = this.work
      for (let j = 0, at = 0, known = 0; j < columns.length; at += heights[j++]) {
        let rest = b[columns[j]]
        for (let i = 0; i < known; i++) rest -= upper[at + i] * w[i]
        if (heights[j] === known) b[columns[j]] = rest
        else y[slots[known]] = w[known] = rest / upper[at + known++]
      }
    })
    return y
  }

  /** An estimate from above of the least singular value of R11, by two steps of inverse iteration. */
  *leastSingularValue(): Resumable<number> {
    const random = seededRandom(1)
    const normOf = (x: Float64Array): number =>
      Math.sqrt(x.reduce((sum, element) => sum + element * element, 0))
    let x: Float64Array = new Float64Array(this.cols).map(() => random() - 0.5)
    let estimate = Infinity
    for (let step = 0; step < 2 && this.rank > 0; step++) {
      const y = yield* this.solveRTransposed(x)
      const size = normOf(y)
      x = yield* this.solveR(y.map((element) => element / size))
      estimate = 1 / normOf(x) || 0
    }
    return estimate
  }

  /**
   * A basis of the null space, as the columns of a matrix: one for each dependent column, times `scale` by rows.
   * Elements that are under the share `noise` of their vector's largest are left out.
   */
  *nullBasis(scale: Float64Array, noise: number): Resumable<CsrMatrix> {
    const { fronts, dependent } = this
    const x = new Float64Array(this.cols)
    const [rowIdx, colIdx, values]: number[][] = [[], [], []]
    yield* eachIndex(dependent.length, (k) => {
      // Only the fronts below a column's own can have entries in it.
      const below = fronts.slice(this.firstDescendant[dependent[k].front], dependent[k].front + 1).reverse()
      let largest = 0
      const move = (col: number): void => {
        if (Math.abs(x[col]) > noise * largest || (x[col] !== 0 && col === dependent[k].column)) {
          rowIdx.push(col)
          colIdx.push(k)
          values.push(scale[col] * x[col])
        }
        x[col] = 0
      }
      x[dependent[k].column] = 1
      for (const front of below) this.substitute(front, x)
      for (const { columns } of below)
        for (const col of columns) largest = Math.max(largest, Math.abs(x[col]))
      for (const { columns } of below) columns.forEach(move)
      if (values.length > MAX_NULL_ENTRIES) throw qrTooLarge()
      return below.reduce((work, { upper }) => work + upper.length, 0)
    })
    return fromTriplets({ rows: this.cols, cols: dependent.length, rowIdx, colIdx, values })
  }

  /** Of a square matrix. */
  logDeterminant(): LogDeterminant {
    if (this.rank < this.cols) return { sign: 0, value: -Infinity }
    const rowOfColumn = new Int32Array(this.cols)
    let [sign, value] = [1, 0]
    for (const { slots, ends, columns, heights, upper } of this.fronts) {
      if (ends.length % 2 === 1) sign = -sign
      for (let j = 0, at = 0, known = 0; j < columns.length; at += heights[j++]) {
        if (heights[j] === known) continue
        sign *= Math.sign(upper[at + known])
        value += Math.log(Math.abs(upper[at + known]))
        rowOfColumn[columns[j]] = slots[known++]
      }
    }
    return { sign: sign * signOf(rowOfColumn), value }
  }

  /** Solves a front's rows of R x = c, or of R x = 0, once x is known in all but its independent columns. */
  private substitute(
    { slots, rank, columns, heights, upper }: FrontFactors,
    x: Float64Array,
    c?: Float64Array,
  ): void {
    const w = this.work
    for (let i = 0; i < rank; i++) w[i] = c ? c[slots[i]] : 0
    for (let j = columns.length - 1, at = upper.length; j >= 0; j--) {
      const above = j > 0 ? heights[j - 1] : 0
      at -= heights[j]
      if (heights[j] > above) x[columns[j]] = w[above] / upper[at + above]
      const element = x[columns[j]]
      if (element !== 0) for (let i = 0; i < above; i++) w[i] -= element * upper[at + i]
    }
  }

  private *eachFront(isAscending: boolean, visit: (front: FrontFactors) => void): Resumable<void> {
    const { fronts } = this
    yield* eachIndex(fronts.length, (step) => {
      const front = fronts[isAscending ? step : fronts.length - 1 - step]
      visit(front)
      return front.upper.length + front.vectors.length
    })
  }
}
