/** A binary heap of integers that gives up the one with the lowest key first. */
export class MinHeap {
  private readonly items: number[] = []
  private readonly key: ArrayLike<number>

  /** The key of an item is key[item], and must not change while the item is held. */
  constructor(key: ArrayLike<number>) {
    this.key = key
  }

  get size(): number {
    return this.items.length
  }

  /** The lowest key held, or Infinity. */
  get lowestKey(): number {
    return this.items.length > 0 ? this.key[this.items[0]] : Infinity
  }

  push(item: number): void {
    const { items, key } = this
    let slot = items.length
    for (let parent = (slot - 1) >> 1; slot > 0 && key[items[parent]] > key[item]; parent = (slot - 1) >> 1) {
      items[slot] = items[parent]
      slot = parent
    }
    items[slot] = item
  }

  pop(): number {
    const { items, key } = this
    const lowest = items[0]
    const item = items.pop()!
    let slot = 0
    for (let child = 1; child < items.length; child = 2 * slot + 1) {
      if (child + 1 < items.length && key[items[child + 1]] < key[items[child]]) child++
      if (key[item] <= key[items[child]]) break
      items[slot] = items[child]
      slot = child
    }
    if (slot < items.length) items[slot] = item
    return lowest
  }
}
