import { requireSquare } from '../base/checks.ts'
import { asCsr, type CsrMatrix } from '../matrix/csr.ts'
import { InputError } from '../base/errors.ts'
import { checkOptions } from '../base/options.ts'
import type { Engine } from '../runtime/engine.ts'
import type { DeviceCounts } from '../runtime/gpu/device.ts'
import type { Scope } from '../runtime/memory.ts'
import type { Ran } from '../runtime/part.ts'
import { Resource } from '../runtime/resource.ts'
import { finiteValues } from '../runtime/values.ts'
import { requireSuitable } from './choose.ts'
import { Escalation, type Trial } from './escalation.ts'
import type { Reason } from './iterate.ts'
import { METHODS } from './methods/index.ts'
import { Monitor } from './monitor.ts'
import { checkedFunction, emptyPattern, isOperator, type Lender, type LinearOperator } from './operator.ts'
import { recipeOf } from '../precond/index.ts'
import { type Renumbering, renumbering } from './renumbering.ts'
import {
  checkCallbacks,
  limitsOf,
  RUN_OPTIONS,
  type RunOptions,
  type Settings,
  settingsOf,
  SOLVER_OPTIONS,
  type SolverOptions,
} from './settings.ts'

export interface SolveResult {
  readonly x: Float64Array
  /** Whether `residual` is within `rtol`. */
  readonly converged: boolean
  readonly reason: Reason
  /** Of all that was tried. */
  readonly iterations: number
  /** The true |b - A x| / |b| of this x. */
  readonly residual: number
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
  readonly #matrix: CsrMatrix
  readonly #settings: Settings
  readonly #order: Renumbering
  readonly #escalation: Escalation
  /** Whether the values are needed after the set-up, when the caller may have changed their array. */
  readonly #keepsValues: boolean

  /** @internal With `isOneShot`, the factorisation is left to fuse with the first solve. */
  static async create(
    engine: Engine,
    A: CsrMatrix | LinearOperator,
    options: SolverOptions = {},
    isOneShot = false,
  ): Promise<Solver> {
    checkOptions(options, SOLVER_OPTIONS, 'solver')
    return engine.build(isOperator(A) ? A.rows : A?.values?.length, async (scope) => {
      const start = performance.now()
      const solver = new Solver(engine, scope, A, options, isOneShot)
      await solver.#explaining(() => solver.#escalation.start())
      solver.#escalation.setupMs = performance.now() - start
      return solver
    })
  }

  private constructor(
    engine: Engine,
    scope: Scope,
    A: CsrMatrix | LinearOperator,
    options: SolverOptions,
    isOneShot: boolean,
  ) {
    super(engine, scope)
    const lend = lenderOf(engine, scope)
    const settings = settingsOf(options, lend)
    const matrix = isOperator(A) ? { ...emptyPattern(A.rows), values: new Float64Array(0) } : asCsr(A)
    requireSquare(matrix, 'A solver')
    requireSuitable(matrix, settings)
    this.#engine = engine
    this.#matrix = matrix
    this.#settings = isOperator(A) ? matrixFree(A, settings) : settings
    this.#order = renumbering(matrix, settings.ordering)
    this.#keepsValues = !isOneShot && (engine.backend === 'gpu' || !settings.method || !settings.precond)
    const product = isOperator(A)
      ? checkedFunction(A.multiply.bind(A), 'The result of multiply', lend)
      : undefined
    const problem = { matrix: this.#withValues(this.#order.matrix.values), product }
    const escalation = new Escalation(engine, problem, this.#settings, isOneShot)
    this.#escalation = escalation
    scope.defer(escalation.dispose.bind(escalation))
  }

  /** Solves A x = b. A solve that does not converge resolves too, and says why. */
  solve(b: ArrayLike<number>, options: RunOptions = {}): Promise<SolveResult> {
    return this.call(async () => {
      const escalation = this.#escalation
      const [start, setupBefore] = [performance.now(), escalation.setupMs]
      checkOptions(options, RUN_OPTIONS, 'solve')
      checkCallbacks(options)
      const monitor = new Monitor(limitsOf(options, this.#settings), options)
      const given = (v: ArrayLike<number>, name: string): Float64Array =>
        this.#order.into(finiteValues(v, this.#matrix.rows, name))
      const [rhs, x0] = [given(b, 'b'), options.x0 === undefined ? undefined : given(options.x0, 'x0')]
      monitor.checkAbort()
      const device = this.#engine.backend === 'gpu' ? await this.#engine.device() : undefined
      const traffic = device?.meter()
      const { x, reason, residual, attempt, tried } = await this.#explaining(() =>
        escalation.solve(rhs, x0, monitor),
      )
      return {
        x: this.#order.back(x),
        converged: reason === 'converged',
        reason,
        iterations: monitor.iterations,
        residual,
        history: monitor.history,
        method: attempt.choice.method,
        precond: attempt.choice.precond.name,
        tried,
        shift: attempt.scheme.shift,
        backend: attempt.device ? 'gpu' : tried.some(({ backend }) => backend === 'gpu') ? 'gpu+cpu' : 'cpu',
        threads: Math.max(1, attempt.scheme.ops.threads),
        ...(traffic && { device: traffic() }),
        setupMs: escalation.setupMs,
        solveMs: performance.now() - start - (escalation.setupMs - setupBefore),
      }
    })
  }

  /** Takes new values, in the order of the matrix's `values`. What depends on the pattern alone is kept. */
  update(values: ArrayLike<number>): Promise<void> {
    return this.call(async () => {
      if (this.#matrix.values.length === 0 && this.#matrix.rows > 0) {
        throw new InputError('INVALID_ARGUMENT', 'This solver has no stored entries to update.')
      }
      const A = { ...this.#matrix, values: finiteValues(values, this.#matrix.values.length, 'values') }
      requireSuitable(A, this.#settings)
      await this.#explaining(() =>
        this.#escalation.update({ matrix: this.#withValues(this.#order.values(A.values)) }),
      )
    })
  }

  #withValues(values: Float64Array): CsrMatrix {
    return { ...this.#order.matrix, values: this.#keepsValues ? values.slice() : values }
  }

  #explaining<T>(action: () => Promise<T>): Promise<T> {
    return action().catch((error) => Promise.reject(this.#order.explain(error)))
  }
}

/** Made apart from the solver, which could not be collected if its scope's closures held it. */
function lenderOf(engine: Engine, scope: Scope): Lender {
  return (action) => engine.lend(scope, action)
}

/** The settings for an operator, which has no entries to sweep over, reorder or factor. */
function matrixFree({ symmetric }: LinearOperator, settings: Settings): Settings {
  const { precond = recipeOf('none'), ordering } = settings
  const method = settings.method ?? (precond.name === 'function' ? 'fgmres' : symmetric ? 'minres' : 'gmres')
  const option = METHODS[method].isStationary
    ? 'method'
    : !['none', 'function'].includes(precond.name)
      ? 'precond'
      : ordering !== 'natural' && 'ordering'
  if (!option) return { ...settings, method, precond }
  const message = `This ${option} needs the entries of a matrix, but was given an operator. A function can be its precond.`
  throw new InputError('INVALID_OPTION', message, { option })
}
