/* The order in which a product takes the rows of a batch: those of one length side by side, in runs. */
import { rangesOver, runRanges } from '../base/passes.ts'
import type { Lists } from '../dag/graph.ts'
import { rawFloats } from '../base/scratch.ts'
import { sortIntoRuns } from '../dag/tiling/interleave.ts'
import { measureRows } from './passes/storage.ts'

/** For each row, the number of its entries from `from` up to `to`. */
export function lengthsOf(from: Int32Array, to: Int32Array, rows: number): Float32Array {
  const lengths = rawFloats(rows)
  runRanges(measureRows, rangesOver(rows), from, to, lengths)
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
