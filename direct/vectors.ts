/* Products and sums of long vectors, several at a time, on a runtime's threads. They share the direct solver's kernels. */
import { cached } from '../base/cached.ts'
import { asComplex } from '../matrix/complex.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { type Dense, zeros } from '../matrix/dense/dense.ts'
import { Executor } from './executor.ts'
import type { DirectContext } from './index.ts'
import { independentTasks, intsIn, rawInts, rawReals, type Tasks } from './machine.ts'

/** As in assembly/vectors.ts. */
const TILE_ROWS = 512
const RECORD_WORDS = 10

/** Rows are cut into tasks by their count alone, so a sum has the same bits on any number of threads. */
const MAX_TASKS = 48

/* A model in ns: of reading an element of a vector, of a multiply-add on one, and of an entry of a sparse product. */
const READ_NS = 0.5
const TERM_NS = 0.2
const ENTRY_NS = 1.2

/** Some vectors of one length, each from `VectorKernels.vectors`. */
export type Block = readonly Float64Array[]

/** Y = f(X) for each vector of a block. No vector is in both. */
export type BlockMap = (Y: Block, X: Block) => Promise<void>

export class VectorKernels {
  /** The doubles in one element: 2 for complex vectors. */
  readonly width: number
  private readonly executor: Executor
  private readonly context: DirectContext
  private readonly record: Int32Array
  private readonly graphs = new Map<string, Tasks>()
  private readonly spare = new Map<number, Float64Array[]>()
  private readonly buffers: Partial<Record<'addresses' | 'small' | 'tiles', Float64Array>> = {}

  /** Its vectors last as long as the context's scope. */
  static async create(context: DirectContext, isComplex: boolean): Promise<VectorKernels> {
    return new VectorKernels(await Executor.of(context.engine, isComplex), context)
  }

  private constructor(executor: Executor, context: DirectContext) {
    this.executor = executor
    this.context = context
    this.width = executor.machine.width
    this.record = rawInts(context.scope, RECORD_WORDS)
  }

  /** Vectors with anything in them. One of odd length is followed by a zero, which fills its last register. */
  vectors(rows: number, count: number): Float64Array[] {
    const length = this.width * rows
    const allocate = (): Float64Array =>
      rawReals(this.context.scope, length + 1)
        .fill(0, length)
        .subarray(0, length)
    return Array.from({ length: count }, () => this.spare.get(length)?.pop() ?? allocate())
  }

  /** Takes vectors back, to hand them out again. */
  release(X: Block): void {
    for (const x of X) cached(this.spare, x.length, (): Float64Array[] => []).push(x)
  }

  /** Xᴴ Y */
  async project(X: Block, Y: Block): Promise<Dense> {
    const { width } = this
    const result = zeros(X.length, Y.length)
    const size = result.re.length
    if (size === 0) return result
    const parts = this.buffer('small', MAX_TASKS * width * size)
    const tasks = await this.runDense('project', X, Y, parts)
    for (let task = 0, at = 0; task < tasks; task++) {
      for (let k = 0; k < size; k++, at += width) {
        result.re[k] += parts[at]
        if (width > 1) result.im[k] += parts[at + 1]
      }
    }
    return result
  }

  async norm(x: Float64Array): Promise<number> {
    return Math.sqrt((await this.project([x], [x])).re[0])
  }

  /** Y = X S. The blocks may share vectors. */
  async combine(Y: Block, X: Block, S: Dense): Promise<void> {
    const { width } = this
    if (Y.length === 0) return
    const weights = this.buffer('small', width * S.re.length)
    for (let k = 0; k < S.re.length; k++) {
      weights[width * k] = S.re[k]
      if (width > 1) weights[2 * k + 1] = S.im[k]
    }
    const tiles = this.buffer('tiles', this.executor.machine.threads * (Y.length + 1) * TILE_ROWS * width)
    await this.runDense('combine', X, Y, weights, tiles)
  }

  /** The product with a copy of A. */
  productWith(A: CsrMatrix): BlockMap {
    const { scope } = this.context
    const given = this.width > 1 ? asComplex(A).values : A.values
    const [rowPtr, colIdx, values] = [
      intsIn(scope, A.rowPtr),
      intsIn(scope, A.colIdx),
      rawReals(scope, given.length),
    ]
    values.set(given)
    const ns = ENTRY_NS * (given.length + A.rows)
    return async (Y, X) => {
      await this.run('multiply', A.rows, Y.length * ns, X, Y, [values, values, rowPtr, colIdx])
    }
  }

  private runDense(
    operation: Tasks['operation'],
    X: Block,
    Y: Block,
    ...arrays: Float64Array[]
  ): Promise<number> {
    const doubles = 2 * Math.ceil(X[0].length / 2)
    const ns = doubles * X.length * (READ_NS + TERM_NS * this.width * Y.length)
    return this.run(operation, doubles / this.width, ns, X, Y, arrays)
  }

  /** Writes the record of assembly/vectors.ts, and runs its tasks. Returns how many there were. */
  private async run(
    operation: Tasks['operation'],
    rows: number,
    ns: number,
    X: Block,
    Y: Block,
    arrays: readonly (Float64Array | Int32Array)[],
  ): Promise<number> {
    const { executor, context, record } = this
    if (rows === 0 || Y.length === 0) return 0
    const taskRows = TILE_ROWS * Math.ceil(rows / TILE_ROWS / MAX_TASKS)
    const count = Math.ceil(rows / taskRows)
    const room = this.buffer('addresses', X.length + Y.length)
    const addresses = new Int32Array(room.buffer, room.byteOffset, X.length + Y.length)
    X.forEach((x, k) => (addresses[k] = x.byteOffset))
    Y.forEach((y, k) => (addresses[X.length + k] = y.byteOffset))
    record.set([rows, taskRows, room.byteOffset, X.length, room.byteOffset + 4 * X.length, Y.length])
    arrays.forEach((array, k) => (record[6 + k] = array.byteOffset))
    // Graphs of about the same cost are one, so that each is compiled once.
    const magnitude = Math.round(Math.log2(ns))
    const tasks = cached(this.graphs, `${operation} ${count} ${magnitude}`, () =>
      independentTasks(operation, context.scope, count, 2 ** magnitude / count),
    )
    await executor.run(executor.machine.run(tasks, record.byteOffset), { pacer: context.pacer })
    return count
  }

  private buffer(name: keyof VectorKernels['buffers'], length: number): Float64Array {
    const old = this.buffers[name]
    if (old && old.length >= length) return old
    if (old) this.context.scope.free(old)
    return (this.buffers[name] = rawReals(this.context.scope, 2 * length))
  }
}
