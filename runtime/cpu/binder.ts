import { cached } from '../../base/cached.ts'
import type { ArrayType } from '../../base/scratch.ts'
import { type Arena, isShared, type TypedArray, upload } from '../../kernels/arena.ts'
import type { RowBatches } from '../../kernels/batches.ts'
import { distancesOf } from '../../kernels/diagonals.ts'
import type { Binder, CustomKernel, MatrixPass, PackRequest } from '../../kernels/loop.ts'
import { isStencil } from '../../kernels/ranges.ts'
import type { ResidentPattern } from '../../kernels/resident.ts'
import type { CsrMatrix, Pattern } from '../../matrix/csr.ts'
import { samePattern, transposePattern } from '../../matrix/structure.ts'
import type { Engine } from '../engine.ts'
import type { Scope } from '../memory.ts'
import { PackedMatrices } from './packed-matrices.ts'

/** Diagonals start on pages of their own, which would be a waste for fewer rows. */
const MIN_DIAGONAL_ROWS = 512

/** Each diagonal is a stream from memory. With many, packed rows are faster, whose values are one stream. */
const MAX_DISTANCES = 4

/** How a plan uses its arrays. */
export interface Usage {
  /** The values of the matrices that no loop writes. Any others are read anew in each run. */
  readonly constant: ReadonlySet<object>
  /** The arrays that these loops write. */
  readonly written: ReadonlySet<object>
  /** The parts of matrices that its sweeps read. */
  readonly sweeps: readonly PackRequest[]
  /** Whether a loop may find the data of an earlier one in the cache. */
  readonly isFused: boolean
  /** Whether the strategy is a push form. */
  readonly push: boolean
}

/** Everything of the caller's that a plan keeps in shared memory, each once however many loops use it. */
export class CpuBinder implements Binder {
  readonly arena: Arena
  private readonly engine: Engine
  private readonly scope: Scope
  private readonly usage: Usage
  private readonly staged = new Map<TypedArray, TypedArray>()
  private readonly snapshots = new Map<TypedArray, TypedArray>()
  private readonly patterns: { P: Pattern; transpose: boolean; resident: ResidentPattern }[] = []
  private readonly distances = new Map<ResidentPattern, Int32Array | undefined>()
  private readonly packed: PackedMatrices

  constructor(engine: Engine, scope: Scope, usage: Usage) {
    this.engine = engine
    this.arena = this.scope = scope
    this.usage = usage
    this.packed = new PackedMatrices(engine, scope, usage.isFused)
  }

  readonly prefersPush = ({ values }: CsrMatrix): boolean =>
    this.usage.push && this.usage.constant.has(values)

  readonly array = <T extends TypedArray>(array: T): T => {
    if (this.usage.constant.has(array))
      return cached(this.snapshots, array, () => upload(this.arena, array)) as T
    if (this.engine.heap.holds(array)) return array
    return cached(this.staged, array, () =>
      this.arena.allocate(array.constructor as ArrayType<T>, array.length),
    ) as T
  }

  readonly kernelArray = <T extends TypedArray>(array: T): T =>
    isShared(array) && !this.usage.constant.has(array) ? array : this.array(array)

  readonly pattern = (P: Pattern, transpose = false): ResidentPattern => {
    const known = this.patterns.find((other) => samePattern(other.P, P) && other.transpose === transpose)
    const resident = known?.resident ?? this.engine.resident(this.arena, transpose ? transposePattern(P) : P)
    if (!known) this.patterns.push({ P, transpose, resident })
    return resident
  }

  readonly diagonalsOf = (A: CsrMatrix): Int32Array | undefined => {
    const isCandidate = this.usage.constant.has(A.values) && A.rows === A.cols && A.rows >= MIN_DIAGONAL_ROWS
    if (!isCandidate || !isStencil(A)) return undefined
    const pattern = this.pattern(A)
    const distances = cached(this.distances, pattern, () => this.engine.inspect(() => distancesOf(pattern)))
    return distances && distances.length <= MAX_DISTANCES ? distances : undefined
  }

  readonly sweptParts = (A: CsrMatrix): PackRequest[] => {
    if (!this.usage.constant.has(A.values) || this.usage.push) return []
    const own = this.usage.sweeps.filter(
      ({ matrix, transpose }) => matrix.values === A.values && samePattern(matrix, A) && !transpose,
    )
    const [both, ...triangles] = ['off-diagonal', 'lower', 'upper'].map((part) =>
      own.find(({ entries }) => entries === part),
    )
    return both ? [both] : triangles.filter((request) => request !== undefined)
  }

  readonly pack = (request: PackRequest, batches: RowBatches): Promise<MatrixPass> => {
    const { matrix, transpose } = request
    const live = this.usage.constant.has(matrix.values) ? undefined : this.array(matrix.values)
    return this.packed.passOver(request, this.pattern(matrix, transpose), batches, live)
  }

  readonly load = async (kernel: CustomKernel): Promise<number> => {
    const { team } = this.engine
    const id = await team.load(kernel)
    this.scope.defer(team.unload.bind(team, id))
    return id
  }

  admit(original: Float64Array, values: Float64Array): void {
    this.packed.admit(original, values)
  }

  /** Packs the first values of a matrix. There are no old ones to keep, so the fill itself can look at the pivots. */
  async start(values: Float64Array): Promise<void> {
    await this.setValues(values, values)
    if (this.packed.isSuspect) this.admit(values, values)
  }

  async setValues(original: Float64Array, values: Float64Array): Promise<void> {
    const snapshot = this.snapshots.get(original) as Float64Array | undefined
    snapshot?.set(values)
    if (!this.packed.holds(original)) return
    await this.engine.borrow(async (scratch) => {
      const resident = snapshot ?? (this.engine.heap.holds(values) ? values : upload(scratch, values))
      await this.packed.fill(original, resident)
    })
  }

  /** Before a run: copies in the arrays that are not in the arena. */
  stageIn(): void {
    for (const [array, copy] of this.staged) copy.set(array)
  }

  /** After a run: copies out those of them that it wrote. */
  stageOut(): void {
    for (const [array, copy] of this.staged) if (this.usage.written.has(array)) array.set(copy)
  }
}
