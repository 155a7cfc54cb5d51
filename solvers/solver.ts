import { refuseExtra } from '../base/arguments.ts'
import { isComplex, requirePairs, widthOf } from '../matrix/complex.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { InputError } from '../base/errors.ts'
import { checkOptions } from '../base/options.ts'
import type { Engine } from '../runtime/engine.ts'
import type { DeviceCounts } from '../runtime/gpu/device.ts'
import type { Scope } from '../runtime/memory.ts'
import type { Ran } from '../runtime/part.ts'
import { checkCallbacks, Pacer } from '../runtime/pacer.ts'
import { Resource } from '../runtime/resource.ts'
import { finiteValues } from '../runtime/values.ts'
import { isDirect } from './choose.ts'
import { Escalation, type Trial } from './escalation.ts'
import type { Reason } from './iterate.ts'
import { METHODS } from './methods/index.ts'
import { Monitor } from './monitor.ts'
import { type CallBack, checkedFunction, emptyPattern, isOperator, type LinearOperator } from './operator.ts'
import { recipeOf } from '../precond/index.ts'
import { type Problem, SolverMatrix } from './problem.ts'
import { type Renumbering, unchanged } from './renumbering.ts'
import {
  limitsOf,
  relativeTo,
  RUN_OPTIONS,
  type RunOptions,
  type Settings,
  settingsOf,
  SOLVER_OPTIONS,
  type SolverOptions,
} from './settings.ts'
import { outputAndOptions, type Several, solveEach, writtenTo } from './several.ts'

/** A solution, how good it is, and how it was found. */
export interface SolveResult {
  readonly x: Float64Array
  /**
   * Whether x passes a test that does not depend on the units of the equations, and `residual` is within `rtol`.
   * If `rtol` was left out, `errorEstimate` is also within 1e-4 or as low as rounding lets it be, and a residual that
   * rounding keeps above the default counts too, with the reason 'rounding'.
   */
  readonly converged: boolean
  readonly reason: Reason
  /** Of all that was tried. */
  readonly iterations: number
  /** The true |b - A x| / |b| of this x. */
  readonly residual: number
  /** The largest |b - A x|_i / (|A_i| max |x| + |b_i|), where |A_i| is the sum of the magnitudes in row i. */
  readonly backwardError: number
  /**
   * About max |x - exact| / max |exact|. It is undefined where there is none: for a singular matrix that was factorised,
   * and for a guess that needed no iteration.
   */
  readonly errorEstimate?: number
  /** The relative residual at the start and after each iteration: true at both ends, estimated between. */
  readonly history: number[]
  /** What gave this x. */
  readonly method: string
  readonly precond: string
  /** Each choice in turn, that one included. */
  readonly tried: Trial[]
  /** The share of the diagonal that IC had to add to the matrix to factor it; usually 0. */
  readonly shift: number
  /** 'gpu+cpu' if single precision stalled, and the CPU finished. */
  readonly backend: Ran
  /** The threads that the work was cut for. The caller does it all in a short job, or on a crowded machine. */
  readonly threads: number
  /** On a GPU: what reached it during this solve. */
  readonly device?: DeviceCounts
  readonly setupMs: number
  readonly solveMs: number
}

/** An iterative method and its preconditioner, set up for one matrix, to solve with many right-hand sides. */
export class Solver extends Resource {
  readonly #engine: Engine
  /** The numbers in a vector: two for each row of a complex matrix. */
  readonly #length: number
  /** Absent for an operator. */
  readonly #matrix?: SolverMatrix
  readonly #settings: Settings
  readonly #order: Renumbering
  readonly #escalation: Escalation

  /** @internal */
  static async create(
    engine: Engine,
    A: CsrMatrix | LinearOperator,
    options: SolverOptions = {},
  ): Promise<Solver> {
    checkOptions(options, [...SOLVER_OPTIONS, 'signal', 'onProgress'], 'solver')
    return Solver.#setUp(engine, A, options, false, (solver) => solver)
  }

  /** @internal Sets up, solves and frees in one call, so that the set-ups of several are never held at once. */
  static solveOnce(
    engine: Engine,
    A: CsrMatrix | LinearOperator,
    b: ArrayLike<number>,
    options: SolverOptions & RunOptions,
  ): Promise<SolveResult> {
    return Solver.#setUp(engine, A, options, true, async (solver, scope) => {
      try {
        return await solver.#solve(b, options)
      } finally {
        scope.dispose()
        solver.dispose()
      }
    })
  }

  /** With `isOneShot`, the factorisation is left to fuse with the first solve. */
  static #setUp<T>(
    engine: Engine,
    A: CsrMatrix | LinearOperator,
    options: SolverOptions,
    isOneShot: boolean,
    use: (solver: Solver, scope: Scope) => T | Promise<T>,
  ): Promise<T> {
    checkCallbacks(options)
    const pacer = new Pacer(options.signal, 'The solve')
    pacer.onTurn = () => options.onProgress?.({ iteration: 0, residual: 1, phase: 'setup' })
    const make = async (scope: Scope): Promise<T> => {
      const start = performance.now()
      const callBack = engine.callBack.bind(engine)
      const named = settingsOf(options, callBack)
      const settings = isOperator(A) ? matrixFree(A, named) : named
      const matrix = isOperator(A)
        ? undefined
        : await pacer.run(SolverMatrix.of(engine, scope, A, settings, isOneShot))
      const problem = matrix?.problem ?? operatorProblem(A as LinearOperator, callBack)
      const order = matrix?.order ?? unchanged(problem.matrix)
      await pacer.pause()
      const escalation = new Escalation(engine, problem, settings, isOneShot)
      scope.defer(escalation.dispose.bind(escalation))
      await escalation.start().catch((error) => Promise.reject(order.explain(error)))
      escalation.setupMs = performance.now() - start
      return use(new Solver(engine, scope, matrix, settings, order, escalation), scope)
    }
    return engine.build(isOperator(A) ? A.rows : A?.values?.length, make, pacer)
  }

  private constructor(
    engine: Engine,
    scope: Scope,
    matrix: SolverMatrix | undefined,
    settings: Settings,
    order: Renumbering,
    escalation: Escalation,
  ) {
    super(engine, scope)
    this.#engine = engine
    this.#matrix = matrix
    this.#settings = settings
    this.#order = order
    this.#escalation = escalation
    this.#length = order.pattern.rows
  }

  /** Solves A x = b. A solve that does not converge resolves too, and says why. */
  solve(b: ArrayLike<number>, options?: RunOptions): Promise<SolveResult>
  /** The same, with the solution written to x, which may be b or the guess. */
  solve(b: ArrayLike<number>, x: Float64Array | undefined, options?: RunOptions): Promise<SolveResult>
  async solve(
    b: ArrayLike<number>,
    second?: Float64Array | RunOptions,
    third?: RunOptions,
    ...extra: unknown[]
  ): Promise<SolveResult> {
    refuseExtra(extra, 'solve(b, x, options)')
    const [x, options] = outputAndOptions(second, third, this.#length)
    if (options === second) refuseExtra([third], 'solve(b, options)')
    checkOptions(options, RUN_OPTIONS, 'solve')
    checkCallbacks(options)
    return this.call(
      async () => writtenTo(x, await this.#solve(b, options)),
      new Pacer(options.signal, 'The solve'),
    )
  }

  /**
   * Solves for several right-hand sides in turn, and gives the result of each. B is an array of vectors, or holds them
   * as the columns of a row-major array. X, of the same form, is given the solutions.
   */
  solveMany(
    B: Several,
    X?: Float64Array[] | Float64Array,
    options?: Omit<RunOptions, 'x0'>,
  ): Promise<SolveResult[]>
  async solveMany(
    B: Several,
    X?: Float64Array[] | Float64Array,
    options: Omit<RunOptions, 'x0'> = {},
    ...extra: unknown[]
  ): Promise<SolveResult[]> {
    refuseExtra(extra, 'solveMany(B, X, options)')
    checkOptions(
      options,
      RUN_OPTIONS.filter((option) => option !== 'x0'),
      'solveMany',
    )
    checkCallbacks(options)
    const solveAll = (): Promise<SolveResult[]> =>
      solveEach(this.#length, B, X, (b) => this.#solve(b, options), widthOf(this.#matrix?.pattern ?? {}))
    return this.call(solveAll, new Pacer(options.signal, 'The solve'))
  }

  /** Takes new values, in the order of the matrix's `values`. What depends on the pattern alone is kept. */
  update(values: ArrayLike<number>): Promise<void>
  async update(values: ArrayLike<number>, ...extra: unknown[]): Promise<void> {
    refuseExtra(extra, 'update(values)')
    return this.call(async () => {
      if (!this.#matrix)
        throw new InputError('INVALID_ARGUMENT', 'This solver has no stored entries to update.')
      await this.#matrix.update(values, (problem) => this.#explaining(() => this.#escalation.update(problem)))
    })
  }

  async #solve(b: ArrayLike<number>, options: RunOptions): Promise<SolveResult> {
    const [engine, escalation] = [this.#engine, this.#escalation]
    const [start, setupBefore] = [performance.now(), escalation.setupMs]
    const { into, guess = into } = this.#order
    if (isComplex(this.#matrix?.pattern ?? {})) requirePairs(b, this.#length / 2, 'b')
    const rhs = into(finiteValues(b, this.#length, 'b'))
    const x0 = options.x0 === undefined ? undefined : guess(finiteValues(options.x0, this.#length, 'x0'))
    const monitor = new Monitor(
      relativeTo(rhs, limitsOf(options, this.#settings)),
      engine.pacer,
      options.onProgress,
    )
    engine.pacer.checkAbort()

    const traffic = engine.backend === 'gpu' ? (await engine.device()).meter() : undefined
    const { x, trial, ...found } = await this.#explaining(() => escalation.solve(rhs, x0, monitor))
    const usedGpu = found.tried.some(({ backend }) => backend === 'gpu')
    return {
      x: this.#order.back(x),
      converged: found.converged,
      reason: found.reason,
      iterations: monitor.iterations,
      residual: found.residual,
      backwardError: found.backwardError,
      errorEstimate: found.errorEstimate,
      history: monitor.history,
      method: trial.method,
      precond: trial.precond,
      tried: found.tried.map((own) => ({ ...own, reason: this.#order.explain(own.reason) })),
      shift: found.shift,
      backend: trial.backend === 'gpu' ? 'gpu' : usedGpu ? 'gpu+cpu' : 'cpu',
      threads: found.threads,
      ...(traffic && { device: traffic() }),
      setupMs: escalation.setupMs,
      solveMs: performance.now() - start - (escalation.setupMs - setupBefore),
    }
  }

  #explaining<T>(action: () => Promise<T>): Promise<T> {
    return action().catch((error) => Promise.reject(this.#order.explain(error)))
  }
}

function operatorProblem(A: LinearOperator, callBack: CallBack): Problem {
  if ('dtype' in A && A.dtype === 'complex128') {
    const message =
      'A solver takes only real operators. Give a complex one twice its rows and no dtype: it is then a real one on the pairs.'
    throw new InputError('INVALID_ARGUMENT', message)
  }
  return {
    matrix: { ...emptyPattern(A.rows), values: new Float64Array(0) },
    product: checkedFunction(A.multiply.bind(A), 'The result of multiply', callBack),
  }
}

/** The settings for an operator, which has no entries to sweep over, reorder or factor. */
function matrixFree({ symmetric }: LinearOperator, settings: Settings): Settings {
  const { precond = recipeOf('none'), ordering } = settings
  const method = settings.method ?? (precond.name === 'function' ? 'fgmres' : symmetric ? 'minres' : 'gmres')
  const option =
    isDirect(method) || METHODS[method].isStationary
      ? 'method'
      : !['none', 'function'].includes(precond.name)
        ? 'precond'
        : ordering !== 'natural' && 'ordering'
  if (!option) return { ...settings, method, precond }
  const message = `This ${option} needs the entries of a matrix, but was given an operator. A function can be its precond.`
  throw new InputError('INVALID_OPTION', message, { option })
}
