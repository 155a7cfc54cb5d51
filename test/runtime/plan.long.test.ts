import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { STRATEGIES } from '../../dag/strategies/index.ts'
import { gallery, loops } from '../../index.ts'
import * as reference from '../../kernels/reference.ts'
import { distance, randomMatrix, randomVector, sameBits, shapes } from '../support/matrices.ts'
import { runtimesOf } from '../support/runtimes.ts'
import { checkSequence, sequences } from '../support/sequences.ts'

const runtimes = await runtimesOf(1, 2, 3, 8)
const general = STRATEGIES.filter(({ name, schedule }) => schedule && !name.startsWith('race'))

describe.each(general)('a plan under $name', ({ name: strategy }) => {
  const isForPlans = ['auto', 'ico', 'unfused', 'wavefront'].includes(strategy)

  test('gives the results of its loops in order, whatever they overwrite', () =>
    fc.assert(
      fc.asyncProperty(shapes, sequences, fc.nat(3), (shape, sequence, index) =>
        checkSequence(runtimes[index], randomMatrix(shape), sequence, strategy),
      ),
      { seed: 2, numRuns: isForPlans ? 40 : 8 },
    ))

  if (isForPlans)
    test('does so on a grid that the threads share', async () => {
      const sequence = [
        ['lower', 0, 1],
        ['upper', 1, 1],
        ['product', 1, 0],
        ['axpby', 2, 1],
        ['sweeps', 0, 2],
      ]
      for (const runtime of runtimes.slice(1))
        await checkSequence(runtime, gallery('poisson2d:240', { seed: 1 }), sequence, strategy)
    })

  test.each(['ilu0', 'ic0'])(
    'scales, factors by %s and solves, with the same bits on any threads',
    async (kind) => {
      for (const A of [
        gallery('fem2d:70', { seed: 1 }),
        randomMatrix({ rows: 400, perRow: 70, symmetric: true }),
      ]) {
        const [d, b] = [randomVector(A.rows).map((value) => 1 + value), randomVector(A.rows, 3)]
        const options = { unitDiagonal: kind === 'ilu0' }
        const expected = reference[kind](reference.scale(A, d))
        let first
        for (const runtime of runtimes) {
          const [F, x] = [{ ...A, values: new Float64Array(A.values.length) }, new Float64Array(A.rows)]
          using plan = await runtime.plan(
            [loops.scale(A, d, F), loops[kind](F, F), loops.trsv(F, b, x, options)],
            { strategy },
          )
          await plan.run()
          expect(distance(F.values, expected.values)).toBeLessThan(1e-13)
          expect(distance(x, reference.trsv(expected, b, options))).toBeLessThan(1e-12)
          expect(sameBits(x, (first ??= x))).toBe(true)
        }
      }
    },
  )
})
