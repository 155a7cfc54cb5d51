import '../../runtime/disposal.ts'
import { refuseExtra } from '../../base/arguments.ts'
import { ExecutionError } from '../../base/errors.ts'
import { checkOptions } from '../../base/options.ts'
import { widthOf } from '../../matrix/complex.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { RUN_OPTIONS, type RunOptions } from '../../solvers/settings.ts'
import { outputAndOptions, type Several, solveEach, writtenTo } from '../../solvers/several.ts'
import type { SolveResult } from '../../solvers/solver.ts'
import type { Connection } from './connection.ts'
import { abortedSolve, watched } from './watch.ts'

const dropped = new FinalizationRegistry<{ connection: Connection; id: number }>(({ connection, id }) =>
  connection.dispose(id),
)

/** Stands for a solver or a plan on the host, which lasts until this is disposed of or collected. */
export abstract class HostedResource {
  readonly #connection: Connection
  #disposed = false
  /** @internal */
  protected readonly id: number

  /** @internal */
  constructor(connection: Connection, id: number) {
    this.#connection = connection
    this.id = id
    dropped.register(this, { connection, id }, this)
  }

  /** Takes new values, in the order of the matrix's `values`. What depends on the pattern alone is kept. */
  update(values: ArrayLike<number>): Promise<void>
  async update(values: ArrayLike<number>, ...extra: unknown[]): Promise<void> {
    refuseExtra(extra, 'update(values)')
    await this.connection.call('update', this.id, values)
  }

  /** Gives the memory back, after the calls already made have finished. */
  dispose(): void
  dispose(...extra: unknown[]): void {
    refuseExtra(extra, 'dispose()')
    if (this.#disposed) return
    this.#disposed = true
    dropped.unregister(this)
    this.#connection.dispose(this.id)
  }

  [Symbol.dispose](): void {
    this.dispose()
  }

  /** @internal */
  protected get connection(): Connection {
    if (!this.#disposed) return this.#connection
    throw new ExecutionError('DISPOSED', 'This hosted solver, factor or plan has been disposed of.')
  }
}

/** A `Solver` on the host. */
export class HostedSolver extends HostedResource {
  /** The doubles in one element of a vector, and in a whole one. */
  readonly #parts: number
  readonly #rows: number

  /** @internal */
  constructor(connection: Connection, id: number, A: CsrMatrix) {
    super(connection, id)
    this.#parts = widthOf(A)
    this.#rows = this.#parts * A.rows
  }

  /** Solves A x = b. A solve that does not converge resolves too, and says why. */
  solve(b: ArrayLike<number>, options?: RunOptions): Promise<SolveResult>
  /** The same, with the solution written to x. */
  solve(b: ArrayLike<number>, x: Float64Array | undefined, options?: RunOptions): Promise<SolveResult>
  async solve(
    b: ArrayLike<number>,
    second?: Float64Array | RunOptions,
    third?: RunOptions,
    ...extra: unknown[]
  ): Promise<SolveResult> {
    const [x, options] = outputAndOptions(second, third, this.#rows)
    if (options === second) refuseExtra([third, ...extra], 'solve(b, options)')
    refuseExtra(extra, 'solve(b, x, options)')
    checkOptions(options, RUN_OPTIONS, 'solve')
    const { connection } = this
    const { signal, onProgress, ...run } = options
    const result = await watched(
      connection,
      { signal, onProgress },
      (watch) => connection.call('solve', watch, this.id, b, run),
      abortedSolve,
    )
    return writtenTo(x, result)
  }

  /** As `Solver.solveMany`. Each right-hand side is a call of its own. */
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
    return solveEach(this.#rows, B, X, (b) => this.solve(b, options), this.#parts)
  }
}
