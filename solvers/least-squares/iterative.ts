/* LSMR as a way to an answer: it can be stopped and taken up again, and it knows when its x cannot be trusted. */
import { allowedError } from '../../base/accuracy.ts'
import { seededRandom } from '../../base/random.ts'
import type { DirectContext } from '../../direct/index.ts'
import { type BlockMap, VectorKernels } from '../../direct/vectors.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { exactResidual } from '../../matrix/exact-product.ts'
import { columnNorms, rowSizes } from '../../matrix/norms.ts'
import { largestOf, normOf } from '../../matrix/scaling.ts'
import { multiply, transpose } from '../../matrix/structure.ts'
import { findScales, spreadOf } from '../../matrix/units.ts'
import type { Progress } from '../settings.ts'
import { judge, type Problem, stackedForm, type Verdict } from './judge.ts'
import { type Estimate, lsmr } from './lsmr.ts'

/** What LSMR's own estimates can be driven to. */
const LEAST_GOAL = 1e-15

/** Rows whose sizes differ by more than the first factor lower the goal. Past the second, not even the least one is safe. */
const ROW_SPREAD = { ordinary: 100, doubtful: 1e5 }

/**
 * The trial on a known solution may take `growth` times the iterations of the solve, and `free` besides. Its residual
 * must be `margin` times under the error that is allowed.
 */
const TRIAL = { growth: 4, free: 100, margin: 100 }

/** A sum of many roundings may be this many times one. */
const ROUNDING_GROWTH = 100

export interface IterativeSettings {
  /** Absent if the caller has not named one. */
  readonly rtol?: number
  readonly maxiter: number
  readonly onProgress?: (progress: Progress) => void
}

export type Judged = Verdict & { readonly x: Float64Array }

export class IterativeFit {
  iterations = 0
  private readonly problem: Problem
  private readonly settings: IterativeSettings
  private readonly context: DirectContext
  private readonly kernels: VectorKernels
  /** The problem that LSMR is given, whose solution is x less the guess, and the products with its matrix. */
  private readonly posed: Problem
  private readonly products: readonly [BlockMap, BlockMap]
  private readonly step: Float64Array
  private readonly steps: AsyncGenerator<Estimate, void>
  /** The norm of the posed right-hand side over that of b. */
  private readonly share: number
  private readonly rowSpread: number
  /** What LSMR's estimates must reach before its x is judged, and 0 once it can do no more. */
  private goal: number
  /** The step when half of the iterations were spent. */
  private halfway?: Float64Array

  static async create(
    problem: Problem,
    settings: IterativeSettings,
    context: DirectContext,
  ): Promise<IterativeFit> {
    return new IterativeFit(problem, settings, context, await VectorKernels.create(context, false))
  }

  private constructor(
    problem: Problem,
    settings: IterativeSettings,
    context: DirectContext,
    kernels: VectorKernels,
  ) {
    const { x0 } = problem
    const { A, b, damp } = x0 ? stackedForm(problem) : problem
    this.problem = problem
    this.settings = settings
    this.context = context
    this.kernels = kernels
    this.posed = { A, b: x0 ? exactResidual(A, x0, b) : b, damp }
    this.products = productsOf(kernels, A)
    this.step = kernels.vectors(A.cols, 1)[0].fill(0)
    this.steps = lsmr(kernels, this.products, this.posed.b, damp, this.step)
    this.share = x0 ? normOf(this.posed.b) / normOf(b) : 1
    this.rowSpread = spreadOf(rowSizes(problem.A))
    // A row enters the normal equations by the square of its size.
    this.goal = Math.max(
      (settings.rtol ?? 0) / Math.max(1, this.rowSpread / ROW_SPREAD.ordinary) ** 2,
      LEAST_GOAL,
    )
  }

  /** Takes up to `count` more iterations. Returns the answer if it has converged. */
  async advance(count: number): Promise<Judged | undefined> {
    const { maxiter, onProgress } = this.settings
    for (const end = Math.min(maxiter, this.iterations + count); this.iterations < end && this.goal > 0;) {
      const { value: estimate } = await this.steps.next()
      if (estimate) {
        const residual = this.share * estimate.residual
        this.iterations++
        onProgress?.({ iteration: this.iterations, residual })
        if (this.iterations === maxiter >> 1) this.halfway = new Float64Array(this.step)
        if (Math.min(residual, estimate.slope) > this.goal) continue
      }
      const answer = this.judged()
      if (answer.converged && (await this.isTrusted(answer))) return answer
      this.goal = estimate && this.goal > LEAST_GOAL ? Math.max(this.goal / 10, LEAST_GOAL) : 0
    }
    return undefined
  }

  /** The answer as it stands. If the iterations ran out, it counts only if the later half of them hardly changed it. */
  async last(): Promise<Judged> {
    const { step, halfway, goal, settings } = this
    const answer = this.judged()
    const change = halfway ? largestOf(halfway.map((element, col) => element - step[col])) : 0
    const isSettled = goal > 0 && change <= allowedError(settings.rtol) * largestOf(answer.x)
    return { ...answer, converged: answer.converged && isSettled && (await this.isTrusted(answer)) }
  }

  private judged(): Judged {
    const { x0 } = this.problem
    const x = Float64Array.from(this.step, (element, col) => element + (x0 ? x0[col] : 0))
    return { x, ...judge(this.problem, x, this.settings.rtol) }
  }

  /** LSMR rounds as if all rows were of one size, and all columns. Whether that leaves x accurate enough. */
  private async isTrusted({ x, residual }: Judged): Promise<boolean> {
    const allowed = allowedError(this.settings.rtol)
    // Along a null vector, no residual shows how the rounding of large elements has entered the small ones.
    const norms = columnNorms(this.problem.A)
    const spill = ROUNDING_GROWTH * Number.EPSILON * largestOf(x) * largestOf(norms)
    const size = Math.min(largestOf(x.map((element, col) => element * norms[col])), normOf(this.problem.b))
    if (spill > allowed * size) return false
    if (this.rowSpread <= ROW_SPREAD.doubtful) return true
    return (await this.trialError(residual)) <= allowed / TRIAL.margin
  }

  /**
   * Solves a problem whose residual is known to be zero, and stops where one with this `residual` would have seemed
   * solved. Returns the largest residual that is left, beside the terms of its row.
   */
  private async trialError(residual: number): Promise<number> {
    const { kernels } = this
    const { A } = stackedForm(this.problem)
    const products = A === this.posed.A ? this.products : productsOf(kernels, A)
    const { rows, cols } = await this.context.pacer.run(findScales(A))
    const random = seededRandom(1)
    const b = multiply(
      A,
      cols.map((scale) => scale * (random() - 0.5)),
    )
    const [x] = kernels.vectors(A.cols, 1)
    const steps = lsmr(kernels, products, b, 0, x)
    for (let left = TRIAL.growth * this.iterations + TRIAL.free; left > 0; left--) {
      const { value: estimate } = await steps.next()
      if (
        !estimate ||
        estimate.residual <= LEAST_GOAL ||
        estimate.slope * estimate.residual <= LEAST_GOAL * residual
      )
        break
    }
    return largestOf(exactResidual(A, x, b).map((element, row) => element * rows[row]))
  }
}

function productsOf(kernels: VectorKernels, A: CsrMatrix): readonly [BlockMap, BlockMap] {
  return [kernels.productWith(A), kernels.productWith(transpose(A))]
}
