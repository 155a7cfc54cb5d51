/* A sample of random-plans.long.test.ts. */
import { expect, test } from 'vitest'
import { gpuRuntime } from '../support/gpu.ts'
import { sweepRandomPlans } from '../support/random-plans/sweep.ts'

const { gpu } = await gpuRuntime()
const sizes = ['tiny', 'small', 'small', 'medium']

const stats = sweepRandomPlans('random plans', { firstSeed: 1, count: 48, sizes, threads: [1, 2, 3, 8] })
sweepRandomPlans('hosted random plans', { hosted: true, firstSeed: 101, count: 8, sizes, threads: [2] })
if (gpu)
  sweepRandomPlans('random plans on the GPU', {
    backend: 'gpu',
    firstSeed: 201,
    count: 3,
    sizes: ['small'],
    threads: [1],
  })

test('some of the plans ran on each number of threads', () => {
  expect(stats.map(({ threads }) => threads)).toEqual(expect.arrayContaining([1, 2, 3, 8]))
})
