import { NONE } from '../../reorder/passes/graph'
import { frontAt } from './multifrontal'
import { filledInts, Ints, rawInts } from './portable'
import { Slots, Substitution } from './substitution'

/** Makes the indices of L or of Uᵀ refer to a solve's vector, and finds the slots. Groups take their turns in order. */
@unmanaged
@final
export class Renumbering {
  private slots: Slots
  /** By places of the analysis: the pivot, and its slot in the last group that had one. */
  private pivotAt: Ints
  private slotOf: Ints

  /** `order` is the tree's. */
  constructor(
    readonly substitution: Substitution,
    readonly isLower: bool,
    order: Ints,
  ) {
    const size = substitution.pivots.size
    const lineOf = isLower ? substitution.pivots.rowOf : substitution.pivots.colOf
    this.slots = isLower ? substitution.lower : substitution.upper
    this.pivotAt = rawInts(size)
    this.slotOf = filledInts(size, NONE)
    for (let p = 0; p < size; p++) {
      this.pivotAt[lineOf[p]] = p
      lineOf[p] = order[lineOf[p]]
    }
    this.slots.ptr[0] = size
  }

  renumber(group: i32): void {
    const substitution = this.substitution
    const ptr = this.slots.ptr
    const link = this.slots.link.from(-substitution.pivots.size)
    ptr[group + 1] = ptr[group]
    for (let k = substitution.childPtr[group]; k < substitution.childPtr[group + 1]; k++) {
      const child = substitution.children[k]
      this.translate(link, ptr[child], ptr[child + 1], group, link)
    }
    for (let s = substitution.groupPtr[group]; s < substitution.groupPtr[group + 1]; s++) {
      const front = frontAt(substitution.fronts, s)
      this.translate(
        (this.isLower ? front.lower : front.upper).indices,
        front.pivots,
        front.order,
        group,
        link,
      )
    }
  }

  /** Turns places into a group's elements of the vector. A new slot's link is a place until its parent's turn. */
  private translate(indices: Ints, from: i32, to: i32, group: i32, link: Ints): void {
    const ptr = this.slots.ptr
    const pivotAt = this.pivotAt
    const slotOf = this.slotOf
    const end = this.substitution.pivotPtr[group + 1]
    for (let i = from; i < to; i++) {
      const place = indices[i]
      const p = pivotAt[place]
      if (p >= end && slotOf[place] < ptr[group]) {
        slotOf[place] = ptr[group + 1]
        link[ptr[group + 1]] = place
        ptr[group + 1] += 1
      }
      indices[i] = p < end ? p : slotOf[place]
    }
  }
}
