import { eachRange, type Resumable, runToEnd } from '../base/resumable.ts'
import { bucketPointers } from '../base/buckets.ts'
import type { Pattern } from '../matrix/csr.ts'

/** Rows up to this length are sorted by insertion: quadratic, but without the native sort's call overhead. */
const INSERTION_SORT_LIMIT = 48

/** The ordering that moves nothing. Every ordering is read as order[new] = old. */
export function identity(n: number): Int32Array {
  const order = new Int32Array(n)
  for (let i = 0; i < n; i++) order[i] = i
  return order
}

/** The inverse permutation: position[old] = new. */
export function invert(order: Int32Array): Int32Array {
  const position = new Int32Array(order.length)
  for (let i = 0; i < order.length; i++) position[order[i]] = i
  return position
}

/** Rearranges `items` in place, so that items[new] is what was items[order[new]]. */
export function rearrange(items: Int32Array, order: Int32Array): void {
  const before = items.slice()
  for (let i = 0; i < order.length; i++) items[i] = before[order[i]]
}

/** The stable ordering by a label in [0, count): label g fills order[ptr[g]..ptr[g + 1]). */
export function orderByLabel(
  label: ArrayLike<number>,
  count: number,
): { order: Int32Array; ptr: Int32Array } {
  const ptr = bucketPointers(label, count)
  const next = ptr.slice(0, count)
  const order = new Int32Array(label.length)
  for (let i = 0; i < label.length; i++) order[next[label[i]]++] = i
  return { order, ptr }
}

/** The pattern of A[order, order], rows sorted; its entry k is entry source[k] of P. */
export function permuteSymmetric(P: Pattern, order: Int32Array): Pattern & { source: Int32Array } {
  return runToEnd(findPermuted(P, order))
}

/** The same, with pauses. */
export function* findPermuted(P: Pattern, order: Int32Array): Resumable<Pattern & { source: Int32Array }> {
  const { rows, cols, rowPtr: oldPtr, colIdx: oldIdx } = P
  const position = invert(order)
  const rowPtr = permutedPointers(oldPtr, order)
  const colIdx = new Int32Array(oldPtr[rows])
  const source = new Int32Array(oldPtr[rows])
  const scratch = new Int32Array(cols)
  yield* eachRange(rowPtr, (from, to) => {
    for (let row = from; row < to; row++) {
      const start = rowPtr[row]
      let end = start
      for (let k = oldPtr[order[row]], stop = oldPtr[order[row] + 1]; k < stop; k++) {
        colIdx[end] = position[oldIdx[k]]
        source[end++] = k
      }
      if (end - start <= INSERTION_SORT_LIMIT) sortShortRow(colIdx, source, start, end)
      else sortLongRow(colIdx.subarray(start, end), source.subarray(start, end), scratch)
    }
  })
  return { rows, cols, rowPtr, colIdx, source }
}

/** The row pointers of a matrix whose rows are taken in this order. */
export function permutedPointers(oldPtr: Int32Array, order: Int32Array): Int32Array {
  const rowPtr = new Int32Array(order.length + 1)
  for (let row = 0; row < order.length; row++)
    rowPtr[row + 1] = rowPtr[row] + oldPtr[order[row] + 1] - oldPtr[order[row]]
  return rowPtr
}

/** The values of a rearranged pattern: result[k] = values[source[k]]. */
export function gatherValues(values: Float64Array, source: Int32Array): Float64Array {
  const gathered = new Float64Array(source.length)
  for (let k = 0; k < source.length; k++) gathered[k] = values[source[k]]
  return gathered
}

function sortShortRow(colIdx: Int32Array, source: Int32Array, start: number, end: number): void {
  for (let k = start + 1; k < end; k++) {
    const col = colIdx[k]
    const from = source[k]
    let slot = k
    for (; slot > start && colIdx[slot - 1] > col; slot--) {
      colIdx[slot] = colIdx[slot - 1]
      source[slot] = source[slot - 1]
    }
    colIdx[slot] = col
    source[slot] = from
  }
}

/** A row's columns are distinct, so each can look its source up again after a plain sort. */
function sortLongRow(colIdx: Int32Array, source: Int32Array, sourceOfCol: Int32Array): void {
  for (let k = 0; k < colIdx.length; k++) sourceOfCol[colIdx[k]] = source[k]
  colIdx.sort()
  for (let k = 0; k < colIdx.length; k++) source[k] = sourceOfCol[colIdx[k]]
}
