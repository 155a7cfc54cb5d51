/* Least squares by LSMR or sparse QR, chosen by a model of their times. Load it with `import()`. */
import { allowedError } from '../../base/accuracy.ts'
import { firstNonFinite } from '../../base/checks.ts'
import { ExecutionError } from '../../base/errors.ts'
import { integerOption, numberOption, oneOf } from '../../base/options.ts'
import { overflowed } from '../../direct/failures.ts'
import type { DirectContext } from '../../direct/index.ts'
import { pairsOf } from '../../direct/qr/analysis.ts'
import { QrSolver } from '../../direct/qr/index.ts'
import { blocks } from '../../matrix/algebra/blocks.ts'
import { identity } from '../../matrix/algebra/diagonal.ts'
import { isComplex, requirePairs, widthOf } from '../../matrix/complex.ts'
import { asAnyCsr, type CsrMatrix } from '../../matrix/csr.ts'
import { exactResidual } from '../../matrix/exact-product.ts'
import { safeUnit, scaledBy } from '../../matrix/norms.ts'
import { realForm } from '../../matrix/real-form.ts'
import { transposePattern } from '../../matrix/structure.ts'
import { finiteValues } from '../../runtime/values.ts'
import type { Progress } from '../settings.ts'
import { IterativeFit, type IterativeSettings } from './iterative.ts'
import { judge, type Problem, stackedForm, type Verdict } from './judge.ts'

/** How a least-squares problem is posed and solved. */
export interface LstsqOptions {
  /** Adds damp² |x|² to what is minimised. Default 0. */
  readonly damp?: number
  /** A first guess. Where there are several solutions, the one nearest to it is found, and not the shortest. */
  readonly x0?: ArrayLike<number>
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
  if (isComplex(given) && options.x0 !== undefined) requirePairs(options.x0, given.cols, 'x0')
  const x0 = options.x0 === undefined ? undefined : finiteValues(options.x0, real.cols, 'x0')
  const damp = numberOption(options.damp ?? 0, 'damp', 0)
  const [unitA, unitB] = [
    Math.min(safeUnit(real.values), damp > 2 ** 100 ? safeUnit(Float64Array.of(damp)) : Infinity),
    safeUnit(b),
  ]
  const problem = {
    A: scaledBy(real, unitA),
    b: unitB === 1 ? b : b.map((element) => unitB * element),
    damp: unitA * damp,
    x0: x0?.map((element) => (element * unitB) / unitA),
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
  private readonly problem: Problem
  private readonly context: DirectContext
  private readonly method: NonNullable<LstsqOptions['method']>
  private readonly settings: IterativeSettings
  private fit?: IterativeFit

  constructor(problem: Problem, options: LstsqOptions, context: DirectContext) {
    const { rows, cols } = problem.A
    this.problem = problem
    this.context = context
    this.method = oneOf(options.method ?? 'auto', ['auto', 'qr', 'lsmr'], 'method')
    this.settings = {
      rtol: (options.rtol ?? undefined) === undefined ? undefined : numberOption(options.rtol, 'rtol', 0, 1),
      maxiter: integerOption(options.maxiter ?? Math.max(10_000, 4 * Math.min(rows, cols)), 'maxiter', 0),
      onProgress: options.onProgress,
    }
  }

  get iterations(): number {
    return this.fit?.iterations ?? 0
  }

  /** Before each costly stage of QR, LSMR has about as long as that stage would take. */
  async solve(): Promise<Answer> {
    const { A } = this.problem
    if (this.method === 'qr') return this.byQr(await this.analyse())
    if (this.method === 'lsmr' || A.values.length === 0) return this.iterateToEnd()
    const pairs = pairsOf(A.rows >= A.cols ? A : transposePattern(A))
    const early = await this.iterate(
      ANALYSIS.fixed + ANALYSIS.perPair * pairs + ANALYSIS.perColumn * Math.min(A.rows, A.cols),
    )
    if (early) return early
    try {
      const solver = await this.analyse()
      return (await this.iterate(solver.analysis.ns / 2)) ?? (await this.byQr(solver))
    } catch (error) {
      if (!(error instanceof ExecutionError && error.code === 'OUT_OF_MEMORY')) throw error
      return this.iterateToEnd()
    }
  }

  /** Goes on with LSMR for a modelled time. Returns its answer if that has converged. */
  private async iterate(ns: number): Promise<Answer | undefined> {
    const { A } = this.problem
    const count =
      ns / (ITERATION.fixed + ITERATION.perEntry * A.values.length + ITERATION.perElement * (A.rows + A.cols))
    if (count < MIN_TRIAL) return undefined
    this.fit ??= await IterativeFit.create(this.problem, this.settings, this.context)
    const answer = await this.fit.advance(count)
    return answer && { ...answer, method: 'lsmr' }
  }

  private async iterateToEnd(): Promise<Answer> {
    return (await this.iterate(Infinity)) ?? { ...(await this.fit!.last()), method: 'lsmr' }
  }

  /** Damping is rows under a tall matrix. Beside a wide one it is columns, whose unknowns take up the residual. */
  private analyse(): Promise<QrSolver> {
    const { A, damp } = this.problem
    const isBeside = damp > 0 && A.cols > A.rows
    const matrix = isBeside ? blocks([[A, scaledBy(identity(A.rows), damp)]]) : stackedForm(this.problem).A
    return QrSolver.analyse(matrix, 'auto', this.context)
  }

  private async byQr(solver: QrSolver): Promise<Answer> {
    const { problem, context, settings } = this
    const { A, damp } = problem
    await solver.factorise(context)
    const rank = damp === 0 ? solver.stats.rank : undefined
    // A guess matters only where there are several solutions.
    const x0 = rank !== undefined && rank < A.cols ? problem.x0 : undefined
    const b = new Float64Array(A.rows + (damp > 0 && A.rows >= A.cols ? A.cols : 0))
    b.set(x0 ? exactResidual(A, x0, problem.b) : problem.b)
    const { vector, error } = await solver.solve(b, context)
    const step = vector.subarray(0, A.cols)
    const x = step.map((element, col) => element + (x0 ? x0[col] : 0))
    const verdict = judge(problem, x, settings.rtol)
    return {
      x,
      method: 'qr',
      rank,
      ...verdict,
      converged: verdict.converged && error <= allowedError(settings.rtol),
    }
  }
}
