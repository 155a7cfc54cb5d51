import { describe, expect, test } from 'vitest'
import { nameOf, spaceOf } from '../../dag/schemes/scheme.ts'
import { gallery } from '../../index.ts'
import { backwardError } from '../../kernels/backward-error.ts'
import { seededRandom } from '../../base/random.ts'
import { gpuRuntime } from '../support/gpu.ts'
import { randomVector } from '../support/matrices.ts'

const { gpu } = await gpuRuntime()
const A = gallery('fem2d:20', { seed: 1 })
const b = randomVector(A.rows)

describe.skipIf(!gpu)('on the GPU', () => {
  test('schemes solve', async () => {
    const random = seededRandom(2)
    for (let trial = 0; trial < 12; trial++) {
      const fields = Object.entries(spaceOf('gpu')).map(([key, all]) => [
        key,
        all[Math.floor(random() * all.length)],
      ])
      const strategy = nameOf(Object.fromEntries(fields))
      using L = await gpu.triangular(A, { strategy })
      expect(backwardError(A, b, await L.solve(b)), strategy).toBeLessThan(1e-5)
    }
  })

  test('tune gives a plan that solves, and a tuning for this back end', async () => {
    using L = await gpu.triangular(A, { strategy: 'tune', tuneMs: 500 })
    expect(L.tuning.backend).toBe('gpu')
    expect(backwardError(A, b, await L.solve(b))).toBeLessThan(1e-5)
  })
})
