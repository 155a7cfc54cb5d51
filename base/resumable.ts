/**
 * A long computation, written as a generator that yields wherever it can be interrupted: at least every few
 * tens of milliseconds. A `Pacer` runs it while the event loop turns, and `runToEnd` runs it without a pause.
 */
export type Resumable<T> = Generator<void, T, void>

export function runToEnd<T>(work: Resumable<T>): T {
  for (;;) {
    const step = work.next()
    if (step.done) return step.value
  }
}

/** Entries to visit between pauses: a few milliseconds, even if each misses the cache. */
export const SLICE_WORK = 1 << 17

/**
 * Calls `step` for 0 to count - 1, pausing as the work adds up. It returns about how many entries it visited, or
 * a negative number to stop. The result is the index that stopped, or `count`.
 */
export function* eachIndex(count: number, step: (index: number) => number): Resumable<number> {
  let index = 0
  // The engine optimises a loop in a plain function better than one in a generator.
  const runSlice = (): boolean => {
    for (let work = 0; index < count && work < SLICE_WORK; index++) {
      const done = step(index)
      if (done < 0) return false
      work += 1 + done
    }
    return index < count
  }
  while (runSlice()) yield
  return index
}

/** Calls `run` on consecutive ranges [from, to) of the rows that `rowPtr` delimits, pausing between them. */
export function* eachRange(rowPtr: Int32Array, run: (from: number, to: number) => void): Resumable<void> {
  const rows = rowPtr.length - 1
  for (let from = 0, to; from < rows; from = to) {
    to = Math.min(rows, from + SLICE_WORK)
    while (to - from > 1 && rowPtr[to] - rowPtr[from] > 2 * SLICE_WORK) to = (from + to) >>> 1
    run(from, to)
    yield
  }
}

/** How many of `count` items, which have so many entries in all, make a slice of work. */
export const sliceOf = (count: number, entries: number): number =>
  Math.ceil((SLICE_WORK * count) / (count + entries + 1))

/** As `eachRange`, for `count` items that are taken to share their entries evenly. */
export function* eachEvenRange(
  count: number,
  entries: number,
  run: (from: number, to: number) => unknown,
): Resumable<void> {
  const step = sliceOf(count, entries)
  for (let from = 0; from < count; from += step) {
    run(from, Math.min(from + step, count))
    yield
  }
}
