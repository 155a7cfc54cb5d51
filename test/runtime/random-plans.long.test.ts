/* SPARSELOOM_CASES sets the number of cases in all, and SPARSELOOM_SEED the seed of the first. */
import { expect, test } from 'vitest'
import { gpuRuntime } from '../support/gpu.ts'
import { sweepRandomPlans } from '../support/random-plans/sweep.ts'

const CASES = Number(process.env.SPARSELOOM_CASES ?? 200)
const SEED = Number(process.env.SPARSELOOM_SEED ?? 1000)

const { gpu } = await gpuRuntime()
const [hosted, onGpu, hostedOnGpu] = [0.15, 0.08, 0.02].map((share) => Math.floor(share * CASES))
const local = CASES - hosted - onGpu - hostedOnGpu
const sizes = ['tiny', 'small', 'small', 'medium', 'medium', 'medium', 'medium', 'large']

const stats = sweepRandomPlans('random plans', {
  firstSeed: SEED,
  count: local,
  sizes,
  threads: [1, 2, 3, 4, 5, 6, 7, 8],
})
sweepRandomPlans('hosted random plans', {
  hosted: true,
  firstSeed: SEED + local,
  count: hosted,
  sizes,
  threads: [1, 2, 5],
})
if (gpu) {
  const options = { backend: 'gpu', sizes: ['tiny', 'small', 'small', 'medium'], threads: [2] }
  const firstSeed = SEED + local + hosted
  sweepRandomPlans('random plans on the GPU', { ...options, firstSeed, count: onGpu })
  sweepRandomPlans('hosted random plans on the GPU', {
    ...options,
    hosted: true,
    firstSeed: firstSeed + onGpu,
    count: hostedOnGpu,
  })
}

test.runIf(local >= 150)(
  'the plans ran on every number of threads, also where the cost model chose it',
  () => {
    const threadsOf = (some) => [...new Set(some.map(({ threads }) => threads))].sort()
    expect(threadsOf(stats)).toEqual([1, 2, 3, 4, 5, 6, 7, 8])
    expect(threadsOf(stats.filter(({ strategy }) => strategy === 'auto')).length).toBeGreaterThan(2)
  },
)
