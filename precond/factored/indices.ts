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

/** Where `index` is in the ascending list[start..end), or -1. */
export function findIndex(list: Int32Array, start: number, end: number, index: number): number {
  while (start < end) {
    const middle = (start + end) >>> 1
    if (list[middle] === index) return middle
    if (list[middle] < index) start = middle + 1
    else end = middle
  }
  return -1
}

/** Looking an index up costs about as much as scanning this many. */
export const SEARCH_COST = 16
