import { cpus } from 'node:os'
import { availableCores } from '../runtime/cpu/host.ts'

/** The median of some times, and their range. */
export interface Spread {
  readonly ms: number
  readonly leastMs: number
  readonly mostMs: number
}

export function spreadOf(times: readonly number[]): Spread {
  const sorted = times.toSorted((p, q) => p - q)
  const ms = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
  return { ms, leastMs: sorted[0], mostMs: sorted.at(-1)! }
}

export async function timeRuns(run: () => Promise<unknown>, repeat: number): Promise<Spread> {
  const times: number[] = []
  while (times.length < repeat) {
    const start = performance.now()
    await run()
    times.push(performance.now() - start)
  }
  return spreadOf(times)
}

/** Other programs may take this much of a core that the threads need: the system's own work, and its clock's ticks. */
const TOLERATED_CORES = 0.25

/** The system counts busy time in ticks of up to 10 ms, so a shorter watch shows nothing. */
const MIN_WATCH_MS = 200

/** Starts to watch the machine. The function returned gives a warning if timings on `threads` since then are suspect. */
export function watchLoad(): (threads: number) => Promise<string | undefined> {
  const [start, othersBefore] = [performance.now(), othersBusyMs()]
  return async (threads) => {
    const elapsed = performance.now() - start
    const others = elapsed < MIN_WATCH_MS ? 0 : (othersBusyMs() - othersBefore) / elapsed
    return loadWarning({ threads, cores: await availableCores(), processors: cpus().length, others })
  }
}

/** The process may use `cores` of the machine's `processors`, of which other programs kept `others` busy. */
export function loadWarning(
  load: Record<'threads' | 'cores' | 'processors' | 'others', number>,
): string | undefined {
  const { threads, cores, processors, others } = load
  if (threads > cores)
    return `There are ${threads} threads but cores for only ${cores}, so the times are mostly those of waiting for a core.`
  if (others <= Math.max(0, processors - threads) + TOLERATED_CORES) return undefined
  return `The machine was busy: other programs used ${others.toFixed(1)} of its ${processors} cores. Measure again when it is quiet.`
}

/** The processor time that all other processes have used. */
function othersBusyMs(): number {
  const all = cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys, 0)
  const { user, system } = process.cpuUsage()
  return all - (user + system) / 1000
}
