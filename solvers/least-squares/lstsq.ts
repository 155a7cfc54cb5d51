/* Least squares by LSMR or sparse QR, chosen by a model of their times. Load it with `import()`. */
import { firstNonFinite } from '../../base/checks.ts'
import { ExecutionError } from '../../base/errors.ts'
import { integerOption, numberOption, oneOf } from '../../base/options.ts'
import { overflowed } from '../../direct/failures.ts'
import type { DirectContext } from '../../direct/index.ts'
import { pairsOf } from '../../direct/qr/analysis.ts'
import { QrSolver } from '../../direct/qr/index.ts'
import { VectorKernels } from '../../direct/vectors.ts'
import { blocks } from '../../matrix/algebra/blocks.ts'
import { identity } from '../../matrix/algebra/diagonal.ts'
import { isComplex, requirePairs, widthOf } from '../../matrix/complex.ts'
import { asAnyCsr, type CsrMatrix } from '../../matrix/csr.ts'
import { safeUnit, scaledBy } from '../../matrix/norms.ts'
import { realForm } from '../../matrix/real-form.ts'
import { transpose } from '../../matrix/structure.ts'
import { finiteValues } from '../../runtime/values.ts'
import type { Progress } from '../settings.ts'
import { judge, type Problem, type Verdict } from './judge.ts'
import { type Estimate, lsmr } from './lsmr.ts'

/** How a least-squares problem is posed and solved. */
export interface LstsqOptions {
  /** Adds damp² |x|² to what is minimised. Default 0. */
  readonly damp?: number
  /** Default 'auto': LSMR for as long as that is likely to be quicker, and then QR. */
  readonly method?: 'auto' | 'qr' | 'lsmr'
  /** How near to zero the residual must be, or to orthogonal to the columns. Default: LSMR aims at rounding, and 1e-10 passes. */
  readonly rtol?: number
  /** The most iterations of LSMR. Default: 10,000, or four times the smaller side if that is more. */
  readonly maxiter?: number
  /** Default: the available cores. */
  readonly threads?: number
  readonly signal?: AbortSignal
  /** Called after each iteration of LSMR. */
  readonly onProgress?: (progress: Progress) => void
}

/** A least-squares solution, and how good it is. */
export interface LstsqResult {
  readonly x: Float64Array
  readonly converged: boolean
  /** The true |b - A x| / |b|, and |b - A x| itself. */
  readonly residual: number
  readonly residualNorm: number
  /** The largest |aⱼᴴ (b - A x) - damp² xⱼ| / (|aⱼ| |b|) over the columns aⱼ, which is zero at a solution. */
  readonly normalResidual: number
  readonly method: 'qr' | 'lsmr'
  /** The numerical rank, which QR finds if there is no damping. */
  readonly rank?: number
  /** Of LSMR, even if QR then took over. */
  readonly iterations: number
}

const DEFAULT_RTOL = 1e-10

/** What LSMR's own estimates can be driven to. */
const LEAST_GOAL = 1e-15

/* Models in ns: of an iteration, and of the analysis of QR. */
const ITERATION = { fixed: 50_000, perEntry: 2.5, perElement: 3 }
const ANALYSIS = { fixed: 200_000, perPair: 25, perColumn: 500 }

/** Fewer iterations than this seldom solve a problem. */
const MIN_TRIAL = 30

type Answer = Verdict & Pick<LstsqResult, 'x' | 'method' | 'rank'>

export async function computeLstsq(
  matrix: CsrMatrix,
  rhs: ArrayLike<number>,
  options: LstsqOptions,
  context: DirectContext,
): Promise<LstsqResult> {
  const given = asAnyCsr(matrix)
  if (isComplex(given)) requirePairs(rhs, given.rows, 'b')
  const real = isComplex(given) ? realForm(given) : given
  const b = finiteValues(rhs, real.rows, 'b')
  const damp = numberOption(options.damp ?? 0, 'damp', 0)
  const [unitA, unitB] = [
    Math.min(safeUnit(real.values), damp > 2 ** 100 ? safeUnit(Float64Array.of(damp)) : Infinity),
    safeUnit(b),
  ]
  const problem = {
    A: scaledBy(real, unitA),
    b: unitB === 1 ? b : b.map((element) => unitB * element),
    damp: unitA * damp,
  }
  const solver = new LeastSquares(problem, options, context)
  const { x, rank, residualNorm, ...rest } = await solver.solve()
  const solution = x.map((element) => (element * unitA) / unitB + 0)
  if (firstNonFinite(solution) >= 0) throw overflowed()
  return {
    x: solution,
    ...rest,
    residualNorm: residualNorm / unitB,
    ...(rank !== undefined && { rank: Math.floor(rank / widthOf(given)) }),
    iterations: solver.iterations,
  }
}

class LeastSquares {
  iterations = 0
  private readonly problem: Problem
  private readonly context: DirectContext
  private readonly method: NonNullable<LstsqOptions['method']>
  private readonly rtol: number
  private readonly maxiter: number
  private readonly onProgress: LstsqOptions['onProgress']
  /** What LSMR's estimates must reach before its x is judged, and 0 once it can do no more. */
  private goal: number
  private transposed?: CsrMatrix
  private iteration?: { readonly steps: AsyncGenerator<Estimate, void>; readonly x: Float64Array }

  constructor(problem: Problem, options: LstsqOptions, context: DirectContext) {
    const { rows, cols } = problem.A
    this.problem = problem
    this.context = context
    this.method = oneOf(options.method ?? 'auto', ['auto', 'qr', 'lsmr'], 'method')
    this.rtol = numberOption(options.rtol ?? DEFAULT_RTOL, 'rtol', 0, 1)
    this.maxiter = integerOption(options.maxiter ?? Math.max(10_000, 4 * Math.min(rows, cols)), 'maxiter', 0)
    this.onProgress = options.onProgress
    this.goal = Math.max(options.rtol ?? 0, LEAST_GOAL)
  }

  /** Before each costly stage of QR, LSMR has about as long as that stage would take. */
  async solve(): Promise<Answer> {
    const { A } = this.problem
    if (this.method === 'qr') return this.byQr(await this.analyse())
    if (this.method === 'lsmr' || A.values.length === 0)
      return (await this.iterate(Infinity)) ?? this.judged()
    const pairs = pairsOf(A.rows >= A.cols ? A : (this.transposed = transpose(A)))
    const early = await this.iterate(
      ANALYSIS.fixed + ANALYSIS.perPair * pairs + ANALYSIS.perColumn * Math.min(A.rows, A.cols),
    )
    if (early) return early
    try {
      const solver = await this.analyse()
      return (await this.iterate(solver.analysis.ns / 2)) ?? (await this.byQr(solver))
    } catch (error) {
      if (!(error instanceof ExecutionError && error.code === 'OUT_OF_MEMORY')) throw error
      return (await this.iterate(Infinity)) ?? this.judged()
    }
  }

  /** Goes on with LSMR for a modelled time. Returns its answer if that has converged. */
  private async iterate(ns: number): Promise<Answer | undefined> {
    const { A, b, damp } = this.problem
    const count =
      ns / (ITERATION.fixed + ITERATION.perEntry * A.values.length + ITERATION.perElement * (A.rows + A.cols))
    if (count < MIN_TRIAL) return undefined
    if (!this.iteration) {
      const kernels = await VectorKernels.create(this.context, false)
      const x = kernels.vectors(A.cols, 1)[0].fill(0)
      this.iteration = { x, steps: lsmr(kernels, [A, this.transposed ?? transpose(A)], b, damp, x) }
    }
    for (
      const end = Math.min(this.maxiter, this.iterations + count);
      this.iterations < end && this.goal > 0;
    ) {
      const { value: estimate } = await this.iteration.steps.next()
      if (estimate) this.onProgress?.({ iteration: this.iterations + 1, residual: estimate.residual })
      if (estimate) this.iterations++
      if (estimate && Math.min(estimate.residual, estimate.slope) > this.goal) continue
      const answer = this.judged()
      if (answer.converged) return answer
      this.goal = estimate && this.goal > LEAST_GOAL ? Math.max(this.goal / 10, LEAST_GOAL) : 0
    }
    return undefined
  }

  private judged(): Answer {
    const x = new Float64Array(this.iteration!.x)
    return { x, method: 'lsmr', ...judge(this.problem, x, this.rtol) }
  }

  /** Damping is the rows damp I under a tall matrix. Beside a wide one it is columns, whose unknowns take up the residual. */
  private analyse(): Promise<QrSolver> {
    const { A, damp } = this.problem
    const damping = (): CsrMatrix => scaledBy(identity(Math.min(A.rows, A.cols)), damp)
    const matrix = damp === 0 ? A : blocks(A.rows >= A.cols ? [[A], [damping()]] : [[A, damping()]])
    return QrSolver.analyse(matrix, 'auto', this.context)
  }

  private async byQr(solver: QrSolver): Promise<Answer> {
    const { problem, context } = this
    const { rows, cols } = problem.A
    const added = problem.damp === 0 ? 0 : Math.min(rows, cols)
    const [b, solution] = (rows >= cols ? [rows + added, cols] : [rows, cols + added]).map(
      (length) => new Float64Array(length),
    )
    b.set(problem.b)
    await solver.factorise(context)
    await solver.solveMany([b], [solution], context)
    const x = solution.slice(0, cols)
    const verdict = judge(problem, x, this.rtol)
    const rank = problem.damp === 0 ? solver.stats.rank : undefined
    return { x, method: 'qr', rank, ...verdict, converged: verdict.converged && solver.revealsRank }
  }
}
