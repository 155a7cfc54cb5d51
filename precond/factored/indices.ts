/** Up to this length, insertion beats the native sort's call overhead. */
const SHORT_LIST = 32

/** Sorts list[start..end) in place. */
export function sortIndices(list: Int32Array, start: number, end: number): void {
  if (end - start > SHORT_LIST) return void list.subarray(start, end).sort()
  for (let k = start + 1; k < end; k++) {
    const index = list[k]
    let slot = k
    for (; slot > start && list[slot - 1] > index; slot--) list[slot] = list[slot - 1]
    list[slot] = index
  }
}

/** Indices, which leave in ascending order. */
export class IndexQueue {
  size = 0
  private readonly heap: Int32Array

  constructor(capacity: number) {
    this.heap = new Int32Array(capacity)
  }

  push(index: number): void {
    const { heap } = this
    let slot = this.size++
    for (; slot > 0 && heap[(slot - 1) >> 1] > index; slot = (slot - 1) >> 1)
      heap[slot] = heap[(slot - 1) >> 1]
    heap[slot] = index
  }

  pop(): number {
    const { heap } = this
    const least = heap[0]
    const size = --this.size
    const index = heap[size]
    let slot = 0
    for (let child = 1; child < size; child = 2 * slot + 1) {
      if (child + 1 < size && heap[child + 1] < heap[child]) child++
      if (heap[child] >= index) break
      heap[slot] = heap[child]
      slot = child
    }
    heap[slot] = index
    return least
  }
}
