/* The pseudoinverse of a real matrix that is not wide, and of its transpose, from a QR factorisation that finds its rank. */
import { allowedError } from '../../base/accuracy.ts'
import { seededRandom } from '../../base/random.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { rowSizes } from '../../matrix/norms.ts'
import { largestOf } from '../../matrix/scaling.ts'
import { multiply } from '../../matrix/structure.ts'
import { findScales, fitScales, rescaled, type Scales, spreadOf } from '../../matrix/units.ts'
import type { Job, Machine } from '../machine.ts'
import { analyseQr, type QrAnalysis } from './analysis.ts'
import { AugmentedSystem, type Estimated } from './augmented.ts'
import { factoriseWithout, findRank, type ScaledQr, toleranceFor } from './rank.ts'

/** Rows whose sizes differ by more than this factor are pivoted, and the rank is found with them made even. */
const MAX_ROW_SPREAD = 1e3

/** The most that an element of a null vector can be of the largest, and yet be taken for rounding. */
const MAX_NULL_NOISE = 1e-9

export class Pseudoinverse {
  readonly qr: ScaledQr
  /** What the rows of a regular square matrix were multiplied by before it was factorised, if anything. */
  readonly rowScale?: Float64Array
  /** False if the factors cannot be relied on: R11 is singular to rounding, or a known solution was not recovered. */
  isReliable: boolean
  private readonly machine: Machine
  private readonly system: AugmentedSystem
  /** The factors that found the rank. */
  private readonly ranking: ScaledQr
  private readonly tolerance: number
  /** A basis of the null space, and its own factors, once a solve has needed them. */
  private basis?: CsrMatrix
  private nullSystem?: AugmentedSystem

  static *of(machine: Machine, A: CsrMatrix, analysis: QrAnalysis): Job<Pseudoinverse> {
    const scales = spreadOf(rowSizes(A)) > MAX_ROW_SPREAD ? yield* findScales(A) : undefined
    if (!scales || spreadOf(scales.rows) <= MAX_ROW_SPREAD) {
      const qr = yield* findRank(machine, A, analysis)
      return new Pseudoinverse(machine, A, qr, qr)
    }
    // Beside a heavy row, all the others look like rounding. The rank does not depend on the weights of the rows.
    const evenRows = rescaled(A, scales.rows)
    let ranking: ScaledQr | undefined
    if (A.rows === A.cols) {
      // Nor does the solution of a regular system.
      ranking = yield* findRank(machine, evenRows, analysis)
      if (ranking.factors.rank === A.cols)
        return new Pseudoinverse(machine, evenRows, ranking, ranking, undefined, scales.rows)
      // Rows and columns that both change units by blocks can make a regular matrix look singular.
      const { rows } = yield* fitScales(A)
      const fitted = rescaled(A, rows)
      const qr = yield* findRank(machine, fitted, analysis)
      if (qr.factors.rank === A.cols && qr.least > toleranceFor(A))
        return new Pseudoinverse(machine, fitted, qr, qr, undefined, rows)
    }
    let qr = ranking ? undefined : yield* factoriseWithout(machine, A, analysis, [])
    if (qr && qr.factors.rank === A.cols && qr.least > toleranceFor(A)) ranking = qr
    ranking ??= yield* findRank(machine, evenRows, analysis)
    if (!qr || ranking.factors.rank < A.cols)
      qr = yield* factoriseWithout(machine, A, analysis, ranking.factors.dependentColumns())
    const inverse = new Pseudoinverse(machine, A, qr, ranking, scales)
    inverse.isReliable &&= yield* inverse.recovers(A, scales)
    return inverse
  }

  private constructor(
    machine: Machine,
    A: CsrMatrix,
    qr: ScaledQr,
    ranking: ScaledQr,
    scales?: Scales,
    rowScale?: Float64Array,
  ) {
    this.machine = machine
    this.qr = qr
    this.rowScale = rowScale
    this.ranking = ranking
    this.tolerance = toleranceFor(A)
    this.system = new AugmentedSystem(A, qr, scales)
    this.isReliable = ranking.least > this.tolerance / 100 && qr.factors.rank === ranking.factors.rank
  }

  get rank(): number {
    return this.ranking.factors.rank
  }

  /** A⁺ b */
  *apply(b: Float64Array, refine: boolean): Job<Estimated> {
    const basic = yield* this.system.solve('x', { b: this.weighted(b) }, refine)
    const { vector, error } = yield* this.withoutNullSpace(basic.vector, refine)
    return { vector, error: Math.max(error, basic.error) }
  }

  /** A⁺ᵀ b */
  *applyTransposed(b: Float64Array, refine: boolean): Job<Estimated> {
    const reachable = yield* this.withoutNullSpace(b, refine)
    const { vector, error } = yield* this.system.solve('r', { c: reachable.vector }, refine)
    return { vector: this.weighted(vector), error: Math.max(error, reachable.error) }
  }

  /** What is left of b after its least-squares fit by the columns of A. */
  residualOf(b: Float64Array): Job<Estimated> {
    return this.system.solve('r', { b }, true)
  }

  /** As the columns of a matrix. They are not orthogonal. */
  *nullBasis(): Job<CsrMatrix> {
    const { factors, scale, least } = this.ranking
    // In a column in small units, rounding would be magnified into an element that the shortest solution depends on.
    const noise = Math.min(MAX_NULL_NOISE, Math.max(this.tolerance, (16 * Number.EPSILON) / least))
    return (this.basis ??= yield* factors.nullBasis(scale, noise))
  }

  private weighted(v: Float64Array): Float64Array {
    const { rowScale } = this
    return rowScale ? v.map((element, row) => element * rowScale[row]) : v
  }

  /** What is left of x after its least-squares fit by the null vectors. */
  private *withoutNullSpace(x: Float64Array, refine: boolean): Job<Estimated> {
    const { machine } = this
    if (this.rank === x.length) return { vector: x, error: 0 }
    if (!this.nullSystem) {
      const basis = yield* this.nullBasis()
      const qr = yield* factoriseWithout(machine, basis, yield* analyseQr(machine, basis, 'amd'), [])
      const rows = this.ranking.scale.map((scale) => 1 / scale)
      this.nullSystem = new AugmentedSystem(basis, qr, { rows, cols: qr.scale })
    }
    return yield* this.nullSystem.solve('r', { b: x }, refine)
  }

  /**
   * Heavy rows that depend on each other leave a row of rounding, which can outweigh the light rows. Refinement then
   * settles on a wrong x, so the factors are tried on a problem whose solution is known.
   */
  private *recovers(A: CsrMatrix, { cols }: Scales): Job<boolean> {
    const random = seededRandom(1)
    const known = cols.map((scale, col) => (this.qr.scale[col] > 0 ? scale * (random() - 0.5) : 0))
    const { vector } = yield* this.system.solve('x', { b: multiply(A, known) }, true)
    return largestOf(vector.map((element, col) => (element - known[col]) / cols[col])) <= allowedError()
  }
}
