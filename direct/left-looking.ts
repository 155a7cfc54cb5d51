/* The left-looking LU of some consecutive diagonal blocks. */
import type { OrderingName } from '../reorder/orderings.ts'
import type { Scope } from '../runtime/memory.ts'
import {
  type BlockFactors,
  type BlockPlan,
  emptyPivots,
  type Pivoting,
  type Pivots,
  type Prediction,
  withTriangles,
} from './blocks.ts'
import { freeBytes, outgrown } from './capacity.ts'
import type { Handle } from './kernels.ts'
import { identityIn, type Job, type Machine, rawInts } from './machine.ts'
import type { Elimination } from './ordering.ts'
import type { System } from './system.ts'

/** In the order of the kernels' enum. */
const OUTCOMES = ['unfinished', 'done', 'out of room'] as const

const FLOPS_PER_STEP = 4e6
const entryBytes = ({ width }: Machine): number => 4 + 8 * width

/** The factors are given this many times the predicted entries at first, for the fill of pivoting. */
const FIRST_ROOM = 3

/** Fronts repay their analysis and assembly from this many flops for each entry of the factors. */
const FRONTAL_DENSITY = 24

/** They fill the pattern of B + Bᵀ, so they need far more where less than this share of the entries have a mirror. */
const UNSYMMETRIC_SHARE = 0.25
const UNSYMMETRIC_FRONTAL_DENSITY = 150

/** `symmetry` is the share of the entries off the diagonal that have a mirror. */
export function suitsLeftLooking({ entries, flops }: Elimination, symmetry: number): boolean {
  return flops < entries * (symmetry < UNSYMMETRIC_SHARE ? UNSYMMETRIC_FRONTAL_DENSITY : FRONTAL_DENSITY)
}

/** The entries and flops of the factors if every block fills in. */
export function denseSize(blockPtr: Int32Array): { entries: number; flops: number } {
  let entries = 0
  let flops = 0
  for (let block = 1; block < blockPtr.length; block++) {
    const rows = blockPtr[block] - blockPtr[block - 1]
    entries += rows * rows
    flops += (2 / 3) * rows * rows * rows
  }
  return { entries, flops }
}

export class LeftLookingPlan implements BlockPlan {
  readonly from: number
  readonly to: number
  readonly ordering: OrderingName
  private readonly machine: Machine
  private readonly blockPtr: Int32Array
  private readonly order: Int32Array
  private readonly prediction: Prediction
  private capacity: number

  /** The blocks start at `blockPtr`. Without an elimination, they keep their order. */
  constructor(machine: Machine, scope: Scope, blockPtr: Int32Array, elimination?: Elimination) {
    this.machine = machine
    this.blockPtr = blockPtr
    this.from = blockPtr[0]
    this.to = blockPtr[blockPtr.length - 1]
    const rows = this.to - this.from
    this.ordering = elimination?.ordering ?? 'natural'
    this.order = elimination ? orderInBlocks(scope, blockPtr, elimination) : identityIn(scope, rows)
    const { entries, flops } = elimination
      ? withTriangles('lu', rows, elimination.entries, elimination.flops)
      : denseSize(blockPtr)
    const bytes = entryBytes(machine) * entries + 32 * rows
    this.prediction = {
      entries,
      flops,
      bytes,
      workBytes: 40 * rows,
      ns: 60 * rows + 10 * entries + 0.6 * flops,
    }
    this.capacity = FIRST_ROOM * entries
  }

  predict(): Prediction {
    return this.prediction
  }

  *factor(scope: Scope, system: System, pivoting: Pivoting): Job<BlockFactors> {
    const { machine } = this
    for (; ; this.capacity *= 2) {
      if (entryBytes(machine) * this.capacity > freeBytes(machine)) throw outgrown(freeBytes(machine))
      const factors = yield* machine.borrow((work) => this.attempt(scope, work, system, pivoting))
      if (factors) return factors
    }
  }

  private *attempt(
    scope: Scope,
    work: Scope,
    { matrix }: System,
    pivoting: Pivoting,
  ): Job<BlockFactors | undefined> {
    const { machine, blockPtr, capacity, from } = this
    const { kernels } = machine
    const rows = this.to - from
    const [ptr, columns, values] = [
      rawInts(scope, 2 * rows + 1),
      rawInts(scope, capacity),
      machine.scalars(scope, capacity),
    ]
    const pivots = emptyPivots(machine, scope, rows, 'lu')
    pivots.rowOf.set(this.order)
    const lu = kernels.newSparseLu(
      matrix.handle,
      blockPtr.length - 1,
      blockPtr,
      pivots.handle,
      ptr,
      columns,
      values,
    )
    machine.openWorkspace(work, (32 + 8 * machine.width) * rows)
    const job = kernels.newLeftLooking(
      lu,
      capacity,
      kernels.newPivotRule(pivoting.threshold, pivoting.negligible, pivoting.rowThreshold),
    )
    let outcome
    while ((outcome = OUTCOMES[kernels.advanceLeftLooking(job, FLOPS_PER_STEP)]) === 'unfinished') {
      machine.progress = {
        phase: 'factor',
        fraction: Math.min(1, kernels.flopsDone(job) / this.prediction.flops),
      }
      yield
    }
    const used = outcome === 'done' ? ptr[2 * rows] : 0
    scope.shrink(columns, used)
    scope.shrink(values, machine.width * used)
    if (outcome !== 'done') return undefined
    return new SparseFactors(machine, lu, matrix.rows, from, pivots, used + rows, kernels.flopsDone(job))
  }
}

/** The rows in the order of an elimination, but with each block's together. */
function orderInBlocks(
  scope: Scope,
  blockPtr: Int32Array,
  { graph, order: vertices }: Elimination,
): Int32Array {
  const { memberPtr, members, rows } = graph
  const next = blockPtr.map((start) => start - blockPtr[0])
  const blockOf = new Int32Array(rows)
  for (let row = 0, block = 0; row < rows; row++) blockOf[row] = row === next[block + 1] ? ++block : block
  const order = rawInts(scope, rows)
  for (let node = 0; node < vertices.length; node++) {
    for (let k = memberPtr[vertices[node]]; k < memberPtr[vertices[node] + 1]; k++)
      order[next[blockOf[members[k]]]++] = members[k]
  }
  return order
}

class SparseFactors implements BlockFactors {
  readonly from: number
  readonly pivots: Pivots
  readonly entries: number
  readonly flops: number
  readonly delays = 0
  private readonly machine: Machine
  private readonly lu: Handle<'SparseLu'>
  /** The rows of the whole system. */
  private readonly stride: number

  constructor(
    machine: Machine,
    lu: Handle<'SparseLu'>,
    stride: number,
    from: number,
    pivots: Pivots,
    entries: number,
    flops: number,
  ) {
    this.machine = machine
    this.lu = lu
    this.stride = stride
    this.from = from
    this.pivots = pivots
    this.entries = entries
    this.flops = flops
  }

  solve(x: Float64Array, count: number, isTransposed: boolean): Job<void> {
    const { machine, lu, stride, pivots } = this
    return machine.borrow(function* (scope) {
      const work = machine.scalars(scope, pivots.rowOf.length)
      for (let r = 0; r < count; r++) {
        machine.kernels.solveSparse(lu, machine.from(x, r * stride), work, isTransposed)
        yield
      }
    })
  }

  *solveForward(_: Scope, x: Float64Array, count: number, isTransposed: boolean): Job<Float64Array[]> {
    const vectors = Array.from({ length: count }, (_, r) => x.subarray(r * this.pivots.diagonal.length))
    for (const vector of vectors) {
      this.machine.kernels.solveSparseForward(this.lu, vector, isTransposed)
      yield
    }
    return vectors
  }
}
