/*
 * The machine that strategies plan for. Times are in cost units: one unit is one matrix entry read and
 * multiplied. The figures are fixed, not measured at run time, so that a schedule is the same every time;
 * `npm run bench -- calibrate` measures them.
 */

/** Nanoseconds in one cost unit. */
export const UNIT_NS = 0.4

/** What a row costs besides its entries: its right-hand side, pivot and result. */
export const ROW_COST = 3

/** Starting a task. */
export const TASK_COST = 30

/** From a signal on one core until a waiting core sees it. */
export const SIGNAL_COST = 600

/** Releasing the workers and joining them again. */
export const FORK_COST = 3000

/** A cache line holds the results of 2^LINE_SHIFT consecutive rows. */
export const LINE_SHIFT = 3

/** Fetching a line that another core wrote, which that core must later fetch back. */
export const CROSSING_COST = 250

/** So many lines from one task, each used whole, are a stream that the prefetcher follows at this share of the cost. */
export const STREAM = { lines: 256, share: 1 / 12 }

/** Work whose data fits a core's private cache, taken as 1 MiB, with room for a second loop's. */
export const CACHE_COST = 32_768

/** Work whose data is well past any core's private cache. */
export const UNCACHED_COST = 8 * CACHE_COST

/** The share of a loop's time that is saved when all of its data is still in that cache. */
export const REUSE_GAIN = 0.3

/** Data is still in that cache after its core has done this much other work. */
export const REUSE_WINDOW = 8 * CACHE_COST

/** A thread is worth waking for this much work without dependencies: a fork and cold caches against their gain. */
export const MIN_SHARE_COST = 55_000

/**
 * The speed-up that threads must promise. Below it, the model's error could turn the gain into a loss. Work that has
 * outgrown a core's cache needs less, as each thread brings bandwidth of its own.
 */
export function minSpeedupFor(work: number): number {
  return work > UNCACHED_COST ? 1.2 : 1.4
}
