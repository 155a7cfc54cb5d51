/* Bounds on the loop iterations of one invocation. Drivers stop a shader that runs long, and some do so silently. */
import type { DeviceSchedule, Dispatch } from './schedule.ts'

/** Of a chunk's barriers and bookkeeping. */
const CHUNK_ITERATIONS = 4

/** Of one pass of a polling workgroup over its chunk. */
const PASS_ITERATIONS = 10

/** Passes in which a polling chunk waits for others. */
const IDLE_PASSES = 4

/** Cuts [first, end) into ranges whose work is at most `limit`, except that no range is empty. */
export function boundedRanges(
  first: number,
  end: number,
  workOf: (item: number) => number,
  limit: number,
): { first: number; end: number }[] {
  const ranges = []
  for (let item = first; item < end;) {
    const start = item
    for (let work = 0; item < end; item++) {
      work += workOf(item)
      if (work > limit && item > start) break
    }
    ranges.push({ first: start, end: item })
  }
  return ranges
}

/**
 * The schedule with its dispatches cut so that no invocation does more than about `limit` iterations, where `work`
 * is that of each node on one lane. One workgroup may have to run all of a dispatch that is not wide.
 * `fits` is false if a single chunk is over the limit.
 */
export function bounded(
  schedule: DeviceSchedule,
  work: Float32Array,
  limit: number,
): { schedule: DeviceSchedule; fits: boolean } {
  const { order, chunkPtr, lanes } = schedule
  let fits = true
  const dispatches = schedule.dispatches.flatMap(({ mode, first, end }): Dispatch[] => {
    if (mode === 'wide') return [{ mode, first, end }]
    const workOf = (chunk: number): number => {
      let [longest, total] = [0, 0]
      for (let k = chunkPtr[chunk]; k < chunkPtr[chunk + 1]; k++) {
        longest = Math.max(longest, work[order[k]])
        total += work[order[k]]
      }
      // Where they poll, the rows of a chunk may depend on each other, and so take a pass each.
      const passes = chunkPtr[chunk + 1] - chunkPtr[chunk] + IDLE_PASSES
      const own =
        mode === 'polling' ? total / lanes[chunk] + passes * PASS_ITERATIONS : longest / lanes[chunk]
      fits &&= own <= limit
      return own + lanes[chunk] + CHUNK_ITERATIONS
    }
    return boundedRanges(first, end, workOf, limit).map((range) => ({ mode, ...range }))
  })
  return { schedule: { ...schedule, dispatches }, fits }
}
