import { refuseExtra } from '../../base/arguments.ts'
import { type Cluster, predictSolve } from '../../dag/block-cyclic.ts'
import type { StrategyChoice } from '../../dag/strategies/names.ts'
import { TRSV_PIVOTS } from '../../kernels/loops/trsv.ts'
import { pivotsOf } from '../../kernels/pivots.ts'
import { withRowRenamed } from '../../base/errors.ts'
import { booleanOption, checkOptions, integerOption, numberOption, oneOf } from '../../base/options.ts'
import type { Engine } from '../engine.ts'
import { Triangular } from '../triangular.ts'
import { finiteValues } from '../values.ts'
import { type Blocking, blockingOf, type BlockShape, diagonalMatrix } from './blocks.ts'
import type { Communicator } from './communicator.ts'
import type { DistributedMatrix } from './matrix.ts'
import { relocate, Side, type RankRange } from './relocation.ts'
import { Substitution } from './substitution.ts'

/** Which triangle to solve with across the ranks, and how. */
export interface DistributedTriangularOptions {
  /** Default 'lower'. */
  readonly part?: 'lower' | 'upper'
  readonly unitDiagonal?: boolean
  /** Rows and columns of a block. Default 1024. */
  readonly blockSize?: number
  /** How each rank schedules its diagonal blocks. Default 'auto'. */
  readonly strategy?: StrategyChoice
}

/** What the inspection of a distributed triangle found. */
export interface DistributedStats {
  readonly strategy: string
  /** The rows and columns of the grid of ranks. */
  readonly grid: readonly [number, number]
  readonly blocks: number
  /** In one solve, over all ranks. */
  readonly messages: number
  readonly inspectMs: number
}

/** Fitted to one and two ranks on one machine, JavaScript's overheads included: see `npm run bench -- mpi`. */
const SHARED_MEMORY: Cluster = { entryNs: 7, latencyNs: 8000, bytesPerNs: 4 }

/** A triangular solve over all ranks. */
export class DistributedTriangular {
  readonly stats: DistributedStats
  readonly #comm: Communicator
  readonly #A: DistributedMatrix
  readonly #shape: BlockShape
  readonly #blocking: Blocking
  readonly #substitution: Substitution
  readonly #diagonal = new Map<number, Triangular>()
  /** The diagonal blocks of this rank, each with its place among them. */
  readonly #roots: Map<number, number>
  /** Their parts of b and then of x, and the same block by block. */
  readonly #work: Float64Array
  readonly #vectors = new Map<number, Float64Array>()
  readonly #layouts: { rows: Side; blocks: Side }

  /** @internal */
  static async create(
    comm: Communicator,
    engine: Engine,
    A: DistributedMatrix,
    options: DistributedTriangularOptions = {},
  ): Promise<DistributedTriangular> {
    const start = performance.now()
    const shape = await comm.together((): BlockShape => {
      checkOptions(options, ['part', 'unitDiagonal', 'blockSize', 'strategy'], 'triangular')
      return {
        isUpper: oneOf(options.part ?? 'lower', ['lower', 'upper'], 'part') === 'upper',
        unitDiagonal: booleanOption(options.unitDiagonal ?? false, 'unitDiagonal'),
        blockSize: integerOption(options.blockSize ?? 1024, 'blockSize', 1),
      }
    })
    await comm.requireSame(shape)
    const { strategy = 'auto' } = options
    const plan = new DistributedTriangular(
      comm,
      A,
      { ...shape, blockSize: Math.min(shape.blockSize, A.rows || 1) },
      strategy,
    )
    await comm.together(() => plan.#inspectDiagonal(engine, strategy))
    Object.assign(plan.stats, { inspectMs: performance.now() - start })
    return plan
  }

  private constructor(comm: Communicator, A: DistributedMatrix, shape: BlockShape, strategy: string) {
    this.#comm = comm
    this.#A = A
    this.#shape = shape
    this.#blocking = blockingOf(comm, A.local, A.distribution, shape)
    this.#substitution = new Substitution(comm, this.#blocking, shape.blockSize)
    const { layout, all } = this.#blocking
    const roots = layout.reductions.flatMap(([root], block) => (root === comm.rank ? [block] : []))
    this.#roots = new Map(roots.map((block, place) => [block, place]))
    this.#work = new Float64Array(roots.length * shape.blockSize)
    for (const [block, place] of this.#roots)
      this.#vectors.set(block, this.#work.subarray(place * shape.blockSize).subarray(0, this.#rowsIn(block)))
    this.#layouts = this.#sides()
    const [messages] = comm.reduce(Float64Array.of(this.#substitution.messages), 'sum')
    this.stats = {
      strategy,
      grid: [layout.gridRows, layout.gridCols],
      blocks: all.length,
      messages,
      inspectMs: 0,
    }
  }

  /** This rank's part of x = T^-1 b, from its part of b. */
  solve(b: ArrayLike<number>): Promise<Float64Array>
  async solve(b: ArrayLike<number>, ...extra: unknown[]): Promise<Float64Array> {
    const comm = this.#comm
    const own = await comm.together(() => {
      refuseExtra(extra, 'solve(b)')
      return finiteValues(b, this.#A.local.rows, 'b')
    })
    const { isUpper } = this.#shape
    const { rows, blocks } = this.#layouts
    const x = new Float64Array(own.length)
    relocate(comm, rows, isUpper ? own.toReversed() : own, blocks, this.#work)
    // A rank whose block fails must still send its messages, or the others would wait for them.
    let failure: unknown
    await this.#substitution.run(this.#vectors, (block, v) =>
      this.#diagonal
        .get(block)!
        .solve(v, v)
        .catch((error) => (failure ??= error)),
    )
    await comm.together(() => failure && Promise.reject(failure))
    relocate(comm, blocks, this.#work, rows, x)
    return isUpper ? x.reverse() : x
  }

  /** The model's time in milliseconds on some number of ranks. It is a prediction, not a measurement. */
  predict(ranks: number, cluster?: Partial<Cluster>): number
  predict(ranks: number, cluster: Partial<Cluster> = {}, ...extra: unknown[]): number {
    refuseExtra(extra, 'predict(ranks, cluster)')
    checkOptions(cluster, Object.keys(SHARED_MEMORY), 'predict')
    for (const [name, value] of Object.entries(cluster)) numberOption(value, name, 0)
    return predictSolve(this.#blocking.all, this.#shape.blockSize, integerOption(ranks, 'ranks', 1), {
      ...SHARED_MEMORY,
      ...cluster,
    })
  }

  dispose(): void
  dispose(...extra: unknown[]): void {
    refuseExtra(extra, 'dispose()')
    for (const plan of this.#diagonal.values()) plan.dispose()
  }

  [Symbol.dispose](): void {
    this.dispose()
  }

  #rowsIn(block: number): number {
    return Math.min(this.#shape.blockSize, this.#A.rows - block * this.#shape.blockSize)
  }

  async #inspectDiagonal(engine: Engine, strategy: string): Promise<void> {
    const { own } = this.#blocking
    const stored = new Map(own.filter(({ row, col }) => row === col).map((block) => [block.row, block]))
    for (const block of this.#roots.keys()) {
      const matrix = diagonalMatrix(
        stored.get(block) ?? { rowIdx: [], colIdx: [], values: [] },
        this.#rowsIn(block),
      )
      try {
        pivotsOf(matrix, TRSV_PIVOTS)
      } catch (error) {
        throw withRowRenamed(error, (row) => this.#turned(block * this.#shape.blockSize + row))
      }
      this.#diagonal.set(block, await Triangular.create(engine, matrix, { strategy }))
    }
  }

  #turned(index: number): number {
    return this.#shape.isUpper ? this.#A.rows - 1 - index : index
  }

  /** The two layouts of a vector: by the ranks of its rows, and by those of its diagonal blocks. */
  #sides(): { rows: Side; blocks: Side } {
    const { blockSize, isUpper } = this.#shape
    const { rank, size } = this.#comm
    const { starts } = this.#A.distribution
    const [rows, blocks]: RankRange[][] = [[], []]
    for (let holder = 0; holder < size; holder++) {
      const [first, end] = isUpper
        ? [this.#A.rows - starts[holder + 1], this.#A.rows - starts[holder]]
        : starts.slice(holder)
      for (let at = first, stop: number; at < end; at = stop) {
        const block = Math.floor(at / blockSize)
        const owner = this.#blocking.layout.ownerOf(block, block)
        stop = Math.min(end, (block + 1) * blockSize)
        if (holder === rank) rows.push({ rank: owner, first: at - first, end: stop - first })
        if (owner !== rank) continue
        const shift = (this.#roots.get(block)! - block) * blockSize
        blocks.push({ rank: holder, first: at + shift, end: stop + shift })
      }
    }
    return { rows: new Side(rows, size), blocks: new Side(blocks, size) }
  }
}
