/*
 * Sparse QR of a matrix of any shape and rank, with the interface of direct/index.ts. Its solves give the least-squares
 * solution of least norm. A wide matrix is factorised as its transpose, and a complex one in its real form.
 */
import { allowedError } from '../../base/accuracy.ts'
import { firstNonFinite } from '../../base/checks.ts'
import { oneOf } from '../../base/options.ts'
import { seededRandom } from '../../base/random.ts'
import { conjugate, isComplex, widthOf } from '../../matrix/complex.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { realForm } from '../../matrix/real-form.ts'
import { normalise } from '../../matrix/scaling.ts'
import { multiply, transpose } from '../../matrix/structure.ts'
import { type OrderingName, orderingNames } from '../../reorder/orderings.ts'
import type { Size } from '../blocks.ts'
import { Executor, type Watch } from '../executor.ts'
import type { SolveSettings } from '../factorisation.ts'
import { overflowed, undetermined } from '../failures.ts'
import type { DirectContext } from '../index.ts'
import type { Job } from '../machine.ts'
import type { LogDeterminant } from '../properties.ts'
import { analyseQr, type QrAnalysis } from './analysis.ts'
import type { Estimated } from './augmented.ts'
import { Pseudoinverse } from './pseudoinverse.ts'

/** Steps of the power method for each of the two norms of a condition number. */
const POWER_STEPS = 4

export class QrSolver {
  readonly analysis: QrAnalysis
  private readonly executor: Executor
  private readonly given: CsrMatrix
  private readonly isWide: boolean
  /** The real matrix that is factorised, and its transpose. */
  private sides: readonly [CsrMatrix, CsrMatrix]
  private inverse!: Pseudoinverse

  /** Analyses a valid matrix, of which it keeps a copy. Nothing can be solved before `factorise`. */
  static async analyse(A: CsrMatrix, ordering: unknown, context: DirectContext): Promise<QrSolver> {
    const named = oneOf(ordering ?? 'auto', ['auto', ...orderingNames], 'ordering')
    const given = { ...A, rowPtr: A.rowPtr.slice(), colIdx: A.colIdx.slice(), values: A.values.slice() }
    const sides = sidesOf(given)
    const executor = await Executor.of(context.engine)
    return new QrSolver(
      executor,
      given,
      sides,
      await executor.run(analyseQr(executor.machine, sides[0], named), context),
    )
  }

  private constructor(executor: Executor, given: CsrMatrix, sides: QrSolver['sides'], analysis: QrAnalysis) {
    this.executor = executor
    this.given = given
    this.isWide = given.cols > given.rows
    this.sides = sides
    this.analysis = analysis
  }

  get stats(): Size & { kind: 'qr'; ordering: OrderingName; rank: number } {
    const { entries, flops, bytes } = this.inverse.qr.factors
    return {
      kind: 'qr',
      ordering: this.analysis.ordering,
      entries,
      flops,
      bytes,
      rank: Math.floor(this.inverse.rank / widthOf(this.given)),
    }
  }

  factorise(watch: Watch): Promise<void> {
    return this.factoriseSides(this.sides, watch)
  }

  update(values: Float64Array, watch: Watch): Promise<void> {
    return this.factoriseSides(sidesOf({ ...this.given, values: values.slice() }), watch)
  }

  /** The solution, with an estimate of its error that is Infinity if the factors cannot be relied on. */
  async solve(b: Float64Array, options: Watch & SolveSettings): Promise<Estimated> {
    const { transpose = false, refine = true } = options
    // The transpose of a real form is that of the conjugate.
    const orient =
      transpose && isComplex(this.given) ? (x: Float64Array) => conjugate(x.slice()) : (x: Float64Array) => x
    const { vector, error } = await this.executor.run(
      this.applied(orient(b), transpose !== this.isWide, refine),
      options,
    )
    if (firstNonFinite(vector) >= 0) throw overflowed()
    return { vector: orient(vector), error: this.inverse.isReliable ? error : Infinity }
  }

  /** It throws if refinement leaves a solution inaccurate. */
  async solveMany(
    B: readonly Float64Array[],
    X: readonly Float64Array[],
    options: Watch & SolveSettings,
  ): Promise<void> {
    for (const [k, b] of B.entries()) {
      const { vector, error } = await this.solve(b, options)
      if (options.refine !== false && !(error <= allowedError())) throw undetermined()
      X[k].set(vector)
    }
  }

  /** For a matrix that is not wide: what is left of b after its fit by the columns. */
  async residualOf(b: Float64Array, watch: Watch): Promise<Float64Array> {
    return (await this.executor.run(this.inverse.residualOf(b), watch)).vector
  }

  /** For a matrix that is not wide: a basis of its null space, or that of its real form, as the columns of a matrix. */
  nullBasis(watch: Watch): Promise<CsrMatrix> {
    return this.executor.run(this.inverse.nullBasis(), watch)
  }

  inertia(): undefined {
    return undefined
  }

  /** A rectangular matrix has none, and a real form hides the phase. */
  logDeterminant(): LogDeterminant {
    const { given, inverse } = this
    if (given.rows !== given.cols) return { sign: NaN, value: NaN }
    const { sign, value } = inverse.qr.factors.logDeterminant()
    const unscaled =
      sign === 0
        ? value
        : [...inverse.qr.scale, ...(inverse.rowScale ?? [])].reduce(
            (sum, scale) => sum - Math.log(scale),
            value,
          )
    return isComplex(given) ? { sign, value: unscaled / 2, phase: NaN } : { sign, value: unscaled }
  }

  /** The least singular value over the largest, estimated from above. */
  reciprocalCondition(watch: Watch): Promise<number> {
    return this.executor.run(this.estimateCondition(), watch)
  }

  private async factoriseSides(sides: QrSolver['sides'], watch: Watch): Promise<void> {
    const { executor, analysis } = this
    this.inverse = await executor.run(Pseudoinverse.of(executor.machine, sides[0], analysis), watch)
    this.sides = sides
  }

  private applied(b: Float64Array, isTransposed: boolean, refine: boolean): Job<Estimated> {
    return isTransposed ? this.inverse.applyTransposed(b, refine) : this.inverse.apply(b, refine)
  }

  private *estimateCondition(): Job<number> {
    const { cols } = this.sides[0]
    if (this.inverse.rank < cols || cols === 0) return Number(cols === 0)
    const random = seededRandom(1)
    let reciprocal = 1
    for (const isInverse of [false, true]) {
      let x: Float64Array = new Float64Array(cols).map(() => random() - 0.5)
      for (let step = 0; step <= 2 * POWER_STEPS; step++) {
        const { unit, norm } = normalise(x)
        if (step === 2 * POWER_STEPS) reciprocal *= unit / norm
        x = x.map((element) => (element * unit) / norm)
        x = isInverse
          ? (yield* this.applied(x, step % 2 === 0, false)).vector
          : multiply(this.sides[step % 2], x)
      }
    }
    return reciprocal
  }
}

function sidesOf(A: CsrMatrix): [CsrMatrix, CsrMatrix] {
  const real = isComplex(A) ? realForm(A) : A
  return A.cols > A.rows ? [transpose(real), real] : [real, transpose(real)]
}
