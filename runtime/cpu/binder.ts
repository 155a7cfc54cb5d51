import type { ArrayType } from '../../dag/scratch.ts'
import { type Arena, type TypedArray, upload } from '../../kernels/arena.ts'
import { type Packed, packInFormat } from '../../kernels/formatted.ts'
import type { Binder, CustomKernel, PackedMatrix, StreamRequest } from '../../kernels/loop.ts'
import { matchBatches, type RowBatches } from '../../kernels/batches.ts'
import { requireDiagonal, requirePivots, type ResidentPattern } from '../../kernels/resident.ts'
import { Stream } from '../../kernels/stream.ts'
import type { CsrMatrix, Pattern } from '../../matrix/csr.ts'
import { transposePattern } from '../../matrix/structure.ts'
import { cached } from '../../base/cached.ts'
import type { Engine } from '../engine.ts'
import type { Scope } from '../memory.ts'

interface Held {
  readonly request: StreamRequest
  readonly pattern: ResidentPattern
  readonly batches: RowBatches
  readonly stream: Packed
}

/** How a plan uses its arrays. */
export interface Usage {
  /** The values of the matrices that no loop writes. Any others are read anew in each run. */
  readonly constant: ReadonlySet<object>
  /** The arrays that these loops write. */
  readonly written: ReadonlySet<object>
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
  private readonly snapshots = new Map<Float64Array, Float64Array>()
  private readonly patterns: { P: Pattern; transpose: boolean; resident: ResidentPattern }[] = []
  private readonly packed: Held[] = []

  constructor(engine: Engine, scope: Scope, usage: Usage) {
    this.engine = engine
    this.arena = this.scope = scope
    this.usage = usage
  }

  readonly prefersPush = ({ values }: CsrMatrix): boolean =>
    this.usage.push && this.usage.constant.has(values)

  readonly array = <T extends TypedArray>(array: T): T =>
    this.engine.heap.holds(array)
      ? array
      : (cached(this.staged, array, () =>
          this.arena.allocate(array.constructor as ArrayType<T>, array.length),
        ) as T)

  readonly values = ({ values }: CsrMatrix): Float64Array =>
    !this.usage.constant.has(values)
      ? this.array(values)
      : cached(this.snapshots, values, () => upload(this.arena, values))

  readonly pattern = (P: Pattern, transpose = false): ResidentPattern => {
    const known = this.patterns.find((other) => samePattern(other.P, P) && other.transpose === transpose)
    const resident = known?.resident ?? this.engine.resident(this.arena, transpose ? transposePattern(P) : P)
    if (!known) this.patterns.push({ P, transpose, resident })
    return resident
  }

  readonly pack = async (request: StreamRequest, batches: RowBatches): Promise<PackedMatrix> => {
    const isLive = !this.usage.constant.has(request.matrix.values)
    const twin = this.twinOf(request, batches)
    const { records, fill } = twin?.stream ?? (await this.encode(request, batches, isLive))
    return {
      records,
      sweep: (kernel) => (own, emit) => {
        const batch = twin ? twin.match[own] : own
        if (isLive) fill(batch, emit)
        kernel(batch, emit)
      },
    }
  }

  readonly load = async (kernel: CustomKernel): Promise<number> => {
    const { team } = this.engine
    const id = await team.load(kernel)
    this.scope.defer(team.unload.bind(team, id))
    return id
  }

  admit(original: Float64Array, values: Float64Array): void {
    for (const { request, pattern } of this.packed) {
      if (request.pivots && request.matrix.values === original) requirePivots(pattern, values, request.pivots)
    }
  }

  /** Packs the first values of a matrix. There are no old ones to keep, so the fill itself can look at the pivots. */
  async start(values: Float64Array): Promise<void> {
    await this.setValues(values, values)
    if (this.packed.some(({ stream }) => stream.isSuspect)) this.admit(values, values)
  }

  async setValues(original: Float64Array, values: Float64Array): Promise<void> {
    const streams = this.packed.filter(({ request }) => request.matrix.values === original)
    const snapshot = this.snapshots.get(original)
    snapshot?.set(values)
    if (streams.length === 0) return
    await this.engine.borrow(async (scratch) => {
      const resident = snapshot ?? (this.engine.heap.holds(values) ? values : upload(scratch, values))
      for (const { batches, stream } of streams) {
        stream.readFrom(resident)
        await this.engine.runEach(batches.thread, [stream.fill])
      }
    })
  }

  /** Before a run: copies in the arrays that are not shared. */
  stageIn(): void {
    for (const [array, copy] of this.staged) copy.set(array)
  }

  /** After a run: copies out those of them that it wrote. */
  stageOut(): void {
    for (const [array, copy] of this.staged) if (this.usage.written.has(array)) array.set(copy)
  }

  /** An earlier loop's stream that serves this one too. Fused loops take the same batches, but each in its own order. */
  private twinOf(
    request: StreamRequest,
    batches: RowBatches,
  ): { stream: Packed; match: Int32Array } | undefined {
    for (const other of this.packed) {
      const match = sameRequest(other.request, request) && matchBatches(batches, other.batches)
      if (match) return { stream: other.stream, match }
    }
    return undefined
  }

  private async encode(request: StreamRequest, batches: RowBatches, transient: boolean): Promise<Packed> {
    const { matrix, transpose, entries, pivots, scatters, layout } = request
    const pattern = this.pattern(matrix, transpose)
    if (pivots) requireDiagonal(pattern, pivots)
    const spec = { pattern, entries, pivots: pivots !== undefined, scatters, transient }
    const stream = layout
      ? packInFormat(this.arena, layout, spec, batches)
      : await Stream.encode(this.arena, spec, batches, this.engine.runEach)
    if (transient) stream.readFrom(this.values(matrix))
    this.packed.push({ request, pattern, batches, stream })
    return stream
  }
}

function samePattern(a: Pattern, b: Pattern): boolean {
  return a.rowPtr === b.rowPtr && a.colIdx === b.colIdx && a.cols === b.cols
}

function sameRequest(a: StreamRequest, b: StreamRequest): boolean {
  const sameMatrix = samePattern(a.matrix, b.matrix) && a.matrix.values === b.matrix.values
  return (
    sameMatrix &&
    a.transpose === b.transpose &&
    a.entries === b.entries &&
    a.scatters === b.scatters &&
    a.layout?.format === b.layout?.format &&
    !a.pivots === !b.pivots
  )
}
