/* Factors that stay in their fronts, and the solves with them. */
import { eachEvenRange, type Resumable } from '../base/resumable.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import type { Scope } from '../runtime/memory.ts'
import { type BlockFactors, emptyPivots, type Pivots, withTriangles } from './blocks.ts'
import type { Handle } from './kernels.ts'
import { type Job, type Machine, rawInts, rawReals, type Tasks } from './machine.ts'
import type { FactorKind } from './options.ts'
import type { ResidentMatrix } from './resident.ts'
import { solveTasks } from './tasks.ts'
import type { FrontTree } from './tree.ts'

/** A finished multifrontal factorisation of the rows from `from` on, with the size of its Cholesky factor as predicted. */
interface Fronts {
  readonly from: number
  readonly tree: FrontTree
  readonly fronts: Float64Array
  readonly entries: number
  readonly flops: number
}

export class SupernodalFactors implements BlockFactors {
  readonly from: number
  readonly pivots: Pivots
  readonly entries: number
  readonly flops: number
  readonly delays: number
  private readonly machine: Machine
  private readonly matrix: ResidentMatrix
  private readonly tree: FrontTree
  private readonly substitution: Handle<'Substitution'>
  private readonly isSymmetric: boolean
  private readonly maxOrder: number
  /** Of a solve's vector: the pivots and the slots. */
  private readonly length: number
  /** A bound on the entries that one triangle stores. */
  private readonly stored: number
  private readonly tasks: Tasks

  constructor(
    machine: Machine,
    scope: Scope,
    matrix: ResidentMatrix,
    { from, tree, fronts, ...predicted }: Fronts,
    kind: FactorKind,
  ) {
    const { kernels } = machine
    const { groups, rows } = tree
    const totals = rawReals(scope, 5)
    kernels.measureFronts(tree.handle, fronts, groups.count, groups.ptr, totals)
    const [addedEntries, addedFlops, delays, maxOrder, slots] = totals
    const { entries, flops } = withTriangles(
      kind,
      rows,
      predicted.entries + addedEntries,
      predicted.flops + addedFlops,
    )
    this.machine = machine
    this.matrix = matrix
    this.tree = tree
    this.from = from
    this.entries = entries
    this.flops = flops
    this.delays = delays
    this.maxOrder = maxOrder
    this.length = rows + slots
    this.stored = groups.entries.reduce((sum, stored) => sum + stored, addedEntries)
    this.tasks = solveTasks(scope, tree, true)

    this.pivots = emptyPivots(machine, scope, rows, kind)
    const newSlots = (): Handle<'Slots'> =>
      kernels.newSlots(rawInts(scope, groups.count + 1), rawInts(scope, slots))
    const lower = newSlots()
    const upper = kind === 'lu' ? newSlots() : lower
    const pivotPtr = rawInts(scope, groups.count + 1)
    this.substitution = kernels.newSubstitution(
      fronts,
      this.pivots.handle,
      groups.count,
      groups.ptr,
      groups.childPtr,
      groups.children,
      pivotPtr,
      lower,
      upper,
    )
    this.isSymmetric = kind !== 'lu'
  }

  /** Gathers the pivots, and turns the fronts' indices into those of a solve's vector. This comes first, and once. */
  *renumber(work: Scope): Resumable<void> {
    const { machine, substitution, tree } = this
    const { kernels } = machine
    kernels.gatherPivots(substitution)
    for (const isLower of this.isSymmetric ? [true] : [true, false]) {
      yield
      machine.openWorkspace(work, 8 * tree.rows)
      const renumbering = kernels.newRenumbering(substitution, isLower, tree.order)
      yield* eachEvenRange(tree.groups.count, tree.borderPtr[tree.size], (from, to) =>
        kernels.renumber(renumbering, from, to),
      )
    }
  }

  *solve(x: Float64Array, count: number, isTransposed: boolean): Job<void> {
    const { machine, matrix, from } = this
    const uncouple = (): void => {
      for (let r = 0; r < count && from > 0; r++)
        machine.kernels.uncouple(
          matrix.handle,
          from,
          from + this.tree.rows,
          machine.from(x, r * matrix.rows),
          isTransposed,
        )
    }
    if (!isTransposed) uncouple()
    yield* machine.borrow((scope) => {
      this.prepare(scope, machine.from(x, from), matrix.rows, count, isTransposed)
      return machine.run(this.tasks, this.substitution)
    })
    if (isTransposed) uncouple()
  }

  *solveForward(
    scope: Scope,
    given: Float64Array,
    count: number,
    isTransposed: boolean,
  ): Job<Float64Array[]> {
    const x = this.prepare(scope, given, this.tree.rows, count, isTransposed)
    yield* this.machine.run(solveTasks(scope, this.tree, false), this.substitution)
    return Array.from({ length: count }, (_, r) => this.machine.from(x, r * this.length))
  }

  /** Column p of U⁻¹, by the columns of the block. If pivot p is zero, this is a null vector. */
  *inverseColumn(scope: Scope, p: number): Resumable<Float64Array> {
    const { rows, groups } = this.tree
    const column = this.machine.scalars(scope, rows)
    this.prepare(scope, column, rows, 1, false).fill(0)[this.machine.width * p] = 1
    for (let group = groups.count - 1; group >= 0; group--) {
      this.machine.kernels.solveBackward(this.substitution, group)
      yield
    }
    return column
  }

  /** Lᵀ or U without its unit diagonal, by the order of the pivots. After pivoting, its rows need not ascend. */
  *listTriangle(scope: Scope, isLower: boolean): Resumable<CsrMatrix> {
    const { kernels } = this.machine
    const { rows, groups } = this.tree
    const [pivotOf, rowPtr] = [rawInts(scope, this.length), rawInts(scope, rows + 1)]
    const [colIdx, values] = [rawInts(scope, this.stored), rawReals(scope, this.stored)]
    kernels.resolveSlots(this.substitution, isLower, pivotOf)
    rowPtr[0] = 0
    for (let group = 0; group < groups.count; group++) {
      kernels.listColumns(this.substitution, group, isLower, pivotOf, rowPtr, colIdx, values)
      yield
    }
    const entries = rowPtr[rows]
    return {
      rows,
      cols: rows,
      rowPtr,
      colIdx: colIdx.subarray(0, entries),
      values: values.subarray(0, entries),
    }
  }

  /** Tells the kernels of a solve, and returns its vectors in the order of the pivots. */
  private prepare(
    scope: Scope,
    given: Float64Array,
    stride: number,
    count: number,
    isTransposed: boolean,
  ): Float64Array {
    const { machine, length } = this
    // Padded, so that two threads never write one cache line.
    const room = this.maxOrder + 16
    const [x, work] = [
      machine.scalars(scope, count * length),
      machine.scalars(scope, machine.threads * count * room),
    ]
    machine.kernels.prepareSolve(this.substitution, given, stride, count, isTransposed, x, length, work, room)
    return x
  }
}
