import { rangesOver, runRanges } from '../base/passes.ts'
import { eachRange, type Resumable, runToEnd } from '../base/resumable.ts'
import { bucketPointers } from '../base/buckets.ts'
import { rawInts } from '../base/scratch.ts'
import type { Pattern } from '../matrix/csr.ts'
import { permuteRows } from '../matrix/passes/permutation.ts'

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
  const { rows, cols } = P
  const [rowPtr, colIdx, source] = [rawInts(rows + 1), rawInts(P.rowPtr[rows]), rawInts(P.rowPtr[rows])]
  const [own, position] = [rawInts(rows), rawInts(rows)]
  rowPtr.set(permutedPointers(P.rowPtr, order))
  own.set(order)
  for (let row = 0; row < rows; row++) position[order[row]] = row
  yield* eachRange(rowPtr, (first, stop) => {
    const cut = rangesOver(stop - first, 4 * (rowPtr[stop] - rowPtr[first]))
    runRanges(
      permuteRows,
      cut,
      P.rowPtr,
      P.colIdx,
      own.subarray(first),
      position,
      rowPtr.subarray(first),
      colIdx,
      source,
    )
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
