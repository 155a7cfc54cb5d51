/* The multifrontal factorisation of one diagonal block (Duff and Reid 1983). */
import type { OrderingName } from '../reorder/orderings.ts'
import type { Scope } from '../runtime/memory.ts'
import { type BlockPlan, type Pivoting, type Prediction, trianglesOf, withTriangles } from './blocks.ts'
import { freeBytes, outgrown, tooLarge } from './capacity.ts'
import { type Job, type Machine, rawBytes } from './machine.ts'
import { type FactorKind, KINDS } from './options.ts'
import type { Elimination } from './ordering.ts'
import { SupernodalFactors } from './supernodal.ts'
import type { System } from './system.ts'
import { factorTasks } from './tasks.ts'
import type { FrontTree } from './tree.ts'

/* As in assembly/multifrontal.ts. */
const FRONT_BYTES = 32
const OUT_OF_ROOM = -1

/** The most that a thread has to itself for small updates: about a second-level cache. */
const PRIVATE_POOL_BYTES = 2 ** 20

/** A factorisation that pivots is given this many times the room that was predicted, for delays. Pages cost nothing until used. */
const DELAY_ROOM = 2

/** Panels that pivot are narrower, and so slower. */
const PIVOTING_SLOWDOWN = 1.2

/** The bytes of the blocks of an attempt, and the largest front that it allows. */
interface Sizes {
  readonly kept: number
  readonly pool: number
  readonly scratch: number
  readonly privatePool: number
  readonly maxOrder: number
  /** They take all the memory that is left. */
  readonly isAll: boolean
}

export class MultifrontalPlan implements BlockPlan {
  readonly from: number
  readonly to: number
  readonly ordering: OrderingName
  private readonly machine: Machine
  private readonly scope: Scope
  private readonly tree: FrontTree
  /** Of the Cholesky factor. */
  private readonly entries: number
  private readonly flops: number
  private readonly tasks: Partial<Record<FactorKind, ReturnType<typeof factorTasks>>> = {}
  /** Doubled whenever an attempt runs out of room. */
  private room = 1

  constructor(machine: Machine, scope: Scope, from: number, elimination: Elimination, tree: FrontTree) {
    this.machine = machine
    this.scope = scope
    this.from = from
    this.to = from + tree.rows
    this.tree = tree
    this.ordering = elimination.ordering
    this.entries = elimination.entries
    this.flops = elimination.flops
  }

  predict(kind: FactorKind): Prediction {
    const { tree } = this
    const triangles = trianglesOf(kind)
    const ns = tree.groups.ns.reduce((sum, time) => sum + time, 0)
    return {
      ...withTriangles(kind, tree.rows, this.entries, this.flops),
      bytes: this.keptBytes(kind) + FRONT_BYTES * tree.size + 24 * tree.rows,
      workBytes: triangles * tree.updateBytes,
      ns: this.machine.width ** 2 * triangles * ns * (kind === 'cholesky' ? 1 : PIVOTING_SLOWDOWN),
    }
  }

  *factor(scope: Scope, system: System, pivoting: Pivoting): Job<SupernodalFactors | number> {
    const { machine, tree, from } = this
    const fronts = rawBytes(scope, FRONT_BYTES * tree.size)
    for (; ; this.room *= 2) {
      const failure = yield* machine.borrow((work) => this.attempt(scope, work, system, pivoting, fronts))
      if (failure === OUT_OF_ROOM) continue
      if (failure < tree.rows) return from + tree.order[failure]
      const { entries, flops } = this
      const factors = new SupernodalFactors(
        machine,
        scope,
        system.matrix,
        { from, tree, fronts, entries, flops },
        pivoting.kind,
      )
      yield* machine.borrow((work) => factors.renumber(work))
      return factors
    }
  }

  private keptBytes(kind: FactorKind): number {
    return this.machine.kernels.predictKeptBytes(this.tree.handle, KINDS.indexOf(kind), 0, this.tree.size)
  }

  /** Returns the place of the failure, which is past the end if there was none. */
  private *attempt(
    scope: Scope,
    work: Scope,
    system: System,
    pivoting: Pivoting,
    fronts: Float64Array,
  ): Job<number> {
    const { machine, tree } = this
    const { kernels, threads } = machine
    const { groups } = tree
    const kind = KINDS.indexOf(pivoting.kind)
    const byColumns = yield* system.transposed()
    const tasks = (this.tasks[pivoting.kind] ??= factorTasks(
      this.scope,
      tree,
      trianglesOf(pivoting.kind),
      kernels.panelWidth(kind),
      threads,
    ))
    const sizes = this.sizesFor(pivoting.kind)
    const [kept, pool] = [rawBytes(scope, sizes.kept), rawBytes(work, sizes.pool)]
    machine.openWorkspace(work, sizes.scratch)
    const rule = kernels.newPivotRule(pivoting.threshold, pivoting.negligible, pivoting.rowThreshold)
    const job = kernels.newMultifrontal(
      kind,
      rule,
      tree.handle,
      fronts,
      byColumns.handle,
      system.matrix.handle,
      this.from,
      groups.ptr,
      tasks.fields,
    )
    kernels.reserve(job, kept, kept.byteLength, pool, pool.byteLength, groups.count)
    kernels.reserveScratch(job, threads, sizes.maxOrder, sizes.privatePool)
    yield* machine.run(tasks, job)
    const failure = kernels.failureOf(job)
    if (failure < tree.rows) scope.free(kept)
    else scope.shrink(kept, kept.length - Math.floor(kernels.unusedBytes(job) / 8))
    if (failure === OUT_OF_ROOM && sizes.isAll) throw outgrown(sizes.kept + sizes.pool)
    return failure
  }

  /** The sizes are generous where they can be, since to run out means to start again. */
  private sizesFor(kind: FactorKind): Sizes {
    const { machine, tree, room } = this
    const { kernels, threads } = machine
    const delayRoom = kind === 'cholesky' ? 1 : DELAY_ROOM * room
    const maxOrder = Math.min(tree.rows, delayRoom * tree.largestOrder + (delayRoom - 1) * 256)
    const updates = trianglesOf(kind) * tree.updateBytes
    const privatePool = Math.min(PRIVATE_POOL_BYTES, 64 * Math.ceil(updates / 32))
    const threadBytes = kernels.scratchBytes(KINDS.indexOf(kind), tree.rows, maxOrder, privatePool)
    const scratch = threads * threadBytes + 4 * tree.groups.count

    const least = { kept: this.keptBytes(kind), pool: updates + threadBytes }
    const kept = delayRoom * least.kept + (delayRoom - 1) * PRIVATE_POOL_BYTES
    // Each thread may be in a subtree of its own, and first fit leaves gaps.
    const pool = Math.max(room, delayRoom) * (2 + Math.min(threads, 4)) * least.pool
    const spare = freeBytes(machine) - scratch - least.kept - least.pool
    const extra = kept + pool - least.kept - least.pool
    if (spare < 0) throw tooLarge(machine, least.kept + least.pool + scratch)
    const share = Math.min(1, spare / extra)
    return {
      kept: least.kept + share * (kept - least.kept),
      pool: least.pool + share * (pool - least.pool),
      scratch,
      privatePool,
      maxOrder,
      isAll: share < 1,
    }
  }
}
