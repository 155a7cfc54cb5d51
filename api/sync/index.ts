/* The entry point sparseloom/sync. It works only as built: see promise.ts. */
/// <reference lib="esnext.disposable" preserve="true" />
import { refuseExtra } from '../../base/arguments.ts'
import { InputError } from '../../base/errors.ts'
import type { PreconditionerCheck } from '../../precond/spec.ts'
import { checkOptions } from '../../base/options.ts'
import type { Inertia, LogDeterminant } from '../../direct/properties.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { LinearOperator } from '../../solvers/operator.ts'
import type { SolveResult } from '../../solvers/solver.ts'
import {
  type Factor,
  factor,
  type FactorOptions,
  type FactorSolveOptions,
  type FactorStats,
  type FactorUpdateOptions,
} from '../factor.ts'
import { solve, type SolveOptions } from '../solve.ts'
import { DrivenPromise } from './promise.ts'

/** The options of `solve`, but for those that choose threads or a GPU. */
export type SyncSolveOptions = Omit<SolveOptions, 'threads' | 'backend'>

/** Solves A x = b on the calling thread. It chooses and computes as `solve` does with `threads: 1`. */
export function solveSync<const Precond>(
  A: CsrMatrix | LinearOperator,
  b: ArrayLike<number>,
  options?: SyncSolveOptions & PreconditionerCheck<Precond>,
): SolveResult
export function solveSync<const Precond>(
  A: CsrMatrix | LinearOperator,
  b: ArrayLike<number>,
  options?: SyncSolveOptions & PreconditionerCheck<Precond>,
  ...extra: unknown[]
): SolveResult {
  refuseExtra(extra, 'solveSync(A, b, options)')
  requireOwnThread(options, 'solveSync')
  return wait(solve(A, b, options as SolveOptions))
}

/** Factorises a matrix on the calling thread, as `factor` does. */
export function factorSync(A: CsrMatrix, options?: FactorOptions): SyncFactor
export function factorSync(A: CsrMatrix, options?: FactorOptions, ...extra: unknown[]): SyncFactor {
  refuseExtra(extra, 'factorSync(A, options)')
  requireOwnThread(options, 'factorSync')
  return new SyncFactor(wait(factor(A, options)))
}

export type { SyncFactor }

/** A `Factor` whose methods return their results, not promises. */
class SyncFactor {
  readonly #factor: Factor

  /** @internal */
  constructor(factor: Factor) {
    this.#factor = factor
  }

  /** The kind, size and times of the factorisation. */
  get stats(): FactorStats {
    return this.#factor.stats
  }

  /** How many eigenvalues have each sign. LU and QR do not tell. */
  get inertia(): Inertia | undefined {
    return this.#factor.inertia
  }

  /** The determinant, as sign · exp(value). */
  get logDet(): LogDeterminant {
    return this.#factor.logDet
  }

  /** x = A⁻¹ b, or after QR the least-squares solution. Returns x, which may be b, or a new array if none is given. */
  solve(b: ArrayLike<number>, x?: Float64Array, options?: FactorSolveOptions): Float64Array
  solve(
    b: ArrayLike<number>,
    x?: Float64Array,
    options?: FactorSolveOptions,
    ...extra: unknown[]
  ): Float64Array {
    refuseExtra(extra, 'solve(b, x, options)')
    return wait(this.#factor.solve(b, x, options))
  }

  /** Solves for several right-hand sides, which share the passes over the factors. They are an array of vectors. */
  solveMany(B: readonly ArrayLike<number>[], X?: Float64Array[], options?: FactorSolveOptions): Float64Array[]
  /** The same for the columns of a row-major array: element i of the kth of `count` is B[i * count + k]. */
  solveMany(B: Float64Array, X?: Float64Array, options?: FactorSolveOptions): Float64Array
  solveMany(
    B: unknown,
    X?: unknown,
    options?: FactorSolveOptions,
    ...extra: unknown[]
  ): Float64Array[] | Float64Array {
    refuseExtra(extra, 'solveMany(B, X, options)')
    return wait(this.#factor.solveMany(B as Float64Array, X as Float64Array, options))
  }

  /** Factorises new values, in the order of the matrix's `values`. The analysis is kept while it suits them. */
  update(values: ArrayLike<number>, options?: FactorUpdateOptions): void
  update(values: ArrayLike<number>, options?: FactorUpdateOptions, ...extra: unknown[]): void {
    refuseExtra(extra, 'update(values, options)')
    wait(this.#factor.update(values, options))
  }

  /** An estimate of the reciprocal of the condition number in the 1-norm. It takes a few solves. */
  rcond(): number
  rcond(...extra: unknown[]): number {
    refuseExtra(extra, 'rcond()')
    return wait(this.#factor.rcond())
  }

  /** Gives the memory back, before any later call needs it. */
  dispose(): void {
    this.#factor.dispose()
  }

  [Symbol.dispose](): void {
    this.dispose()
  }
}

const wait = DrivenPromise.settle

/** Options that are shared with an asynchronous call may name one thread and the CPU, and nothing else. */
function requireOwnThread(options: object | undefined, where: string): void {
  checkOptions(options, Object.keys(options ?? {}), where)
  const { threads = 1, backend = 'cpu' }: SolveOptions = options ?? {}
  const option = threads !== 1 ? 'threads' : backend !== 'cpu' && 'backend'
  if (!option) return
  const message = `${where} computes on the calling thread, so it takes no ${option}. For that, import from 'sparseloom'.`
  throw new InputError('INVALID_OPTION', message, { option })
}
