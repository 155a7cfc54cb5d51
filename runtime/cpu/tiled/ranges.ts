/* Tiles as ranges of consecutive rows: for each tile, a list of starts and lengths in turn. */
import type { Lists } from '../../../dag/graph.ts'
import type { Pattern } from '../../../matrix/csr.ts'
import { shareOfRows } from '../../../matrix/sample.ts'

/** The share of rows that must repeat the offsets of the row before. */
const MIN_REPEATS = 0.6

/** Whether most rows, judging by a sample, have their columns at the same offsets as the row before. */
export function isStencil({ rows, rowPtr, colIdx }: Pattern): boolean {
  const repeats = (row: number): boolean => {
    const length = row > 0 ? rowPtr[row] - rowPtr[row - 1] : -1
    if (rowPtr[row + 1] - rowPtr[row] !== length) return false
    let k = rowPtr[row]
    while (k < rowPtr[row + 1] && colIdx[k] === colIdx[k - length] + 1) k++
    return k === rowPtr[row + 1]
  }
  return shareOfRows(rows, repeats) >= MIN_REPEATS
}

/** For lists of ascending rows. */
export function rangesOf({ ptr, idx }: Lists): Lists {
  const pairs: number[] = []
  const pairPtr = new Int32Array(ptr.length)
  for (let tile = 0; tile + 1 < ptr.length; tile++) {
    for (let first = ptr[tile], end = ptr[tile + 1]; first < end;) {
      // Rows are distinct, so a range is whole if its ends are as far apart as their places, and can be galloped.
      let last = first
      for (let step = 1; step > 0;) {
        const fits = last + step < end && idx[last + step] - idx[first] === last + step - first
        if (fits) last += step
        step = fits ? 2 * step : step >> 1
      }
      pairs.push(idx[first], last + 1 - first)
      first = last + 1
    }
    pairPtr[tile + 1] = pairs.length
  }
  return { ptr: pairPtr, idx: new Int32Array(pairs) }
}
