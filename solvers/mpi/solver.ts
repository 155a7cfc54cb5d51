import { refuseExtra } from '../../base/arguments.ts'
import { InputError, withRowRenamed } from '../../base/errors.ts'
import { checkOptions, integerOption } from '../../base/options.ts'
import { checkCallbacks, Pacer } from '../../runtime/pacer.ts'
import { type Equations, equationsOf } from '../equations.ts'
import { Refinement } from '../refinement.ts'
import { hasUnevenRows } from '../weighting.ts'
import { TiledOperations } from '../../runtime/cpu/tiled/operations.ts'
import type { Engine } from '../../runtime/engine.ts'
import type { Scope } from '../../runtime/memory.ts'
import type { Communicator } from '../../runtime/mpi/communicator.ts'
import type { DistributedMatrix } from '../../runtime/mpi/matrix.ts'
import { DistributedOperations } from '../../runtime/mpi/operations.ts'
import { Resource } from '../../runtime/resource.ts'
import { matrixIn } from '../../runtime/steps/operands.ts'
import { finiteValues } from '../../runtime/values.ts'
import { isDirect, mismatchOf } from '../choose.ts'
import { iterate } from '../iterate.ts'
import { type MethodName, METHODS } from '../methods/index.ts'
import { Monitor } from '../monitor.ts'
import { identityIn } from '../../precond/diagonal.ts'
import { type NamedRecipe, type PreconditionerSpec, recipeOf } from '../../precond/index.ts'
import { Iteration } from '../iteration.ts'
import {
  limitsOf,
  relativeTo,
  type RunOptions,
  type Settings,
  settingsOf,
  type SolverOptions,
} from '../settings.ts'
import type { SolveResult } from '../solver.ts'
import { schwarz, subdomainOf } from './schwarz.ts'
import { surveyOf } from './symmetry.ts'

/** How a solver works across the ranks. */
export interface DistributedSolverOptions extends Pick<
  SolverOptions,
  'method' | 'rtol' | 'atol' | 'maxiter' | 'restart' | 'strategy' | 'budget' | 'precision'
> {
  /** What each rank makes of its own block. Default 'ic0' for CG, and else 'ilu0'. */
  readonly precond?: PreconditionerSpec
  /** Layers of other ranks' rows in each block: 0, the default, is block Jacobi, and more is restricted Schwarz. */
  readonly overlap?: number
}

/** What may differ from one solve to the next. One rank cannot abort the others, so there is no signal. */
export type DistributedRunOptions = Omit<RunOptions, 'signal'>

/** Its x is this rank's part. Everything else but the times is the same on all ranks. */
export interface DistributedResult extends Omit<SolveResult, 'tried' | 'device'> {
  readonly ranks: number
}

const OPTIONS = [
  'method',
  'precond',
  'overlap',
  'rtol',
  'atol',
  'maxiter',
  'restart',
  'strategy',
  'budget',
  'precision',
]

type Chosen = Settings & {
  readonly method: MethodName
  readonly precond: NamedRecipe
  readonly overlap: number
}

/** A Krylov method over all ranks, with a preconditioner on each. */
export class DistributedSolver extends Resource {
  readonly #comm: Communicator
  readonly #iteration: Iteration
  readonly #equations: Equations
  readonly #settings: Chosen
  readonly #setupMs: number

  /** @internal */
  static create(
    comm: Communicator,
    engine: Engine,
    A: DistributedMatrix,
    options: DistributedSolverOptions = {},
  ): Promise<DistributedSolver> {
    return engine.build(A.local.values.length, async (scope) => {
      const start = performance.now()
      const survey = surveyOf(comm, A)
      const settings = await comm.together(() => choose(engine, options, survey))
      await comm.requireSame({
        method: settings.method,
        restart: settings.restart,
        overlap: settings.overlap,
      })
      const subdomain = subdomainOf(comm, A, settings.overlap)
      const { halo } = A
      const equations = equationsOf(halo.interior, {
        matrix: halo.borderMatrix,
        isSymmetric: survey.isSymmetric,
        reduce: (own, op) => comm.reduce(own, op),
        operandOf: (x) => halo.fetch(x),
      })
      const { budget, precision, method } = settings
      const ops = new DistributedOperations(comm, new TiledOperations(engine, scope, settings.strategy))
      const iteration = await comm.together(async () => {
        try {
          const { matrix } = subdomain
          const local =
            matrix.rows > 0
              ? await settings.precond.create(matrix, {
                  budget,
                  precision,
                  engine,
                  scope,
                  pacer: engine.pacer,
                })
              : identityIn({ pattern: matrix, isSwept: false })
          // Every rank must reduce at the same steps, whatever its own preconditioner allows.
          const M = {
            ...schwarz(ops, A, subdomain, local),
            isIdentity: settings.precond.name === 'none' && settings.overlap === 0,
          }
          // A copy, or a preconditioner that multiplies by its block would share the operator, and so the halo.
          const interior = { ...halo.interior }
          ops.halos.set(matrixIn(interior, M.space), halo)
          const made = new Iteration(
            ops,
            interior,
            M,
            (system) => METHODS[method].create({ ...system, size: A.rows }, settings),
            { isWeighted: !METHODS[method].needsSymmetry && hasUnevenRows(equations) },
          )
          made.weigh(equations)
          await made.prepare()
          return made
        } catch (error) {
          throw withRowRenamed(error, (row) => subdomain.rows[row])
        }
      })
      return new DistributedSolver(
        comm,
        engine,
        scope,
        iteration,
        equations,
        settings,
        performance.now() - start,
      )
    })
  }

  private constructor(
    comm: Communicator,
    engine: Engine,
    scope: Scope,
    iteration: Iteration,
    equations: Equations,
    settings: Chosen,
    setupMs: number,
  ) {
    super(engine, scope)
    this.#comm = comm
    this.#iteration = iteration
    this.#equations = equations
    this.#settings = settings
    this.#setupMs = setupMs
  }

  /** Solves A x = b, from this rank's part of b. */
  solve(b: ArrayLike<number>, options?: DistributedRunOptions): Promise<DistributedResult>
  async solve(
    b: ArrayLike<number>,
    options: DistributedRunOptions = {},
    ...extra: unknown[]
  ): Promise<DistributedResult> {
    refuseExtra(extra, 'solve(b, options)')
    return this.call(async () => {
      const [comm, iteration, start] = [this.#comm, this.#iteration, performance.now()]
      const { rows } = iteration.system.matrix
      const [rhs, given, limits] = await comm.together(() => {
        checkOptions(options, ['x0', 'onProgress', 'rtol', 'atol', 'maxiter'], 'solve')
        checkCallbacks(options)
        return [
          finiteValues(b, rows, 'b'),
          options.x0 && finiteValues(options.x0, rows, 'x0'),
          limitsOf(options, this.#settings),
        ] as const
      })
      const x0 = comm.gather(Number(!!given)).includes(1) ? (given ?? new Float64Array(rows)) : undefined
      await comm.requireSame({ ...limits, isNamed: String(limits.isNamed) })
      const monitor = new Monitor(
        relativeTo(rhs, limits, this.#equations.reduce),
        new Pacer(),
        options.onProgress,
      )
      const refinement = new Refinement(this.#equations, rhs, monitor.rtol)
      if (x0) await refinement.guess(x0)
      const { converged, reason } = await iterate(iteration, refinement, monitor)
      const { residual, backwardError } = refinement.fullAccuracy
      const { errorEstimate } = refinement
      return {
        x: refinement.solution(),
        converged,
        reason,
        iterations: monitor.iterations,
        residual,
        backwardError,
        errorEstimate,
        history: monitor.history,
        method: this.#settings.method,
        precond: this.#settings.precond.name,
        shift: comm.reduce(Float64Array.of(iteration.shift), 'max')[0],
        backend: 'cpu',
        threads: iteration.ops.threads,
        ranks: comm.size,
        setupMs: this.#setupMs,
        solveMs: performance.now() - start,
      }
    })
  }
}

function choose(
  engine: Engine,
  options: DistributedSolverOptions,
  { isSymmetric, hasPositiveDiagonal }: ReturnType<typeof surveyOf>,
): Chosen {
  checkOptions(options, OPTIONS, 'solver')
  const refusal = (option: string, message: string): InputError =>
    new InputError('INVALID_OPTION', message, { option })
  if (engine.backend === 'gpu')
    throw refusal(
      'backend',
      "A distributed solver runs on each rank's CPU. Only the triangular solve uses a GPU.",
    )
  const { overlap: layers = 0, ...rest } = options
  const overlap = integerOption(layers, 'overlap', 0)
  const settings = settingsOf(rest, (action) => Promise.resolve(action()))
  const method =
    settings.method ??
    (isSymmetric && hasPositiveDiagonal && overlap === 0 && !settings.precond?.asymmetry ? 'cg' : 'gmres')
  if (isDirect(method))
    throw refusal('method', `The method '${method}' does not run across ranks. Try it as precond: 'lu'.`)
  const { needsSymmetry, isStationary } = METHODS[method]
  const precond = settings.precond ?? recipeOf(needsSymmetry && hasPositiveDiagonal ? 'ic0' : 'ilu0')
  if (isStationary)
    throw refusal('method', `The method '${method}' does not run across ranks. Try it as precond: 'ssor'.`)
  const mismatch = mismatchOf(
    method,
    overlap > 0
      ? { ...precond, asymmetry: 'restricted Schwarz reads the overlap but does not write it' }
      : precond,
  )
  if (mismatch) throw refusal('precond', mismatch)
  if (isSymmetric || !(needsSymmetry || precond.needsSymmetry))
    return { ...settings, method, precond, overlap }
  throw new InputError(
    'NOT_SYMMETRIC',
    `'${needsSymmetry ? method : precond.name}' needs a symmetric matrix. Try method: 'gmres' with precond: 'ilu0'.`,
  )
}
