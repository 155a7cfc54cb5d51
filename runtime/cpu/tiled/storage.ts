import { rangesOver, runRanges } from '../../../base/passes.ts'
import type { Lists } from '../../../dag/graph.ts'
import type { CpuStrategy } from '../../../dag/strategies/index.ts'
import { reals } from '../../../kernels/arena.ts'
import { packDiagonals } from '../../../kernels/diagonals.ts'
import { type PackedMatrix, packInFormat } from '../../../kernels/formatted.ts'
import type { ResidentPattern } from '../../../kernels/resident.ts'
import { PackedRows } from '../../../kernels/packed-rows.ts'
import type { Pattern } from '../../../matrix/csr.ts'
import { layoutOf } from '../../../matrix/formats/index.ts'
import { cached } from '../../../base/cached.ts'
import { copyScaled, gatherScaled, scatterScaled } from '../../../matrix/passes/vectors.ts'
import type { Engine } from '../../engine.ts'
import type { Scope } from '../../memory.ts'
import type { Basis, Operator, Scalar, Space, Vector } from '../../steps/operands.ts'
import { TiledSpace } from './space.ts'
import { isOnOwnPattern, reachOf } from './reach.ts'

/** Elements between the vectors of a basis, or those of 2^k elements would share cache sets. */
const BASIS_GAP = 80

/** With its factors and vectors, a matrix of this size outgrows a last cache of 64 MiB. */
const MIN_EVICTED_ENTRIES = 2_500_000

/** Elements in a cache line. */
const LINE = 8

/** What stands in shared memory for each operand of a solver. Each is made when it is first asked for. */
export class Storage {
  private readonly engine: Engine
  private readonly scope: Scope
  readonly strategy: CpuStrategy
  private readonly spaces = new Map<Space, TiledSpace>()
  private readonly patterns = new Map<Int32Array, ResidentPattern>()
  private readonly reaches = new Map<Operator, Lists>()
  private readonly operators = new Map<Operator, PackedMatrix>()
  private readonly arrays = new Map<Vector | Basis | Scalar, Float64Array>()

  constructor(engine: Engine, scope: Scope, strategy: CpuStrategy) {
    this.strategy = strategy
    this.engine = engine
    this.scope = scope
  }

  tilesOf(space: Space): TiledSpace {
    const { engine, scope } = this
    return cached(this.spaces, space, () =>
      engine.inspect(() => new TiledSpace(scope, space, this.strategy, engine.team.threads)),
    )
  }

  pattern(P: Pattern): ResidentPattern {
    return cached(this.patterns, P.colIdx, () => this.engine.resident(this.scope, P, true))
  }

  /** Whether an array is in the runtime's memory already. */
  holds(array: Float64Array): boolean {
    return this.engine.heap.holds(array)
  }

  /** For each tile of an operator's rows, the tiles of its columns that it touches. */
  reach(A: Operator): Lists {
    const [rows, cols] = [this.tilesOf(A.rows), this.tilesOf(A.cols)]
    return cached(this.reaches, A, () => this.engine.inspect(() => reachOf(A, rows, cols)))
  }

  /** An operator that has been through `encode`. */
  packed(A: Operator): PackedMatrix {
    return this.operators.get(A)!
  }

  async encode(A: Operator): Promise<void> {
    if (this.operators.has(A)) return
    // Each stage is a few passes over the pattern, and keeps its result for those that follow.
    const stages = [
      () => this.tilesOf(A.rows),
      () => this.tilesOf(A.cols),
      () => this.pattern(A.pattern),
      () => this.reach(A),
    ]
    for (const stage of stages) {
      await this.engine.pacer.pause()
      stage()
    }
    await this.engine.pacer.pause()
    this.operators.set(A, await this.pack(A))
  }

  array(operand: Vector | Basis | Scalar): Float64Array {
    return cached(this.arrays, operand, () => {
      if (operand.kind === 'scalar') return reals(this.scope, operand.length)
      if (operand.kind === 'vector') return this.vectorIn(operand.space)
      return this.scope.allocate<Float64Array>(Float64Array, operand.capacity * strideOf(operand), false)
    })
  }

  write(target: Vector | Scalar, data: Float64Array, factor = 1): void {
    const array = this.array(target)
    const position = target.kind === 'vector' && this.tilesOf(target.space).position
    if (position) runRanges(scatterScaled, rangesOver(data.length), data, position, factor, array)
    else if (data.length === 1) array[0] = factor * data[0]
    else runRanges(copyScaled, rangesOver(data.length), data, factor, array)
  }

  read(vector: Vector, into: Float64Array, factor = 1): void {
    const array = this.array(vector)
    const { position } = this.tilesOf(vector.space)
    if (position) runRanges(gatherScaled, rangesOver(into.length), array, position, factor, into)
    else runRanges(copyScaled, rangesOver(into.length), array, factor, into)
  }

  /** In the format that was named for it, by diagonals if it is its space's stencil, or else as packed rows. */
  private async pack(A: Operator): Promise<PackedMatrix> {
    const { engine, scope } = this
    const [rows, cols] = [this.tilesOf(A.rows), this.tilesOf(A.cols)]
    const pattern = this.pattern(A.pattern)
    const isEvicted = pattern.colIdx.length >= MIN_EVICTED_ENTRIES
    const spec = { ...A, pattern, isEvicted, rowPosition: rows.position, colPosition: cols.position }
    const layout = layoutOf(A.pattern, A.format)
    if (layout) return packInFormat(scope, layout, spec, { ...rows.ascending, thread: rows.home })
    const isOwn = isOnOwnPattern(A) && A.format !== 'csr'
    const diagonals = isOwn && rows.distances && packDiagonals(scope, spec, rows.distances, rows.ranges)
    if (diagonals) return diagonals
    const batches = engine.inspect(() => rows.batchesOf(A, pattern))
    await engine.pacer.pause()
    return PackedRows.encode(scope, spec, batches, engine.runEach)
  }

  /** Diagonals run past the ends of a vector, into margins of zeros. */
  private vectorIn(space: Space): Float64Array {
    const { rows } = space.pattern
    const margin = LINE * Math.ceil((this.tilesOf(space).distances?.at(-1) ?? 0) / LINE)
    return reals(this.scope, rows + 2 * margin).subarray(margin, margin + rows)
  }
}

export function strideOf({ space }: Basis): number {
  return LINE * Math.ceil(space.pattern.rows / LINE) + BASIS_GAP
}
