/* How long passes over a graph or a matrix are cut up, so that they can be interrupted. */
import type { Resumable } from '../base/resumable.ts'

/** A pass pauses after about this many reads of an edge or an entry, which take a few milliseconds. */
export const READS_PER_STEP = 500_000

/** How many of `count` vertices or rows, with so many edges or entries in all, make a step. */
export const stepOf = (count: number, entries: number): number =>
  Math.ceil((READS_PER_STEP * count) / (count + entries + 1))

/** Makes a pass over them a step at a time. */
export function* inRanges(
  count: number,
  entries: number,
  pass: (from: number, to: number) => unknown,
): Resumable<void> {
  const step = stepOf(count, entries)
  for (let from = 0; from < count; from += step) {
    pass(from, Math.min(from + step, count))
    yield
  }
}
