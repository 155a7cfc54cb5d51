/* A sample of random-plans.long.test.ts. */
import { expect, test } from 'vitest'
import { gpuRuntime } from '../support/gpu.ts'
import { sweepRandomPlans } from '../support/random-plans/sweep.ts'

const { gpu } = await gpuRuntime()
const sizes = ['medium', ...Array(3).fill('tiny'), ...Array(8).fill('small')]

const stats = sweepRandomPlans('random plans', { firstSeed: 1, count: 45, sizes, threads: [1, 2, 2, 8] })
sweepRandomPlans('hosted random plans', { hosted: true, firstSeed: 101, count: 6, sizes, threads: [2] })
if (gpu)
  sweepRandomPlans('random plans on the GPU', {
    backend: 'gpu',
    firstSeed: 201,
    count: 1,
    sizes: ['small'],
    threads: [1],
  })

test('some of the plans ran on several threads', () => {
  expect(stats.filter(({ threads }) => threads > 1).length).toBeGreaterThan(stats.length / 5)
})
