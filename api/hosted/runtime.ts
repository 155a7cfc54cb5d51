import { refuseExtra } from '../../base/arguments.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { checkOptions } from '../../base/options.ts'
import type { RuntimeOptions } from '../../runtime/engine.ts'
import type { Loop } from '../../kernels/loop.ts'
import type { PlanOptions } from '../../runtime/plan.ts'
import type { TriangularOptions } from '../../runtime/triangular.ts'
import type { PreconditionerCheck, PreconditionerSpec } from '../../precond/spec.ts'
import { RUN_OPTIONS, type RunOptions, SOLVER_OPTIONS, type SolverOptions } from '../../solvers/settings.ts'
import type { SolveResult } from '../../solvers/solver.ts'
import type { FactorOptions } from '../factor.ts'
import { Connection } from './connection.ts'
import { abortedFactorisation, HostedFactor } from './factor.ts'
import { HostedPlan } from './plan.ts'
import { HostedSolver } from './resources.ts'
import type { Watch } from './service.ts'
import { HostedTriangular } from './triangular.ts'
import { abortedSolve, watched } from './watch.ts'

/** The options of a solver that can be sent to the host. */
export interface HostedSolverOptions extends SolverOptions {
  /** Default: chosen from the matrix and the method. A function cannot be sent to the host. */
  readonly precond?: PreconditionerSpec
}

/** The options of a hosted solver, and of its one solve. */
export interface HostedSolveOptions extends HostedSolverOptions, RunOptions {}

const SOLVE_OPTIONS = [...new Set([...SOLVER_OPTIONS, ...RUN_OPTIONS])]

/** A runtime on a thread of its own. Arguments are copied when a call is made, and results are moved back. */
export class HostedRuntime {
  /** Threads that compute. The caller's is not one of them. */
  readonly threads: number
  readonly backend: 'cpu' | 'gpu'
  readonly #connection: Connection

  /** @internal */
  constructor(connection: Connection, threads: number, backend: 'cpu' | 'gpu') {
    this.#connection = connection
    this.threads = threads
    this.backend = backend
  }

  /** Solves A x = b once. For several right-hand sides, `solver` sets up only once. */
  solve<const Precond>(
    A: CsrMatrix,
    b: ArrayLike<number>,
    options?: HostedSolveOptions & PreconditionerCheck<Precond>,
  ): Promise<SolveResult>
  async solve<const Precond>(
    A: CsrMatrix,
    b: ArrayLike<number>,
    options: HostedSolveOptions & PreconditionerCheck<Precond> = {},
    ...extra: unknown[]
  ): Promise<SolveResult> {
    refuseExtra(extra, 'rt.solve(A, b, options)')
    checkOptions(options, SOLVE_OPTIONS, 'solve')
    const { x0, signal, onProgress, ...settings }: HostedSolveOptions = options
    return watched(
      this.#connection,
      { signal, onProgress },
      (watch) => this.#connection.call('solveOnce', watch, A, b, settings, { x0 }),
      abortedSolve,
    )
  }

  /** Sets up an iterative method and its preconditioner. */
  solver<const Precond>(
    A: CsrMatrix,
    options?: HostedSolverOptions & PreconditionerCheck<Precond>,
  ): Promise<HostedSolver>
  async solver<const Precond>(
    A: CsrMatrix,
    options: HostedSolverOptions & PreconditionerCheck<Precond> = {},
    ...extra: unknown[]
  ): Promise<HostedSolver> {
    refuseExtra(extra, 'rt.solver(A, options)')
    checkOptions(options, [...SOLVER_OPTIONS, 'signal', 'onProgress'], 'solver')
    const { signal, onProgress, ...settings }: HostedSolverOptions = options
    const id = this.#connection.newId()
    await watched(
      this.#connection,
      { signal, onProgress },
      (watch) => this.#connection.call('createSolver', watch, id, A, settings),
      () => 'The solve was aborted.',
    )
    return new HostedSolver(this.#connection, id, A)
  }

  /** Factorises a square matrix, to solve with it directly. */
  factor(A: CsrMatrix, options?: FactorOptions): Promise<HostedFactor>
  async factor(A: CsrMatrix, options: FactorOptions = {}, ...extra: unknown[]): Promise<HostedFactor> {
    refuseExtra(extra, 'rt.factor(A, options)')
    checkOptions(options, ['kind', 'ordering', 'signal', 'onProgress'], 'factor')
    const { signal, onProgress, ...settings } = options
    const connection = this.#connection
    const id = connection.newId()
    try {
      const create = (watch: Watch) => connection.call('createFactor', watch, id, A, settings)
      return new HostedFactor(
        connection,
        id,
        await watched(connection, { signal, onProgress }, create, abortedFactorisation),
      )
    } catch (error) {
      // An abort may come after the host has made it.
      connection.dispose(id)
      throw error
    }
  }

  /** Inspects a triangle of a matrix, to solve with it many times. */
  triangular(A: CsrMatrix, options?: TriangularOptions): Promise<HostedTriangular>
  async triangular(
    A: CsrMatrix,
    options?: TriangularOptions,
    ...extra: unknown[]
  ): Promise<HostedTriangular> {
    refuseExtra(extra, 'rt.triangular(A, options)')
    return HostedTriangular.create(this.#connection, A, options)
  }

  /** Schedules several loops as one. */
  plan(loops: readonly Loop[], options?: PlanOptions): Promise<HostedPlan>
  async plan(loops: readonly Loop[], options?: PlanOptions, ...extra: unknown[]): Promise<HostedPlan> {
    refuseExtra(extra, 'rt.plan(loops, options)')
    return HostedPlan.create(this.#connection, loops, options)
  }

  /** Lets the calls already made finish, and stops the host. */
  close(): Promise<void>
  async close(...extra: unknown[]): Promise<void> {
    refuseExtra(extra, 'rt.close()')
    return this.#connection.close()
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }
}

/** Starts a runtime that never blocks the calling thread, for a page or a server. */
export function createHostedRuntime(options?: RuntimeOptions): Promise<HostedRuntime>
export async function createHostedRuntime(
  options?: RuntimeOptions,
  ...extra: unknown[]
): Promise<HostedRuntime> {
  refuseExtra(extra, 'createHostedRuntime(options)')
  const connection = await Connection.open()
  try {
    const { threads, backend } = await connection.call('open', options)
    return new HostedRuntime(connection, threads, backend)
  } catch (error) {
    await connection.close()
    throw error
  }
}
