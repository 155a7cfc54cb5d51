import { refuseExtra } from '../base/arguments.ts'
import { requireBackend, strategyNamed } from '../dag/strategies/index.ts'
import { prefersSupernodal } from '../kernels/layouts/supernodes.ts'
import { requireVector } from '../kernels/loop.ts'
import { TRSV_OPTIONS, type TrsvOptions } from '../kernels/loops/trsv.ts'
import { isComplex, widthOf } from '../matrix/complex.ts'
import { asAnyCsr, type CsrMatrix } from '../matrix/csr.ts'
import { InputError } from '../base/errors.ts'
import { checkOptions, numberOption } from '../base/options.ts'
import type { Engine } from './engine.ts'
import type { Scope } from './memory.ts'
import { type PlanStats, statsOf, type TriangularExecutor } from './part.ts'
import { expectedRunsOf, type PlanOptions } from './plan.ts'
import { Resource } from './resource.ts'
import { complexTriangular } from './triangular-complex.ts'
import { triangularExecutorOf } from './triangular-executor.ts'
import { requireTuning, subjectOf, type Tuning } from './tuning/tuning.ts'
import { asVector, columnsOf, setColumns } from './values.ts'
import type { Vectors } from './vectors.ts'
import { MatrixInput } from './written-values.ts'
import { diagonalIndex } from '../matrix/structure.ts'

/** With fewer runs, `auto` does not look for dense blocks. */
const BLOCK_RUNS = 500

/** Which triangle to solve with, and how that is scheduled. */
export interface TriangularOptions extends TrsvOptions, PlanOptions {
  /** How long the strategy 'tune' may search. Default 1000. */
  readonly tuneMs?: number
  /** The `tuning` of an earlier solve with this pattern, in place of a `strategy`. */
  readonly tuning?: Tuning
}

/** A triangular solve that has been inspected once, to be run on any vectors. */
export class Triangular extends Resource {
  readonly stats: PlanStats
  /** What 'tune' found, as JSON to store. */
  readonly tuning?: Tuning
  /** The doubles in one element of a vector, and in a whole one. */
  readonly #parts: number
  readonly #rows: number
  readonly #vectors: Vectors
  readonly #input: MatrixInput
  readonly #executor: TriangularExecutor

  /** @internal */
  static async create(
    engine: Engine,
    matrix: CsrMatrix,
    options: TriangularOptions = {},
  ): Promise<Triangular> {
    checkOptions(options, [...TRSV_OPTIONS, 'strategy', 'expectedRuns', 'tuneMs', 'tuning'], 'triangular')
    const { part, unitDiagonal, transpose, by } = options
    const loop = { part, unitDiagonal, transpose, by }
    return engine.build(matrix?.values?.length, async (scope) => {
      const start = performance.now()
      const given = asAnyCsr(matrix)
      const input = new MatrixInput(given === matrix ? given : { ...given, given: matrix })
      if (input.view) engine.vectors.leaseOf(input.view)
      const A = input.isPending ? withUnitValues(given) : given
      let choice!: Awaited<ReturnType<typeof choiceOf>>
      const executorOf = async (real: CsrMatrix): Promise<TriangularExecutor> => {
        choice = await choiceOf(engine, real, loop, options)
        return triangularExecutorOf(engine, scope, real, loop, choice.strategy, expectedRunsOf(options))
      }
      const executor = await (isComplex(A) ? complexTriangular(A, loop, executorOf) : executorOf(A))
      const { strategy, tuning } = choice
      return new Triangular(
        engine,
        scope,
        A,
        input,
        executor,
        statsOf([executor], strategy, scope, start),
        tuning,
      )
    })
  }

  private constructor(
    engine: Engine,
    scope: Scope,
    A: CsrMatrix,
    input: MatrixInput,
    executor: TriangularExecutor,
    stats: PlanStats,
    tuning?: Tuning,
  ) {
    super(engine, scope)
    this.#parts = widthOf(A)
    this.#rows = this.#parts * A.rows
    this.#vectors = engine.vectors
    this.#input = input
    this.#executor = executor
    this.stats = stats
    this.tuning = tuning
  }

  /** x = T^-1 b, in the caller's row order. Returns x, which may be b, or is a new array if none is given. */
  solve(b: ArrayLike<number>, x?: Float64Array): Promise<Float64Array>
  solve(b: ArrayLike<number>, x?: Float64Array, ...extra: unknown[]): Promise<Float64Array> {
    return this.call(() => {
      if (extra.length > 0) refuseExtra(extra, 'solve(b, x)')
      return this.#run(asVector(b, 'b'), x, 1)
    })
  }

  /**
   * Solves for several right-hand sides in one pass over the matrix. They are the columns of a row-major
   * array: element i of the kth of `count` is B[i * count + k].
   */
  solveMany(B: ArrayLike<number>, X?: Float64Array): Promise<Float64Array>
  async solveMany(B: ArrayLike<number>, X?: Float64Array, ...extra: unknown[]): Promise<Float64Array> {
    refuseExtra(extra, 'solveMany(B, X)')
    return this.call(async () => {
      const all = asVector(B, 'B')
      const count = all.length === 0 ? 1 : all.length / this.#rows
      if (Number.isInteger(count)) return this.#run(all, X, count)
      throw new InputError(
        'WRONG_LENGTH',
        `B has length ${B.length}, but must have a multiple of the ${this.#rows} rows.`,
      )
    })
  }

  /** Takes new values, in the order of the matrix's `values`, without a new inspection. */
  update(values: ArrayLike<number>): Promise<void>
  async update(values: ArrayLike<number>, ...extra: unknown[]): Promise<void> {
    refuseExtra(extra, 'update(values)')
    return this.call(() => this.#setValues(values))
  }

  async #setValues(values: ArrayLike<number>): Promise<void> {
    const { writes } = this.#input
    await this.#executor.update(this.#input.converted(values))
    this.#input.markFresh(writes)
  }

  async #run(b: Float64Array, result: Float64Array | undefined, width: number): Promise<Float64Array> {
    const rows = this.#rows
    const x = result ?? new Float64Array(width * rows)
    requireVector(b, width * rows, 'b')
    requireVector(x, width * rows, 'x')
    this.#vectors.leaseOf(b)
    this.#vectors.leaseOf(x)
    if (this.#input.isStale) {
      const { source, view } = this.#input
      if (view) this.#vectors.leaseOf(view)
      await this.#setValues(source)
    }
    if (width === 1 || this.#executor.takesMany) {
      await this.#executor.solve(b, x, width)
      return x
    }
    const columns = columnsOf(b, width, this.#parts)
    for (const column of columns) await this.#executor.solve(column, column, 1)
    return setColumns(x, columns, this.#parts)
  }
}

/** The identity on a matrix's pattern, to stand in until another plan has written its values. */
function withUnitValues(A: CsrMatrix): CsrMatrix {
  const values = new Float64Array(A.values.length)
  for (const entry of diagonalIndex(A)) if (entry >= 0) values[entry] = 1
  return { ...A, values }
}

async function choiceOf(
  engine: Engine,
  A: CsrMatrix,
  loop: TrsvOptions,
  { strategy, tuning, tuneMs = 1000, expectedRuns = Infinity }: TriangularOptions,
): Promise<{ strategy: string; tuning?: Tuning }> {
  if (tuning !== undefined) {
    if (strategy !== undefined && strategy !== 'tune')
      throw new InputError('INVALID_OPTION', 'Give a tuning or a strategy, not both.', { option: 'tuning' })
    requireTuning(tuning, subjectOf(A, loop, engine.backend))
    return { strategy: tuning.strategy, tuning }
  }
  const { name } = requireBackend(strategyNamed(strategy ?? 'auto'), engine.backend)
  const mayUseBlocks = name === 'auto' && engine.backend === 'cpu' && !loop.by && expectedRuns >= BLOCK_RUNS
  if (mayUseBlocks && engine.inspect(() => prefersSupernodal(A, loop.part))) return { strategy: 'supernodal' }
  if (name !== 'tune' && name !== 'select') return { strategy: name }
  const { select, tune } = await import('./tuning/choose.ts')
  if (name === 'select') return { strategy: select(engine, A, loop) }
  const found = await tune(engine, A, loop, numberOption(tuneMs, 'tuneMs', 0))
  return { strategy: found.strategy, tuning: found }
}
