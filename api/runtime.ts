import { refuseExtra } from '../base/arguments.ts'
import type { Loop } from '../kernels/loop.ts'
import type { PreconditionerCheck } from '../precond/spec.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { Engine, type RuntimeOptions } from '../runtime/engine.ts'
import { Plan, type PlanOptions } from '../runtime/plan.ts'
import { Triangular, type TriangularOptions } from '../runtime/triangular.ts'
import type { LinearOperator } from '../solvers/operator.ts'
import type { SolverOptions } from '../solvers/settings.ts'
import { Solver } from '../solvers/solver.ts'
import { Factor, type FactorOptions } from './factor.ts'

/** Shared memory and a team of threads. Its calls run one at a time, in the order they were made. */
export class Runtime {
  readonly #engine: Engine

  /** @internal */
  constructor(engine: Engine) {
    this.#engine = engine
  }

  get threads(): number {
    return this.#engine.team.threads
  }

  /** Where its plans and solvers run, unless a loop says otherwise. */
  get backend(): 'cpu' | 'gpu' {
    return this.#engine.backend
  }

  /** Zeros in shared memory, which plans use without a copy. */
  vector(length: number): Float64Array
  vector(length: number, ...extra: unknown[]): Float64Array {
    refuseExtra(extra, 'rt.vector(length)')
    return this.#engine.vector(length)
  }

  /** Gives back the memory of a `vector`, which must not be used again. */
  release(vector: Float64Array): void
  release(vector: Float64Array, ...extra: unknown[]): void {
    refuseExtra(extra, 'rt.release(vector)')
    this.#engine.release(vector)
  }

  /** Inspects a triangle of a matrix, to solve with it many times. */
  triangular(A: CsrMatrix, options?: TriangularOptions): Promise<Triangular>
  async triangular(A: CsrMatrix, options?: TriangularOptions, ...extra: unknown[]): Promise<Triangular> {
    refuseExtra(extra, 'rt.triangular(A, options)')
    return Triangular.create(this.#engine, A, options)
  }

  /** Schedules several loops as one. */
  plan(loops: readonly Loop[], options?: PlanOptions): Promise<Plan>
  async plan(loops: readonly Loop[], options?: PlanOptions, ...extra: unknown[]): Promise<Plan> {
    refuseExtra(extra, 'rt.plan(loops, options)')
    return Plan.create(this.#engine, loops, options)
  }

  /** Sets up an iterative method and its preconditioner. */
  solver<const Precond>(
    A: CsrMatrix | LinearOperator,
    options?: SolverOptions & PreconditionerCheck<Precond>,
  ): Promise<Solver>
  async solver<const Precond>(
    A: CsrMatrix | LinearOperator,
    options?: SolverOptions & PreconditionerCheck<Precond>,
    ...extra: unknown[]
  ): Promise<Solver> {
    refuseExtra(extra, 'rt.solver(A, options)')
    return Solver.create(this.#engine, A, options)
  }

  /** Factorises a square matrix, to solve with it directly. */
  factor(A: CsrMatrix, options?: FactorOptions): Promise<Factor>
  async factor(A: CsrMatrix, options?: FactorOptions, ...extra: unknown[]): Promise<Factor> {
    refuseExtra(extra, 'rt.factor(A, options)')
    return Factor.create(this.#engine, A, options)
  }

  /** Lets the calls already made finish, and stops the workers. Vectors stay readable. */
  close(): Promise<void>
  async close(...extra: unknown[]): Promise<void> {
    refuseExtra(extra, 'rt.close()')
    return this.#engine.close()
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }
}

/** Makes a runtime: shared memory and threads, on which plans, solvers and factors are made. */
export function createRuntime(options?: RuntimeOptions): Promise<Runtime>
export async function createRuntime(options?: RuntimeOptions, ...extra: unknown[]): Promise<Runtime> {
  refuseExtra(extra, 'createRuntime(options)')
  return new Runtime(await Engine.create(options))
}
