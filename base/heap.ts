/* Portable: see portable.ts. */
import {
  filledInts,
  INFINITY,
  type Int,
  type Ints,
  rawInts,
  rawReals,
  type Real,
  type Reals,
} from './portable.ts'

const ABSENT = -1

/** A binary heap of distinct integers that gives up the one with the lowest key first. Keys may be changed. */
export class MinHeap {
  size: Int = 0
  private readonly items: Ints
  private readonly keys: Reals
  private readonly slotOf: Ints

  /** Room for the items below `capacity`. */
  constructor(capacity: Int) {
    this.items = rawInts(capacity)
    this.keys = rawReals(capacity)
    this.slotOf = filledInts(capacity, ABSENT)
  }

  /** The lowest key held, or Infinity. */
  get lowestKey(): Real {
    return this.size > 0 ? this.keys[0] : INFINITY
  }

  has(item: Int): boolean {
    return this.slotOf[item] !== ABSENT
  }

  /** Inserts an item, or changes its key. */
  set(item: Int, key: Real): void {
    const slot = this.slotOf[item]
    if (slot === ABSENT) this.rise(this.size++, item, key)
    else if (key < this.keys[slot]) this.rise(slot, item, key)
    else this.sink(slot, item, key)
  }

  /** Removes and returns an item of lowest key. There must be one. */
  pop(): Int {
    const lowest = this.items[0]
    const last = --this.size
    if (last > 0) this.sink(0, this.items[last], this.keys[last])
    this.slotOf[lowest] = ABSENT
    return lowest
  }

  clear(): void {
    for (let slot = 0; slot < this.size; slot++) this.slotOf[this.items[slot]] = ABSENT
    this.size = 0
  }

  private rise(slot: Int, item: Int, key: Real): void {
    while (slot > 0) {
      const parent = (slot - 1) >> 1
      if (this.keys[parent] <= key) break
      this.place(slot, this.items[parent], this.keys[parent])
      slot = parent
    }
    this.place(slot, item, key)
  }

  private sink(slot: Int, item: Int, key: Real): void {
    const keys = this.keys
    const size = this.size
    for (let child = 2 * slot + 1; child < size; child = 2 * slot + 1) {
      if (child + 1 < size && keys[child + 1] < keys[child]) child++
      if (key <= keys[child]) break
      this.place(slot, this.items[child], keys[child])
      slot = child
    }
    this.place(slot, item, key)
  }

  // @inline
  private place(slot: Int, item: Int, key: Real): void {
    this.items[slot] = item
    this.keys[slot] = key
    this.slotOf[item] = slot
  }
}
