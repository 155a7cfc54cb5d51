/* The order in which a product takes the rows of a batch: those of one length side by side, in runs. */
import type { Lists } from '../dag/graph.ts'
import { newFloats } from '../dag/scratch.ts'
import { sortIntoRuns } from '../dag/tiling/interleave.ts'

/** For each row, the number of its entries from `from` up to `to`. */
export function lengthsOf(from: Int32Array, to: Int32Array, rows: number): Float32Array {
  const lengths = newFloats(rows)
  for (let row = 0; row < rows; row++) lengths[row] = to[row] - from[row]
  return lengths
}

/** Sorts each list by length, in place and `window` rows at a time: longer runs against scattered accesses. */
export function sortByLength({ ptr, idx }: Lists, lengths: Float32Array, window: number): void {
  const starts: number[] = []
  for (let list = 0; list + 1 < ptr.length; list++)
    for (let start = ptr[list]; start < ptr[list + 1]; start += window) starts.push(start)
  starts.push(ptr[ptr.length - 1])
  sortIntoRuns({ order: idx, bundlePtr: Int32Array.from(starts) }, lengths)
}
