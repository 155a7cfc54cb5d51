import type { Pattern } from '../../../matrix/csr.ts'

/** The dual threshold: what is too small is dropped, and only the largest of the rest stay. */
export interface Dropping {
  /** Relative to the size of the row. */
  readonly drop: number
  /** The entries that a row of a triangle may have beyond those of the matrix. */
  readonly fill: number
}

/** No row this short counts as dense, so that small matrices are factored by the plain rule. */
const MIN_DENSE_LENGTH = 256

/**
 * The length past which a row of a factor is dense. Each row that it updates would gain that much fill, only to
 * drop nearly all of it, which takes quadratic time.
 */
export function denseLength({ rows, colIdx }: Pattern, { fill }: Dropping): number {
  return Math.max(MIN_DENSE_LENGTH, Math.ceil((8 * colIdx.length) / Math.max(1, rows)) + 4 * fill)
}

/**
 * Rearranges list[start..end) so that its first `count` indices have the largest `size`, by Hoare's selection.
 * Returns where those end.
 */
export function selectLargest(
  list: Int32Array,
  start: number,
  end: number,
  count: number,
  size: Float64Array,
): number {
  if (end - start <= count) return end
  const stop = start + count
  for (let low = start, high = end - 1; low < stop && stop <= high;) {
    const middle = size[list[(low + high) >> 1]]
    let i = low
    let j = high
    while (i <= j) {
      while (size[list[i]] > middle) i++
      while (size[list[j]] < middle) j--
      if (i > j) break
      const index = list[i]
      list[i++] = list[j]
      list[j--] = index
    }
    if (stop <= j) high = j
    else low = i
  }
  return stop
}
