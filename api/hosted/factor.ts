import { refuseExtra } from '../../base/arguments.ts'
import { requireLength } from '../../base/checks.ts'
import { checkOptions } from '../../base/options.ts'
import { lastUpdateFailed } from '../../direct/failures.ts'
import type { Inertia, LogDeterminant } from '../../direct/properties.ts'
import { requireVector } from '../../kernels/loop.ts'
import {
  afterFailure,
  type FactorSolveOptions,
  type FactorStats,
  type FactorSummary,
  type FactorUpdateOptions,
} from '../factor.ts'
import type { Connection } from './connection.ts'
import { HostedResource } from './resources.ts'
import { watched } from './watch.ts'

export const abortedFactorisation = (): string => 'The factorisation was aborted.'

type Vectors = readonly ArrayLike<number>[] | Float64Array

/** A `Factor` on the host. */
export class HostedFactor extends HostedResource {
  #summary: FactorSummary

  /** @internal */
  constructor(connection: Connection, id: number, summary: FactorSummary) {
    super(connection, id)
    this.#summary = summary
  }

  get stats(): FactorStats {
    return this.#summary.stats
  }

  /** How many eigenvalues have each sign. LU does not tell. */
  get inertia(): Inertia | undefined {
    return this.#summary.inertia
  }

  /** The determinant, as sign · exp(value). */
  get logDet(): LogDeterminant {
    return this.#summary.logDet
  }

  /** x = A⁻¹ b. Returns x, which may be b, or is a new array if none is given. */
  solve(b: ArrayLike<number>, x?: Float64Array, options?: FactorSolveOptions): Promise<Float64Array>
  async solve(
    b: ArrayLike<number>,
    x?: Float64Array,
    options: FactorSolveOptions = {},
    ...extra: unknown[]
  ): Promise<Float64Array> {
    refuseExtra(extra, 'solve(b, x, options)')
    return into(x, (await this.#run('solve', b, options)) as Float64Array, 'x')
  }

  /** Solves for an array of right-hand sides. */
  solveMany(
    B: readonly ArrayLike<number>[],
    X?: Float64Array[],
    options?: FactorSolveOptions,
  ): Promise<Float64Array[]>
  /** The same for the columns of a row-major array: element i of the kth of `count` is B[i * count + k]. */
  solveMany(B: Float64Array, X?: Float64Array, options?: FactorSolveOptions): Promise<Float64Array>
  async solveMany(
    B: Vectors,
    X?: Float64Array[] | Float64Array,
    options: FactorSolveOptions = {},
    ...extra: unknown[]
  ): Promise<Float64Array[] | Float64Array> {
    refuseExtra(extra, 'solveMany(B, X, options)')
    const solutions = await this.#run('solveMany', B, options)
    if (!Array.isArray(solutions)) return into(X as Float64Array, solutions, 'X')
    if (X === undefined) return solutions
    requireLength(X, solutions.length, 'X')
    solutions.forEach((solution, k) => into(X[k] as Float64Array, solution, `X[${k}]`))
    return X
  }

  /** Factorises new values, in the order of the matrix's `values`. The analysis is kept while it suits them. */
  override update(values: ArrayLike<number>, options?: FactorUpdateOptions): Promise<void>
  override async update(
    values: ArrayLike<number>,
    options: FactorUpdateOptions = {},
    ...extra: unknown[]
  ): Promise<void> {
    refuseExtra(extra, 'update(values, options)')
    checkOptions(options, ['signal', 'onProgress'], 'update')
    const { connection } = this
    await watched(
      connection,
      options,
      async (watch) => (this.#summary = await connection.call('updateFactor', watch, this.id, values)),
      abortedFactorisation,
    ).catch((error) => {
      this.#summary = afterFailure(this.#summary, error)
      throw error
    })
  }

  /** An estimate of the reciprocal of the condition number in the 1-norm. */
  rcond(): Promise<number>
  async rcond(...extra: unknown[]): Promise<number> {
    refuseExtra(extra, 'rcond()')
    if (this.#summary.hasFailed) throw lastUpdateFailed()
    return this.connection.call('rcond', this.id)
  }

  #run(
    method: 'solve' | 'solveMany',
    b: Vectors | ArrayLike<number>,
    options: FactorSolveOptions,
  ): Promise<Float64Array | Float64Array[]> {
    checkOptions(options, ['transpose', 'refine', 'signal'], method)
    if (this.#summary.hasFailed) throw lastUpdateFailed()
    const { connection } = this
    const { signal, ...settings } = options
    return watched(
      connection,
      { signal },
      (watch) => connection.call('solveByFactor', watch, this.id, method, b, settings),
      () => 'The solve was aborted.',
    )
  }
}

/** The caller's array with the result in it, or the result itself if the caller gave none. */
function into(x: Float64Array | undefined, result: Float64Array, name: string): Float64Array {
  if (x === undefined) return result
  requireVector(x, result.length, name)
  x.set(result)
  return x
}
