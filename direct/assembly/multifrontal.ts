/* The tasks of a multifrontal factorisation. direct/tasks.ts arranges them in a graph. */
import { clearColumns, extendAdd, listOwnRows, loadEntries, RowMaps } from './assembly'
import { Front, keptBytes, Kind, layOut } from './front'
import { predictKeptBytes } from './groups'
import { Matrix } from './matrix'
import { MAX_WIDTH, Panel, panelBytes, panelIn } from './panel'
import { factorDefinitePanel, factorPivotingPanel, PivotRule } from './pivoting'
import { Pool } from './pool'
import { Ints, rawInts } from './portable'
import { SCALAR_BYTES, Scalars, scalarsAt } from './scalar'
import { FrontTree } from './supernodes'
import { packShare, startOfShare, updateShare } from './update'
import { allocate } from './workspace'

/** The order is that of STAGES in direct/tasks.ts. All but the first are stages of one large front. */
const enum Stage {
  Group,
  Open,
  Assemble,
  Panel,
  Pack,
  Update,
  Close,
}

/** A task is four integers: its stage, its group, its share of the stage and the count of shares. */
const TASK_INTS = 4

/** As a place of failure, which makes every task that is left return at once. */
const OUT_OF_ROOM = -1

/** What one thread has to itself. */
@unmanaged
@final
class Scratch {
  /** Where the fronts of its present group are kept, until `keptEnd`. */
  kept: usize = 0
  keptEnd: usize = 0

  constructor(
    /** For updates that stay within a group: it needs no lock, and stays in this thread's cache. */
    readonly pool: Pool,
    readonly panel: Panel,
    readonly weights: Scalars,
    readonly maps: RowMaps,
  ) {}
}

/** The bytes of workspace that each thread needs. */
export function scratchBytes(kind: Kind, rows: i32, maxOrder: i32, poolBytes: usize): f64 {
  return (panelBytes(kind, maxOrder) as f64) + 4.0 * rows + 8.0 * maxOrder + (poolBytes as f64) + 4096
}

/** One attempt to factorise a diagonal block of a matrix, in the memory that it was given. */
@unmanaged
@final
export class Multifrontal {
  /** The first place whose pivot is not positive, or OUT_OF_ROOM, or past the end. */
  failure: i32 = i32.MAX_VALUE
  /** The start and end of what is left of the memory for the factors. */
  kept: usize = 0
  keptEnd: usize = 0
  /** No front may be larger. */
  maxOrder: i32 = 0
  pool: Pool = changetype<Pool>(0)
  /** The address of each thread's Scratch, and of each large front's Panel. */
  scratches: Ints = changetype<Ints>(0)
  panels: Ints = changetype<Ints>(0)

  constructor(
    readonly kind: Kind,
    readonly rule: PivotRule,
    readonly tree: FrontTree,
    readonly fronts: usize,
    /** The matrix by columns and by rows, of which the tree orders those from `offset` on. */
    readonly byColumns: Matrix,
    readonly byRows: Matrix,
    readonly offset: i32,
    readonly groupPtr: Ints,
    readonly tasks: Ints,
  ) {}

  reserve(kept: usize, keptBytes: usize, pool: usize, poolBytes: usize, groups: i32): void {
    this.kept = kept
    this.keptEnd = kept + keptBytes
    this.pool = new Pool(pool, poolBytes)
    this.panels = rawInts(groups)
  }

  reserveScratch(threads: i32, maxOrder: i32, poolBytes: usize): void {
    this.maxOrder = maxOrder
    this.scratches = rawInts(threads)
    for (let thread = 0; thread < threads; thread++) {
      const pool = new Pool(allocate(poolBytes), poolBytes)
      const maps = new RowMaps(
        rawInts(this.tree.pivotPtr[this.tree.size]),
        rawInts(maxOrder),
        rawInts(maxOrder),
      )
      const panel = panelIn(allocate(panelBytes(this.kind, maxOrder) as usize), this.kind, maxOrder)
      const scratch = new Scratch(pool, panel, scalarsAt(allocate(SCALAR_BYTES * MAX_WIDTH)), maps)
      this.scratches[thread] = changetype<i32>(scratch)
      // A cache line apart from the next thread's.
      allocate(128)
    }
  }

  run(task: i32, thread: i32): void {
    const fields = this.tasks.from(TASK_INTS * task)
    const stage = fields[0]
    const group = fields[1]
    const scratch = changetype<Scratch>(this.scratches[thread])
    const s = this.groupPtr[group]
    if (this.hasFailedBy(s)) return
    if (stage == Stage.Group) this.factorGroup(s, this.groupPtr[group + 1], scratch)
    else if (stage == Stage.Open) this.openLarge(group, scratch)
    else if (stage == Stage.Assemble) this.assemble(s, fields[2], fields[3], scratch.maps)
    else {
      const panel = changetype<Panel>(this.panels[group])
      if (stage == Stage.Panel) this.factorLargePanel(s, panel, fields[2] == 0, scratch)
      else if (stage == Stage.Pack) packShare(panel, fields[2], fields[3])
      else if (stage == Stage.Update) updateShare(panel, fields[2], fields[3], scratch.weights)
      else {
        // Delayed pivots may have made more panels than the graph has.
        this.factorRest(s, panel, scratch)
        this.pool.giveBackLocked(changetype<usize>(panel), panelBytes(this.kind, panel.front.order))
      }
    }
  }

  private factorGroup(first: i32, end: i32, scratch: Scratch): void {
    const bytes = predictKeptBytes(this.tree, this.kind, first, end) as u64
    scratch.kept = this.keep(bytes)
    scratch.keptEnd = scratch.kept + (bytes as usize)
    for (let s = first; s < end && !this.hasFailedBy(s); s++) {
      if (!this.open(s, this.tree.parent[s] < end, scratch)) return
      this.assemble(s, 0, 1, scratch.maps)
      this.releaseChildren(s, scratch)
      scratch.panel.start(frontAt(this.fronts, s))
      this.factorRest(s, scratch.panel, scratch)
    }
  }

  private openLarge(group: i32, scratch: Scratch): void {
    const s = this.groupPtr[group]
    const front = frontAt(this.fronts, s)
    scratch.keptEnd = scratch.kept
    if (!this.open(s, false, scratch)) return
    const block = this.pool.takeLocked(panelBytes(this.kind, front.order))
    this.panels[group] = block as i32
    if (block == 0) this.fail(OUT_OF_ROOM)
    else panelIn(block, this.kind, front.order).start(front)
  }

  private factorLargePanel(s: i32, panel: Panel, isFirst: bool, scratch: Scratch): void {
    if (isFirst) this.releaseChildren(s, scratch)
    if (panel.isLast) panel.first = panel.front.pivots
    else this.factorPanel(s, panel, scratch)
  }

  private factorRest(s: i32, panel: Panel, scratch: Scratch): void {
    while (!panel.isLast && this.factorPanel(s, panel, scratch)) {
      packShare(panel, 0, 1)
      updateShare(panel, 0, 1, scratch.weights)
    }
  }

  private factorPanel(s: i32, panel: Panel, scratch: Scratch): bool {
    if (this.kind != Kind.Cholesky) factorPivotingPanel(panel, this.kind, this.rule, scratch.weights)
    else if (!factorDefinitePanel(panel, scratch.weights))
      return this.fail(this.tree.pivotPtr[s] + panel.front.pivots)
    return true
  }

  /** Finds front s its memory and lists its rows, or fails. The last child's delayed rows come first. */
  private open(s: i32, staysInGroup: bool, scratch: Scratch): bool {
    const tree = this.tree
    const front = frontAt(this.fronts, s)
    let delayed = 0
    for (let c = s - 1; c >= tree.firstDescendant[s]; c = tree.previousSibling(c)) {
      delayed += frontAt(this.fronts, c).summed - frontAt(this.fronts, c).pivots
    }
    front.pivots = 0
    front.summed = delayed + tree.pivotsOf(s)
    front.order = front.summed + tree.borderOf(s)
    if (front.order > this.maxOrder) return this.fail(OUT_OF_ROOM)

    const bytes = keptBytes(this.kind, front.order, front.summed)
    let block = scratch.kept
    if (bytes <= ((scratch.keptEnd - block) as u64)) scratch.kept += bytes as usize
    else block = this.keep(bytes)
    const updateBytes = this.updateBytesOf(front)
    let update = updateBytes > 0 && staysInGroup ? scratch.pool.take(updateBytes) : 0
    if (updateBytes > 0 && update == 0) update = this.pool.takeLocked(updateBytes)
    if (block == 0 || (updateBytes > 0 && update == 0)) return this.fail(OUT_OF_ROOM)
    layOut(front, this.kind, block, update)

    listOwnRows(front.lower.indices, tree, s, delayed)
    if (!front.isSymmetric) listOwnRows(front.upper.indices, tree, s, delayed)
    for (let c = s - 1, row = 0; row < delayed; c = tree.previousSibling(c)) {
      const child = frontAt(this.fronts, c)
      for (let i = child.pivots; i < child.summed; i++, row++) {
        front.lower.indices[row] = child.lower.indices[i]
        front.upper.indices[row] = child.upper.indices[i]
      }
    }
    return true
  }

  private assemble(s: i32, share: i32, shares: i32, maps: RowMaps): void {
    const tree = this.tree
    const rows = tree.pivotPtr[tree.size]
    const front = frontAt(this.fronts, s)
    const lower = front.lower
    const upper = front.upper
    const from = startOfShare(front.order, share, shares)
    const to = startOfShare(front.order, share + 1, shares)
    const delayed = front.summed - tree.pivotsOf(s)
    maps.enter(front, delayed)
    clearColumns(front, lower, from, to)
    if (upper != lower) clearColumns(front, upper, from, to)
    for (let j = max(from, delayed); j < min(to, front.summed); j++) {
      const place = tree.pivotPtr[s] + j - delayed
      loadEntries(front.column(lower, j), this.byColumns, this.offset, rows, tree, place, place, maps.local)
      if (upper != lower)
        loadEntries(
          front.column(upper, j),
          this.byRows,
          this.offset,
          rows,
          tree,
          place,
          place + 1,
          maps.local,
        )
    }
    for (let c = s - 1, firstDelayed = 0; c >= tree.firstDescendant[s]; c = tree.previousSibling(c)) {
      const child = frontAt(this.fronts, c)
      const hasRuns = maps.follow(child, firstDelayed)
      extendAdd(front, lower, child, child.lower, maps, hasRuns, from, to)
      if (upper != lower) extendAdd(front, upper, child, child.upper, maps, hasRuns, from, to)
      firstDelayed += child.summed - child.pivots
    }
  }

  private releaseChildren(s: i32, scratch: Scratch): void {
    const tree = this.tree
    for (let c = s - 1; c >= tree.firstDescendant[s]; c = tree.previousSibling(c)) {
      const child = frontAt(this.fronts, c)
      const block = child.lower.update
      if (scratch.pool.holds(block)) scratch.pool.giveBack(block, this.updateBytesOf(child))
      else this.pool.giveBackLocked(block, this.updateBytesOf(child))
    }
  }

  // @inline
  private updateBytesOf(front: Front): u64 {
    return this.kind == Kind.Lu ? 2 * front.updateBytes : front.updateBytes
  }

  /** A block of the factors' memory, or 0 once that is used up. */
  private keep(bytes: u64): usize {
    const cell = changetype<usize>(this) + offsetof<Multifrontal>('kept')
    let start = atomic.load<usize>(cell)
    while (bytes <= ((this.keptEnd - start) as u64)) {
      const seen = atomic.cmpxchg<usize>(cell, start, start + (bytes as usize))
      if (seen == start) return start
      start = seen
    }
    this.fail(OUT_OF_ROOM)
    return 0
  }

  /** Fronts before a failure go on, so that the first bad pivot is found on any number of threads. */
  // @inline
  private hasFailedBy(s: i32): bool {
    return (
      atomic.load<i32>(changetype<usize>(this) + offsetof<Multifrontal>('failure')) <
      this.tree.pivotPtr[s + 1]
    )
  }

  /** Records a failure, unless an earlier one is known. Returns false. */
  private fail(place: i32): bool {
    const cell = changetype<usize>(this) + offsetof<Multifrontal>('failure')
    for (let known = atomic.load<i32>(cell); place < known; known = atomic.load<i32>(cell))
      atomic.cmpxchg<i32>(cell, known, place)
    return false
  }
}

/** The room that each front's record takes. */
export const FRONT_BYTES: usize = 32

// @inline
export function frontAt(fronts: usize, s: i32): Front {
  return changetype<Front>(fronts + (s as usize) * FRONT_BYTES)
}
