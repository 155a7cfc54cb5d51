import { afterAll, describe, expect, test } from 'vitest'
import { createHostedRuntime } from '../../../api/hosted/index.ts'
import { createRuntime } from '../../../index.ts'
import { planStrategies } from './cases.ts'
import { checkRandomPlans } from './check.ts'
import { choicesFrom } from './choices.ts'

/** A test has at most this many cases, so that its time limit does not depend on their number. */
const CASES_PER_TEST = 25

/** Most plans have one of these, so a third of the cases do. The others take every strategy in turn. */
const USUAL = { cpu: [undefined, undefined, 'auto', 'work-stealing'], gpu: [undefined] }

/**
 * Defines the tests of `count` cases, with seeds from `firstSeed` on. Each draws its size and its number of threads
 * from the lists. Returns the list that will hold the `stats` of their plans.
 */
export function sweepRandomPlans(
  title,
  { hosted = false, backend = 'cpu', firstSeed, count, sizes, threads },
) {
  const [runtimes, stats, all] = [new Map(), [], planStrategies(backend)]
  const runtimeOf = (threads) => {
    if (!runtimes.has(threads))
      runtimes.set(threads, (hosted ? createHostedRuntime : createRuntime)({ threads, backend }))
    return runtimes.get(threads)
  }
  const check = async (seed) => {
    const choose = choicesFrom(-seed)
    const turn = seed - Math.floor(seed / 3)
    const strategy = seed % 3 === 0 ? choose.oneOf(USUAL[backend]) : all[turn % all.length]
    const rt = await runtimeOf(choose.oneOf(threads))
    stats.push(...(await checkRandomPlans(rt, seed, { size: choose.oneOf(sizes), strategy })))
  }

  describe(title, () => {
    afterAll(() => Promise.all(Array.from(runtimes.values(), async (rt) => (await rt).close())))
    for (let first = firstSeed; first < firstSeed + count; first += CASES_PER_TEST) {
      const end = Math.min(firstSeed + count, first + CASES_PER_TEST)
      test(`seeds ${first} to ${end - 1} give the results of their loops in order`, async () => {
        const failures = []
        for (let seed = first; seed < end; seed++)
          await check(seed).catch(({ message }) => failures.push(message))
        expect(failures.join('\n\n')).toBe('')
      })
    }
  })
  return stats
}
