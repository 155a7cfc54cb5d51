import { nameOf, type Scheme, spaceOf } from '../../dag/schemes/scheme.ts'
import { seededRandom } from '../../base/random.ts'
import type { Tuning } from './tuning.ts'

/** A candidate is timed for about this long, and at least this often. */
const SAMPLE_MS = 10
const MIN_RUNS = 3

/** Draws of a scheme that was already tried, after which the space counts as searched. */
const MAX_REPEATS = 200

/**
 * Times strategies while it may go on, and at least the first. The named ones come first. Then come
 * schemes: every other one at random, and the rest one step from the best so far.
 */
export async function search(
  timeOf: (strategy: string) => Promise<number>,
  named: readonly string[],
  backend: 'cpu' | 'gpu',
  mayGoOn: (tried: number) => boolean,
): Promise<Tuning['timings']> {
  const times = new Map<string, number>()
  const hasTime = (): boolean => times.size === 0 || mayGoOn(times.size)
  for (const name of named) if (hasTime()) times.set(name, await timeOf(name))

  const random = seededRandom(1)
  const pick = <T>(items: readonly T[]): T => items[Math.floor(random() * items.length)]
  const space = Object.entries(spaceOf(backend))
  let best: { scheme: Partial<Scheme>; ms: number } = { scheme: {}, ms: Infinity }
  for (let repeats = 0; hasTime() && repeats < MAX_REPEATS;) {
    const changed = (times.size + repeats) % 2 === 0 ? space : [pick(space)]
    const scheme = {
      ...best.scheme,
      ...Object.fromEntries(changed.map(([key, values]) => [key, pick(values)])),
    }
    repeats = times.has(nameOf(scheme)) ? repeats + 1 : 0
    if (repeats > 0) continue
    const ms = await timeOf(nameOf(scheme))
    times.set(nameOf(scheme), ms)
    if (ms < best.ms) best = { scheme, ms }
  }
  return Array.from(times, ([strategy, ms]) => ({ strategy, ms }))
}

/** The median time of a run, after one to warm up. */
export async function medianMs(run: () => Promise<unknown>): Promise<number> {
  await run()
  const times: number[] = []
  for (const end = performance.now() + SAMPLE_MS; times.length < MIN_RUNS || performance.now() < end;) {
    const start = performance.now()
    await run()
    times.push(performance.now() - start)
  }
  return times.sort((a, b) => a - b)[times.length >> 1]
}
