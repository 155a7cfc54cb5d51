/*
 * Solves with the factors of a multifrontal factorisation, a group of fronts to a task. A solve's vector has a place
 * for each pivot, and then for each group a slot for each later pivot that its fronts reach. A group writes only its
 * own places and slots, and its parent adds those in, so no two tasks race and the sums have one order.
 */
import { clear } from './columns'
import { Pivots } from './diagonal'
import { Front, packedColumn } from './front'
import { solveLower, solveUpper } from './front-solves'
import { frontAt } from './multifrontal'
import { Ints } from './portable'
import { plus, Scalars, scalarsAt } from './scalar'

/** The slots of L or of Uᵀ. */
@unmanaged
@final
export class Slots {
  constructor(
    /** Group g has the elements from ptr[g] to ptr[g + 1] of the vector. */
    readonly ptr: Ints,
    /** What slot k, counted from the first, is to the parent: one of its places or slots. */
    readonly link: Ints,
  ) {}
}

@unmanaged
@final
export class Substitution {
  /* The solve in hand. */
  private count: i32 = 0
  private isTransposed: bool = false
  /** `count` right-hand sides, `stride` apart, which their solutions replace. */
  private given: Scalars = scalarsAt(0)
  private stride: i32 = 0
  /** The same in the order of the pivots, with the slots, `length` apart. */
  private x: Scalars = scalarsAt(0)
  private length: i32 = 0
  /** For each thread and right-hand side, `maxOrder` scalars. */
  private work: Scalars = scalarsAt(0)
  private maxOrder: i32 = 0

  constructor(
    readonly fronts: usize,
    readonly pivots: Pivots,
    readonly groups: i32,
    readonly groupPtr: Ints,
    /** The groups whose updates group g takes are children[childPtr[g]..childPtr[g + 1]). */
    readonly childPtr: Ints,
    readonly children: Ints,
    /** The first pivot of each group. */
    readonly pivotPtr: Ints,
    readonly lower: Slots,
    readonly upper: Slots,
  ) {}

  /** Copies the pivots out of the fronts. Their rows and columns are places of the analysis until they are renumbered. */
  gatherPivots(): void {
    let p = 0
    for (let group = 0; group < this.groups; group++) {
      this.pivotPtr[group] = p
      for (let s = this.groupPtr[group]; s < this.groupPtr[group + 1]; s++)
        p = copyPivots(frontAt(this.fronts, s), this.pivots, p)
    }
    this.pivotPtr[this.groups] = p
  }

  prepare(
    given: Scalars,
    stride: i32,
    count: i32,
    isTransposed: bool,
    x: Scalars,
    length: i32,
    work: Scalars,
    maxOrder: i32,
  ): void {
    this.given = given
    this.stride = stride
    this.count = count
    this.isTransposed = isTransposed
    this.x = x
    this.length = length
    this.work = work
    this.maxOrder = maxOrder
  }

  /** Task g is the forward solve of group g, and the last task but g is its backward solve. */
  run(task: i32, thread: i32): void {
    const work = this.work.from(thread * this.count * this.maxOrder)
    if (task < this.groups) this.forward(task, work)
    else this.backward(2 * this.groups - 1 - task, true, work)
  }

  /** x = U⁻¹ x, and no more. */
  runBackward(group: i32): void {
    this.backward(group, false, this.work)
  }

  private forward(group: i32, work: Scalars): void {
    const slots = this.isTransposed ? this.upper : this.lower
    const link = slots.link.from(-this.pivots.size)
    const source = this.isTransposed ? this.pivots.colOf : this.pivots.rowOf
    for (let r = 0; r < this.count; r++) {
      const x = this.x.from(r * this.length)
      const b = this.given.from(r * this.stride)
      for (let p = this.pivotPtr[group], end = this.pivotPtr[group + 1]; p < end; p++) x[p] = b[source[p]]
      clear(x, slots.ptr[group], slots.ptr[group + 1])
      for (let k = this.childPtr[group]; k < this.childPtr[group + 1]; k++) {
        const child = this.children[k]
        for (let slot = slots.ptr[child], end = slots.ptr[child + 1]; slot < end; slot++)
          x[link[slot]] = plus(x[link[slot]], x[slot])
      }
    }
    for (let s = this.groupPtr[group], first = this.pivotPtr[group]; s < this.groupPtr[group + 1]; s++) {
      const front = frontAt(this.fronts, s)
      solveLower(
        front,
        this.isTransposed ? front.upper : front.lower,
        first,
        this.x,
        this.count,
        this.length,
        work,
      )
      first += front.pivots
    }
  }

  private backward(group: i32, dividesFirst: bool, work: Scalars): void {
    const slots = this.isTransposed ? this.lower : this.upper
    const link = slots.link.from(-this.pivots.size)
    const destination = this.isTransposed ? this.pivots.rowOf : this.pivots.colOf
    const from = this.pivotPtr[group]
    const to = this.pivotPtr[group + 1]
    for (let r = 0; r < this.count; r++) {
      const x = this.x.from(r * this.length)
      if (dividesFirst) this.pivots.divide(x, from, to)
      for (let slot = slots.ptr[group], end = slots.ptr[group + 1]; slot < end; slot++)
        x[slot] = x[link[slot]]
    }
    for (let s = this.groupPtr[group + 1] - 1, first = to; s >= this.groupPtr[group]; s--) {
      const front = frontAt(this.fronts, s)
      first -= front.pivots
      solveUpper(
        front,
        this.isTransposed ? front.lower : front.upper,
        first,
        this.x,
        this.count,
        this.length,
        work,
      )
    }
    for (let r = 0; r < this.count; r++) {
      const x = this.x.from(r * this.length)
      const solution = this.given.from(r * this.stride)
      for (let p = from; p < to; p++) solution[destination[p]] = x[p]
    }
  }
}

/** Copies a front's pivots to those from `first` on. Returns where they end. */
function copyPivots(front: Front, pivots: Pivots, first: i32): i32 {
  for (let j = 0; j < front.pivots; j++) {
    pivots.rowOf[first + j] = front.lower.indices[j]
    pivots.colOf[first + j] = front.upper.indices[j]
    pivots.diagonal[first + j] = packedColumn(front.lower.kept, front.order, j)[j]
    if (front.subdiagonal) pivots.subdiagonal[first + j] = front.subdiagonal[j]
  }
  return first + front.pivots
}
