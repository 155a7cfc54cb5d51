import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { STRATEGIES } from '../../dag/strategies/index.ts'
import { gallery } from '../../index.ts'
import * as reference from '../../kernels/reference.ts'
import { distance, ones, randomMatrix, randomVector, sameBits, scaled, shapes } from '../support/matrices.ts'
import { runtimesOf } from '../support/runtimes.ts'

const runtimes = await runtimesOf(1, 2, 3, 8)

const variants = fc.record({
  part: fc.constantFrom('lower', 'upper'),
  transpose: fc.boolean(),
  unitDiagonal: fc.boolean(),
})

async function solveOn(runtime, A, b, options) {
  using plan = await runtime.triangular(A, options)
  await plan.solve(ones(A.rows))
  return await plan.solve(b)
}

describe.each(STRATEGIES.filter(({ backends }) => backends.includes('cpu')))(
  '$name',
  ({ name: strategy, pushes, sumsInOwnOrder }) => {
    async function check(A, options) {
      const b = randomVector(A.rows)
      const serial = await solveOn(runtimes[0], A, b, { ...options, strategy: 'serial' })
      expect(distance(serial, reference.trsv(A, b, options))).toBeLessThan(1e-12)
      for (const runtime of runtimes) {
        const x = await solveOn(runtime, A, b, { ...options, strategy })
        if (pushes || sumsInOwnOrder) expect(distance(x, serial)).toBeLessThan(1e-12)
        else expect(sameBits(x, serial)).toBe(true)
      }
    }

    test('agrees with the reference on random patterns, on 1, 2, 3 and 8 threads', () =>
      fc.assert(
        fc.asyncProperty(shapes, variants, (shape, options) =>
          check(scaled(randomMatrix(shape), options.unitDiagonal ? 0.05 : 1), options),
        ),
        { seed: 1, numRuns: 12 },
      ))

    test.each(['poisson2d:220', 'fem2d:120'])('agrees on %s', async (name) => {
      for (const part of ['lower', 'upper']) await check(gallery(name, { seed: 3 }), { part })
    })
  },
)
