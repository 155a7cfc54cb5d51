/* Where the entries of element matrices go in the matrix that they add up to. */
import { accumulate } from '../../base/buckets.ts'
import { requireFits } from '../../base/limits.ts'
import type { Pattern } from '../csr.ts'
import { sortInts } from '../passes/product.ts'

/** A pattern, and the place in it of each entry of an older one. */
export interface WidenedPattern extends Pattern {
  readonly placeOfOld: Int32Array
}

/**
 * The union of a pattern and those of some elements. `elements` holds, for each in turn, its size and then its
 * unknowns. `places` is given the place of each element's entries, row by row.
 */
export function widen(old: Pattern, elements: Int32Array, places: Int32Array): WidenedPattern {
  const { rows } = old
  const { ptr, uses } = usesOf(rows, elements)
  const rowPtr = new Int32Array(rows + 1)
  // Pages that stay empty are never touched, so the bound costs nothing.
  const colIdx = new Int32Array(old.colIdx.length + places.length)
  const placeOfOld = new Int32Array(old.colIdx.length)
  /** For each column, its latest place, which is in the open row unless it is before that row's start. */
  const placeOf = new Int32Array(rows).fill(-1)
  let count = 0
  for (let row = 0; row < rows; row++) {
    const start = count
    const oldEnd = old.rowPtr[row + 1]
    const useEnd = 2 * ptr[row + 1]
    for (let k = old.rowPtr[row]; k < oldEnd; k++) {
      placeOf[old.colIdx[k]] = count
      colIdx[count++] = old.colIdx[k]
    }
    for (let use = 2 * ptr[row]; use < useEnd; use += 2) {
      for (let at = uses[use] + 1, end = at + elements[at - 1]; at < end; at++) {
        const col = elements[at]
        if (placeOf[col] >= start) continue
        placeOf[col] = count
        colIdx[count++] = col
      }
    }
    sortInts(colIdx, start, count)
    for (let k = start; k < count; k++) placeOf[colIdx[k]] = k
    for (let k = old.rowPtr[row]; k < oldEnd; k++) placeOfOld[k] = placeOf[old.colIdx[k]]
    for (let use = 2 * ptr[row]; use < useEnd; use += 2) {
      let entry = uses[use + 1]
      for (let at = uses[use] + 1, end = at + elements[at - 1]; at < end; at++)
        places[entry++] = placeOf[elements[at]]
    }
    rowPtr[row + 1] = count
  }
  requireFits(rows, rows, count, 'The assembled matrix')
  return { rows, cols: rows, rowPtr, colIdx: colIdx.slice(0, count), placeOfOld }
}

/** For each unknown, a pair for each time that an element has it: where the element starts, and where that row's entries do. */
function usesOf(rows: number, elements: Int32Array): { ptr: Int32Array; uses: Int32Array } {
  const ptr = new Int32Array(rows + 1)
  for (let start = 0; start < elements.length; start += 1 + elements[start])
    for (let k = 1; k <= elements[start]; k++) ptr[elements[start + k] + 1]++
  const next = accumulate(ptr).slice()
  const uses = new Int32Array(2 * ptr[rows])
  for (let start = 0, entry = 0; start < elements.length; start += 1 + elements[start]) {
    for (let k = 1, size = elements[start]; k <= size; k++, entry += size) {
      const use = 2 * next[elements[start + k]]++
      uses[use] = start
      uses[use + 1] = entry
    }
  }
  return { ptr, uses }
}
