import { refuseExtra } from '../base/arguments.ts'
import { requireLength } from '../base/checks.ts'
import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'
import { booleanOption, checkOptions, oneOf } from '../base/options.ts'
import { lastUpdateFailed } from '../direct/failures.ts'
import type { DirectSolver } from '../direct/index.ts'
import type { FactorProgress } from '../direct/machine.ts'
import type { Inertia, LogDeterminant } from '../direct/properties.ts'
import type { QrSolver } from '../direct/qr/index.ts'
import { requireVector } from '../kernels/loop.ts'
import { widthOf } from '../matrix/complex.ts'
import { asAnyCsr, type CsrMatrix, type ValueOrder, valueOrderOf } from '../matrix/csr.ts'
import type { OrderingName } from '../reorder/orderings.ts'
import type { Engine, RuntimeOptions } from '../runtime/engine.ts'
import type { Scope } from '../runtime/memory.ts'
import { checkCallbacks, Pacer } from '../runtime/pacer.ts'
import { Resource } from '../runtime/resource.ts'
import { holdSharedEngine } from '../runtime/shared-engine.ts'
import { asVector, columnsOf, finiteValues, setColumns } from '../runtime/values.ts'

/** Cholesky for a positive definite matrix, L D Lᵀ for a symmetric one, LU for a square one, and QR for any. */
export type FactorKind = 'cholesky' | 'ldlt' | 'lu' | 'qr'

/** How the caller follows and stops a factorisation. */
export interface FactorUpdateOptions {
  /** Stops the work, which then rejects with the code ABORTED. */
  readonly signal?: AbortSignal
  /** Called every few tens of milliseconds. */
  readonly onProgress?: (progress: FactorProgress) => void
}

/** Which factorisation to make, and in what order. */
export interface FactorOptions extends FactorUpdateOptions {
  /** Default 'auto': the first of Cholesky, L D Lᵀ and LU that the matrix allows. */
  readonly kind?: FactorKind | 'auto'
  /** Default 'auto': minimum degree, or nested dissection where that is predicted to repay its time. */
  readonly ordering?: OrderingName | 'auto'
}

/** How to solve with factors. */
export interface FactorSolveOptions {
  /** Solves Aᵀ x = b. */
  readonly transpose?: boolean
  /** Default true: checks the residual, and improves x until its backward error is that of rounding. */
  readonly refine?: boolean
  readonly signal?: AbortSignal
}

/** What a factorisation is, and what it took. */
export interface FactorStats {
  readonly kind: FactorKind
  readonly ordering: OrderingName
  /** Of L with its diagonal, and for LU of U too. The zeros that pad supernodes count only in `bytes`. */
  readonly entries: number
  readonly flops: number
  /** The numerical rank, which only QR finds. */
  readonly rank?: number
  /** What the factors take, beside the copy of the matrix and its analysis. */
  readonly bytes: number
  readonly analyseMs: number
  /** Of the latest factorisation. */
  readonly factorMs: number
}

const FACTOR_OPTIONS = ['kind', 'ordering', 'signal', 'onProgress']

/** What a factorisation tells without another call on its runtime. */
export interface FactorSummary {
  readonly stats: FactorStats
  readonly inertia?: Inertia
  readonly logDet: LogDeterminant
  /** Whether an update has failed, and none has succeeded since. */
  readonly hasFailed?: boolean
}

/** What is left to tell once an update has failed: the analysis, and nothing of any matrix. A malformed call changes nothing. */
export function afterFailure(summary: FactorSummary, error: unknown): FactorSummary {
  if (
    error instanceof InputError &&
    ['WRONG_LENGTH', 'INVALID_ARGUMENT', 'INVALID_OPTION'].includes(error.code)
  )
    return summary
  const { kind, ordering, analyseMs } = summary.stats
  return {
    stats: { kind, ordering, analyseMs, entries: 0, flops: 0, bytes: 0, factorMs: 0 },
    logDet: { sign: NaN, value: NaN },
    hasFailed: true,
  }
}

/** The factors of a matrix, to solve with many times. */
export class Factor extends Resource {
  readonly #solver: DirectSolver | QrSolver
  /** The doubles in one element, and in a vector for the rows and one for the columns. */
  readonly #parts: number
  readonly #lengths: readonly [number, number]
  readonly #entries: number
  /** Where the caller's matrix had to be converted. */
  readonly #valueOrder?: ValueOrder
  #summary: FactorSummary

  /** @internal `onDispose` is called when the memory of a factor that was made is given back. */
  static async create(
    engine: Engine,
    matrix: CsrMatrix,
    options: FactorOptions = {},
    onDispose?: () => void,
  ): Promise<Factor> {
    checkOptions(options, FACTOR_OPTIONS, 'factor')
    checkCallbacks(options)
    const { ordering, signal, onProgress } = options
    const kind = oneOf(options.kind ?? 'auto', ['auto', 'cholesky', 'ldlt', 'lu', 'qr'], 'kind')
    const watch = { pacer: new Pacer(signal, 'The factorisation'), onProgress }
    const make = async (scope: Scope): Promise<Factor> => {
      const start = performance.now()
      const A = asAnyCsr(matrix)
      const context = { engine, scope, ...watch }
      const solver =
        kind === 'qr'
          ? await (await import('../direct/qr/index.ts')).QrSolver.analyse(A, ordering, context)
          : await (await import('../direct/index.ts')).analyse(A, { kind, ordering }, context)
      const analysed = performance.now()
      await solver.factorise(watch)
      if (onDispose) scope.defer(onDispose)
      return new Factor(
        engine,
        scope,
        A,
        solver,
        summaryOf(solver, analysed - start, analysed),
        A === matrix ? undefined : valueOrderOf(matrix),
      )
    }
    return engine.build(matrix?.values?.length, make, watch.pacer)
  }

  private constructor(
    engine: Engine,
    scope: Scope,
    A: CsrMatrix,
    solver: DirectSolver | QrSolver,
    summary: FactorSummary,
    valueOrder: ValueOrder | undefined,
  ) {
    super(engine, scope)
    this.#solver = solver
    this.#parts = widthOf(A)
    this.#lengths = [this.#parts * A.rows, this.#parts * A.cols]
    this.#entries = A.values.length
    this.#summary = summary
    this.#valueOrder = valueOrder
  }

  get stats(): FactorStats {
    return this.#summary.stats
  }

  /** How many eigenvalues have each sign. LU and QR do not tell. */
  get inertia(): Inertia | undefined {
    return this.#summary.inertia
  }

  /** The determinant, as sign · exp(value). */
  get logDet(): LogDeterminant {
    return this.#summary.logDet
  }

  /** x = A⁻¹ b, or after QR the least-squares solution of least norm. Returns x, which may be b, or is a new array if none is given. */
  solve(b: ArrayLike<number>, x?: Float64Array, options?: FactorSolveOptions): Promise<Float64Array>
  async solve(
    b: ArrayLike<number>,
    x?: Float64Array,
    options: FactorSolveOptions = {},
    ...extra: unknown[]
  ): Promise<Float64Array> {
    refuseExtra(extra, 'solve(b, x, options)')
    return this.call(async () => {
      const [rows, cols] = this.#shapeFor(options)
      if (x !== undefined) requireVector(x, cols, 'x')
      const solution = x ?? new Float64Array(cols)
      await this.#solveAll([finiteValues(b, rows, 'b')], [solution], options)
      return solution
    })
  }

  /** Solves for several right-hand sides, which share the passes over the factors. They are an array of vectors. */
  solveMany(
    B: readonly ArrayLike<number>[],
    X?: Float64Array[],
    options?: FactorSolveOptions,
  ): Promise<Float64Array[]>
  /** The same for the columns of a row-major array: element i of the kth of `count` is B[i * count + k]. */
  solveMany(B: Float64Array, X?: Float64Array, options?: FactorSolveOptions): Promise<Float64Array>
  async solveMany(
    B: readonly ArrayLike<number>[] | Float64Array,
    X?: Float64Array[] | Float64Array,
    options: FactorSolveOptions = {},
    ...extra: unknown[]
  ): Promise<Float64Array[] | Float64Array> {
    refuseExtra(extra, 'solveMany(B, X, options)')
    return this.call<Float64Array[] | Float64Array>(() =>
      B instanceof Float64Array || typeof B?.[0] === 'number'
        ? this.#solveInterleaved(asVector(B as Float64Array, 'B'), X as Float64Array, options)
        : this.#solveListed(B, X as Float64Array[], options),
    )
  }

  /** Factorises new values, in the order of the matrix's `values`. The analysis is kept while it suits them. */
  update(values: ArrayLike<number>, options?: FactorUpdateOptions): Promise<void>
  async update(
    values: ArrayLike<number>,
    options: FactorUpdateOptions = {},
    ...extra: unknown[]
  ): Promise<void> {
    refuseExtra(extra, 'update(values, options)')
    return this.call(async () => {
      checkOptions(options, ['signal', 'onProgress'], 'update')
      checkCallbacks(options)
      const start = performance.now()
      const watch = { pacer: new Pacer(options.signal, 'The factorisation'), onProgress: options.onProgress }
      try {
        await this.#solver.update(
          finiteValues(this.#valueOrder?.(values) ?? values, this.#entries, 'values'),
          watch,
        )
        this.#summary = summaryOf(this.#solver, this.stats.analyseMs, start)
      } catch (error) {
        this.#summary = afterFailure(this.#summary, error)
        throw error
      }
    })
  }

  /** An estimate of the reciprocal of the condition number in the 1-norm. It takes a few solves. */
  rcond(): Promise<number>
  async rcond(...extra: unknown[]): Promise<number> {
    refuseExtra(extra, 'rcond()')
    return this.call(() => this.#factors.reciprocalCondition({ pacer: new Pacer() }))
  }

  get #factors(): DirectSolver | QrSolver {
    if (this.#summary.hasFailed) throw lastUpdateFailed()
    return this.#solver
  }

  /** The lengths of b and of x. */
  #shapeFor(options: FactorSolveOptions): readonly number[] {
    return options?.transpose ? this.#lengths.toReversed() : this.#lengths
  }

  async #solveListed(
    B: readonly ArrayLike<number>[],
    X: Float64Array[] | undefined,
    options: FactorSolveOptions,
  ): Promise<Float64Array[]> {
    const [rows, cols] = this.#shapeFor(options)
    if (!Array.isArray(B))
      throw new InputError('INVALID_ARGUMENT', `B must be an array of vectors, but is ${describe(B)}.`)
    const solutions = X ?? B.map(() => new Float64Array(cols))
    requireLength(solutions, B.length, 'X')
    B.forEach((_, k) => requireVector(solutions[k], cols, `X[${k}]`))
    await this.#solveAll(
      B.map((b, k) => finiteValues(b, rows, `B[${k}]`)),
      solutions,
      options,
    )
    return solutions
  }

  async #solveInterleaved(
    B: Float64Array,
    X: Float64Array | undefined,
    options: FactorSolveOptions,
  ): Promise<Float64Array> {
    const [rows, cols] = this.#shapeFor(options)
    const count = B.length === 0 ? 0 : B.length / rows
    if (!Number.isInteger(count))
      throw new InputError(
        'WRONG_LENGTH',
        `B has length ${B.length}, but must have a multiple of the ${rows} rows.`,
      )
    const given = finiteValues(B, B.length, 'B')
    const solutions = X ?? new Float64Array(count * cols)
    requireVector(solutions, count * cols, 'X')
    const columns = columnsOf(given, count, this.#parts)
    const solved = rows === cols ? columns : columns.map(() => new Float64Array(cols))
    await this.#solveAll(columns, solved, options)
    return setColumns(solutions, solved, this.#parts)
  }

  async #solveAll(B: Float64Array[], X: Float64Array[], options: FactorSolveOptions): Promise<void> {
    checkOptions(options, ['transpose', 'refine', 'signal'], 'solve')
    checkCallbacks(options)
    const transpose = booleanOption(options.transpose ?? false, 'transpose')
    const refine = booleanOption(options.refine ?? true, 'refine')
    await this.#factors.solveMany(B, X, { pacer: new Pacer(options.signal, 'The solve'), transpose, refine })
  }
}

function summaryOf(solver: DirectSolver | QrSolver, analyseMs: number, factorStart: number): FactorSummary {
  const { kind, ordering, entries, flops, bytes } = solver.stats
  const stats = {
    kind,
    ordering,
    entries,
    flops,
    ...('rank' in solver.stats && { rank: solver.stats.rank }),
    bytes,
    analyseMs,
    factorMs: performance.now() - factorStart,
  }
  return { stats, inertia: solver.inertia(), logDet: solver.logDeterminant() }
}

/** Factorises a matrix, on a runtime that lasts until the factor is disposed of or collected. */
export function factor(
  A: CsrMatrix,
  options?: FactorOptions & Pick<RuntimeOptions, 'threads'>,
): Promise<Factor>
export async function factor(
  A: CsrMatrix,
  options: FactorOptions & Pick<RuntimeOptions, 'threads'> = {},
  ...extra: unknown[]
): Promise<Factor> {
  refuseExtra(extra, 'factor(A, options)')
  checkOptions(options, [...FACTOR_OPTIONS, 'threads'], 'factor')
  const { threads, ...settings } = options
  const { engine, release } = holdSharedEngine({ threads })
  try {
    return await Factor.create(await engine, A, settings, release)
  } catch (error) {
    release()
    throw error
  }
}
