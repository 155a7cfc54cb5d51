/* Tiles as ranges of consecutive rows: for each tile, a list of starts and lengths in turn. */
import type { Lists } from '../dag/graph.ts'
import type { Pattern } from '../matrix/csr.ts'
import { shareOfRows } from '../matrix/sample.ts'
import { type Arena, type Records, upload } from './arena.ts'
import { rangeRecords } from './batches.ts'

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

/** A copy of some lists, with each in ascending order. */
export function sortedLists({ ptr, idx }: Lists): Lists {
  const sorted = idx.slice()
  for (let list = 0; list + 1 < ptr.length; list++) {
    let k = ptr[list] + 1
    while (k < ptr[list + 1] && sorted[k - 1] < sorted[k]) k++
    if (k < ptr[list + 1]) sorted.subarray(ptr[list], ptr[list + 1]).sort()
  }
  return { ptr, idx: sorted }
}

/** The records of batches of independent rows, as ranges. A schedule may list such rows in any order. */
export function independentRanges(arena: Arena, batches: Lists, maxLength?: number): Records<'RowBatch'> {
  return rangeRecords(arena, uploadRanges(arena, batches, maxLength))
}

/** The ranges of some lists of rows in any order, in the arena. */
export function uploadRanges(arena: Arena, lists: Lists, maxLength?: number): Lists {
  const { ptr, idx } = rangesOf(sortedLists(lists), maxLength)
  return { ptr, idx: upload(arena, idx) }
}

/** The ranges of consecutive rows in each list, which must ascend. */
export function rangesOf({ ptr, idx }: Lists, maxLength = Infinity): Lists {
  const pairs: number[] = []
  const pairPtr = new Int32Array(ptr.length)
  for (let list = 0; list + 1 < ptr.length; list++) {
    for (let first = ptr[list], next = first; first < ptr[list + 1]; first = next) {
      const end = Math.min(ptr[list + 1], first + maxLength)
      const shift = idx[first] - first
      // The rows ascend, so a stride that ends in the range lies in it.
      for (let stride = 256; stride > 0; stride >>= 4)
        while (next + stride <= end && idx[next + stride - 1] === next + stride - 1 + shift) next += stride
      pairs.push(idx[first], next - first)
    }
    pairPtr[list + 1] = pairs.length
  }
  return { ptr: pairPtr, idx: new Int32Array(pairs) }
}
