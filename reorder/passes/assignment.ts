import { MinHeap } from '../../base/heap.ts'
import {
  filledInts,
  filledReals,
  INFINITY,
  type Int,
  type Ints,
  rawInts,
  type Real,
  type Reals,
} from '../../base/portable.ts'
import { NONE } from './graph.ts'

/** A reduced cost below this is the rounding of the duals, and counts as zero. Costs are logarithms. */
const ROUNDING = 1e-13

/**
 * A least-cost assignment of rows to columns, by shortest augmenting paths. The duals keep
 * cost - u[row] - v[col] at or above zero, and at zero on matched entries. Each row's least cost must be zero, and an
 * infinite cost is no entry. What cannot be matched is left at NONE.
 */
export class Assignment {
  readonly colOf: Ints
  readonly rowOf: Ints
  readonly u: Reals
  readonly v: Reals
  private readonly size: Int
  private readonly rowPtr: Ints
  private readonly colIdx: Ints
  private readonly cost: Reals
  /** Of each column from the root of the search; -Infinity once it is known to lead to no free column. */
  private readonly distance: Reals
  private readonly reachedFrom: Ints
  private readonly reached: Ints
  /** The columns to go on from: those as near as the last one, which need no sorting, and the rest. */
  private readonly nearest: Ints
  private readonly farther: MinHeap
  private nextRow: Int = 0

  constructor(size: Int, rowPtr: Ints, colIdx: Ints, cost: Reals) {
    this.size = size
    this.rowPtr = rowPtr
    this.colIdx = colIdx
    this.cost = cost
    this.colOf = filledInts(size, NONE)
    this.rowOf = filledInts(size, NONE)
    this.u = filledReals(size, 0)
    this.v = filledReals(size, INFINITY)
    this.distance = filledReals(size, INFINITY)
    this.reachedFrom = rawInts(size)
    this.reached = rawInts(size)
    this.nearest = rawInts(size)
    this.farther = new MinHeap(size)
    this.matchTightEntries()
  }

  /** Goes on for about this many reads of an entry, and says whether every row has been tried. */
  advance(reads: Real): boolean {
    for (; this.nextRow < this.size && reads > 0; this.nextRow++) {
      if (this.colOf[this.nextRow] === NONE) reads -= this.augment(this.nextRow)
    }
    return this.nextRow === this.size
  }

  /** The diagonal goes first, so that ties leave a symmetric pattern symmetric. */
  private matchTightEntries(): void {
    const rowPtr = this.rowPtr
    const colIdx = this.colIdx
    const cost = this.cost
    const v = this.v
    for (let k = 0, end = rowPtr[this.size]; k < end; k++) if (cost[k] < v[colIdx[k]]) v[colIdx[k]] = cost[k]
    for (let col = 0; col < this.size; col++) if (v[col] === INFINITY) v[col] = 0
    for (let pass = 0; pass < 2; pass++) {
      for (let row = 0; row < this.size; row++) {
        for (let k = rowPtr[row]; k < rowPtr[row + 1] && this.colOf[row] === NONE; k++) {
          const col = colIdx[k]
          if ((pass === 0 && col !== row) || cost[k] !== v[col] || this.rowOf[col] !== NONE) continue
          this.colOf[row] = col
          this.rowOf[col] = row
        }
      }
    }
  }

  /** Dijkstra's search from a free row to the nearest free column. Returns how many entries it read. */
  private augment(root: Int): Int {
    const colIdx = this.colIdx
    const cost = this.cost
    const v = this.v
    const distance = this.distance
    const farther = this.farther
    let reads = 0
    let count = 0
    let nearHead = 0
    let nearTail = 0
    let end = NONE
    let shortest = INFINITY
    let base: Real = 0
    for (let row = root; base < shortest;) {
      const u = this.u[row]
      const stop = this.rowPtr[row + 1]
      reads += stop - this.rowPtr[row]
      for (let k = this.rowPtr[row]; k < stop; k++) {
        const col = colIdx[k]
        const reduced = cost[k] - u - v[col]
        const length = reduced > ROUNDING ? base + reduced : base
        if (length >= shortest || length >= distance[col]) continue
        if (distance[col] === INFINITY) this.reached[count++] = col
        distance[col] = length
        this.reachedFrom[col] = row
        if (this.rowOf[col] === NONE) {
          end = col
          shortest = length
        } else if (length === base && !farther.has(col)) this.nearest[nearTail++] = col
        else farther.set(col, length)
      }
      if (nearHead === nearTail && farther.size === 0) break
      const col = nearHead < nearTail ? this.nearest[nearHead++] : farther.pop()
      base = distance[col]
      row = this.rowOf[col]
    }
    farther.clear()
    if (end !== NONE) this.flip(root, end, count)
    for (let k = 0; k < count; k++) distance[this.reached[k]] = end === NONE ? -INFINITY : INFINITY
    return reads
  }

  /** Makes the path to column `end` tight, and exchanges its matched and unmatched entries. */
  private flip(root: Int, end: Int, count: Int): void {
    const length = this.distance[end]
    this.u[root] += length
    for (let k = 0; k < count; k++) {
      const col = this.reached[k]
      const gain = length - this.distance[col]
      if (gain <= 0) continue
      this.v[col] -= gain
      this.u[this.rowOf[col]] += gain
    }
    for (let col = end; col !== NONE;) {
      const row = this.reachedFrom[col]
      const previous = this.colOf[row]
      this.colOf[row] = col
      this.rowOf[col] = row
      col = previous
    }
  }

  /** Gives the free columns to the free rows, in order, in `rowOf` alone. Returns how many there were. */
  pairLeftovers(): Int {
    let count = 0
    for (let row = 0, col = 0; row < this.size; row++) {
      if (this.colOf[row] !== NONE) continue
      while (this.rowOf[col] !== NONE) col++
      this.rowOf[col] = row
      count++
    }
    return count
  }
}
