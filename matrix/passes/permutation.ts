/* The passes that find and apply a renumbering. */
import type { Int, Ints, Reals } from '../../base/portable.ts'

/** Fills the rows from..to of A[order, order], whose pointers are `newPtr`. Its entry k is entry source[k] of A. */
export function permuteRows(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  order: Ints,
  position: Ints,
  newPtr: Ints,
  newCols: Ints,
  source: Ints,
): void {
  for (let row = from; row < to; row++) {
    const start = newPtr[row]
    const end = newPtr[row + 1]
    const first = rowPtr[order[row]]
    const last = first + end - start - 1
    // A row that the order turns round is read from its end, and so needs little sorting.
    const step = last > first && position[colIdx[first]] > position[colIdx[last]] ? -1 : 1
    for (let k = start, entry = step > 0 ? first : last; k < end; k++, entry += step) {
      newCols[k] = position[colIdx[entry]]
      source[k] = entry
    }
    sortWith(newCols, source, start, end)
  }
}

/** As `sortInts`, with a second array that moves along. */
function sortWith(keys: Ints, others: Ints, start: Int, end: Int): void {
  let gap = 1
  while (gap < (end - start) >> 5) gap = 4 * gap + 1
  for (; gap > 0; gap = (gap - 1) >> 2) {
    for (let k = start + gap; k < end; k++) {
      const key = keys[k]
      if (keys[k - gap] <= key) continue
      const other = others[k]
      let place = k
      for (; place - gap >= start && keys[place - gap] > key; place -= gap) {
        keys[place] = keys[place - gap]
        others[place] = others[place - gap]
      }
      keys[place] = key
      others[place] = other
    }
  }
}

/**
 * Adds to `queue`, from `tail` on, the rows that a breadth-first search from `root` reaches and that do not yet have
 * this `mark`, and marks them. Returns the new tail. `shape` gets the count of levels, the widest, and the entries read.
 */
export function searchFrom(
  root: Int,
  rowPtr: Ints,
  colIdx: Ints,
  mark: Int,
  marks: Ints,
  queue: Ints,
  tail: Int,
  shape: Ints,
): Int {
  let head = tail
  let depth = 0
  let width = 0
  let entries = 0
  marks[root] = mark
  queue[tail] = root
  tail++
  for (; head < tail; depth++) {
    if (tail - head > width) width = tail - head
    for (const stop = tail; head < stop; head++) {
      const end = rowPtr[queue[head] + 1]
      entries += end - rowPtr[queue[head]]
      for (let k = rowPtr[queue[head]]; k < end; k++) {
        // Whether a row is new cannot be predicted, so it is written either way. The queue has room for one more.
        const col = colIdx[k]
        queue[tail] = col
        tail += marks[col] < mark ? 1 : 0
        marks[col] = mark
      }
    }
  }
  shape[0] = depth
  shape[1] = width
  shape[2] = entries
  return tail
}
