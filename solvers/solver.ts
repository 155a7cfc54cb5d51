import { requireSquare } from '../base/checks.ts'
import { uploadInSlices } from '../kernels/arena.ts'
import { isComplex, requirePairs, widthOf } from '../matrix/complex.ts'
import { asAnyCsr, type CsrMatrix } from '../matrix/csr.ts'
import { InputError } from '../base/errors.ts'
import { checkOptions } from '../base/options.ts'
import type { Engine } from '../runtime/engine.ts'
import type { DeviceCounts } from '../runtime/gpu/device.ts'
import { Scope } from '../runtime/memory.ts'
import type { Ran } from '../runtime/part.ts'
import { checkCallbacks, Pacer } from '../runtime/pacer.ts'
import { Resource } from '../runtime/resource.ts'
import { finiteValues } from '../runtime/values.ts'
import { isDirect, requireSuitable } from './choose.ts'
import { realSystem } from './complex.ts'
import { Escalation, type Trial } from './escalation.ts'
import type { Reason } from './iterate.ts'
import { METHODS } from './methods/index.ts'
import { Monitor } from './monitor.ts'
import { checkedFunction, emptyPattern, isOperator, type LinearOperator } from './operator.ts'
import { recipeOf } from '../precond/index.ts'
import { admit, problemOf } from './problem.ts'
import { type Renumbering, renumbering } from './renumbering.ts'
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
   * If `rtol` was left out, a residual that rounding keeps above it counts too, with the reason 'rounding'.
   */
  readonly converged: boolean
  readonly reason: Reason
  /** Of all that was tried. */
  readonly iterations: number
  /** The true |b - A x| / |b| of this x. */
  readonly residual: number
  /** The largest |b - A x|_i / (|A_i| max |x| + |b_i|), where |A_i| is the sum of the magnitudes in row i. */
  readonly backwardError: number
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

/** The memory of a solver's present values. */
interface Held {
  values: Scope
}

/** An iterative method and its preconditioner, set up for one matrix, to solve with many right-hand sides. */
export class Solver extends Resource {
  readonly #engine: Engine
  readonly #matrix: CsrMatrix
  readonly #settings: Settings
  readonly #order: Renumbering
  readonly #escalation: Escalation
  readonly #held: Held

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
      const settings = settingsOf(options, engine.callBack.bind(engine))
      if (isOperator(A) && 'dtype' in A && A.dtype === 'complex128') {
        const message =
          'A solver takes only real operators. Give a complex one twice its rows and no dtype: it is then a real one on the pairs.'
        throw new InputError('INVALID_ARGUMENT', message)
      }
      const held = { values: new Scope(engine.heap) }
      scope.defer(() => held.values.dispose())
      const isRenumbered = settings.ordering !== 'natural' || (!isOperator(A) && isComplex(A ?? {}))
      const matrix = isOperator(A)
        ? { ...emptyPattern(A.rows), values: new Float64Array(0) }
        : isRenumbered
          ? asAnyCsr(A)
          : await pacer.run(admit(engine, A, scope, held.values))
      requireSquare(matrix, 'A solver', 'For the least-squares solution, use lstsq.')
      await pacer.pause()
      engine.inspect(() => requireSuitable(matrix, settings))
      await pacer.pause()
      const order = await pacer.run(
        isComplex(matrix) ? realSystem(matrix, settings) : renumbering(matrix, settings.ordering),
      )
      const ordered =
        isRenumbered && !isOperator(A)
          ? await pacer.run(admit(engine, order.matrix, scope, held.values))
          : matrix
      // A solver that outlives its call needs values of its own, as the caller may change their array.
      const isOwn = isOneShot || isRenumbered || engine.heap.holds(ordered.colIdx)
      const kept = isOwn ? ordered : { ...ordered, values: ordered.values.slice() }
      await pacer.pause()
      const problem = isOperator(A)
        ? {
            matrix,
            product: checkedFunction(
              A.multiply.bind(A),
              'The result of multiply',
              engine.callBack.bind(engine),
            ),
          }
        : await pacer.run(problemOf(engine, kept, held.values))
      await pacer.pause()
      const own = isOperator(A) ? matrixFree(A, settings) : settings
      const escalation = new Escalation(engine, problem, own, isOneShot)
      scope.defer(escalation.dispose.bind(escalation))
      await escalation.start().catch((error) => Promise.reject(order.explain(error)))
      escalation.setupMs = performance.now() - start
      return use(new Solver(engine, scope, matrix, own, { ...order, matrix: kept }, escalation, held), scope)
    }
    return engine.build(isOperator(A) ? A.rows : A?.values?.length, make, pacer)
  }

  private constructor(
    engine: Engine,
    scope: Scope,
    matrix: CsrMatrix,
    settings: Settings,
    order: Renumbering,
    escalation: Escalation,
    held: Held,
  ) {
    super(engine, scope)
    this.#engine = engine
    this.#matrix = matrix
    this.#settings = settings
    this.#order = order
    this.#escalation = escalation
    this.#held = held
  }

  /** Solves A x = b. A solve that does not converge resolves too, and says why. */
  solve(b: ArrayLike<number>, options?: RunOptions): Promise<SolveResult>
  /** The same, with the solution written to x, which may be b or the guess. */
  solve(b: ArrayLike<number>, x: Float64Array | undefined, options?: RunOptions): Promise<SolveResult>
  async solve(
    b: ArrayLike<number>,
    second?: Float64Array | RunOptions,
    third?: RunOptions,
  ): Promise<SolveResult> {
    const [x, options] = outputAndOptions(second, third, this.#order.matrix.rows)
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
  async solveMany(
    B: Several,
    X?: Float64Array[] | Float64Array,
    options: Omit<RunOptions, 'x0'> = {},
  ): Promise<SolveResult[]> {
    checkOptions(
      options,
      RUN_OPTIONS.filter((option) => option !== 'x0'),
      'solveMany',
    )
    checkCallbacks(options)
    const solveAll = (): Promise<SolveResult[]> =>
      solveEach(this.#order.matrix.rows, B, X, (b) => this.#solve(b, options), widthOf(this.#matrix))
    return this.call(solveAll, new Pacer(options.signal, 'The solve'))
  }

  /** Takes new values, in the order of the matrix's `values`. What depends on the pattern alone is kept. */
  update(values: ArrayLike<number>): Promise<void> {
    return this.call(async () => {
      if (this.#matrix.values.length === 0 && this.#matrix.rows > 0) {
        throw new InputError('INVALID_ARGUMENT', 'This solver has no stored entries to update.')
      }
      const A = { ...this.#matrix, values: finiteValues(values, this.#matrix.values.length, 'values') }
      const [engine, held, order] = [this.#engine, this.#held, this.#order]
      engine.inspect(() => requireSuitable(A, this.#settings))
      let spent = new Scope(engine.heap)
      try {
        const given = order.values(A.values)
        const own = engine.heap.holds(order.matrix.colIdx)
          ? await engine.pacer.run(uploadInSlices(spent, given))
          : given.slice()
        const problem = await engine.pacer.run(problemOf(engine, { ...order.matrix, values: own }, spent))
        await this.#explaining(() => this.#escalation.update(problem))
        ;[held.values, spent] = [spent, held.values]
      } finally {
        spent.dispose()
      }
    })
  }

  async #solve(b: ArrayLike<number>, options: RunOptions): Promise<SolveResult> {
    const [engine, escalation] = [this.#engine, this.#escalation]
    const [start, setupBefore] = [performance.now(), escalation.setupMs]
    const { matrix, into, guess = into } = this.#order
    if (isComplex(this.#matrix)) requirePairs(b, this.#matrix.rows, 'b')
    const rhs = into(finiteValues(b, matrix.rows, 'b'))
    const x0 = options.x0 === undefined ? undefined : guess(finiteValues(options.x0, matrix.rows, 'x0'))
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
      history: monitor.history,
      method: trial.method,
      precond: trial.precond,
      tried: found.tried,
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
