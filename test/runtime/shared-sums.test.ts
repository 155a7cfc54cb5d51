import { afterAll, expect, test, vi } from 'vitest'
import { createRuntime, gallery, loops } from '../../index.ts'
import { withSharedSums } from '../../kernels/loops/shared-sums.ts'
import * as reference from '../../kernels/reference.ts'
import { distance, randomVector } from '../support/matrices.ts'

const rt = await createRuntime({ threads: 2 })
afterAll(() => rt.close())

test.each(['poisson2d:250', 'fem2d:60', 'elasticity3d:6'])(
  'a product that takes over the sums of a solve on %s has the bits of one that does not',
  async (name) => {
    const A = gallery(name, { seed: 1 })
    const [b, x, y] = [randomVector(A.rows), rt.vector(A.rows), rt.vector(A.rows)]
    for (const part of ['lower', 'upper']) {
      const results = []
      // A loop between the two keeps the sums from being shared.
      const separator = loops.scalar(new Float64Array(1), '0')
      for (const [strategy, by, ...between] of [
        ['unfused', 'rows', separator],
        ['unfused', 'rows'],
        ['auto', 'rows'],
        ['ico', 'rows'],
        ['auto', 'columns'],
      ]) {
        using plan = await rt.plan([loops.trsv(A, b, x, { part }), ...between, loops.spmv(A, x, y, { by })], {
          strategy,
        })
        y.fill(NaN)
        await plan.run()
        expect(distance(y, reference.spmv(A, reference.trsv(A, b, { part })))).toBeLessThan(1e-13)
        results.push(Buffer.from(y.slice().buffer))
      }
      expect([1, 2, 3].map((k) => results[k].equals(results[0]))).toEqual([true, true, true])
    }
  },
)

test.each(['unfused', 'auto', 'wavefront', 'serial'])('sums are shared under %s', async (strategy) => {
  const A = gallery('poisson2d:20')
  const [b, x, y] = [0, 0, 0].map(() => rt.vector(A.rows))
  const solve = loops.trsv(A, b, x)
  const keepingSumsIn = vi.spyOn(solve.parts[0].solve, 'keepingSumsIn')
  ;(await rt.plan([solve, loops.spmv(A, x, y)], { strategy })).dispose()
  expect(keepingSumsIn).toHaveBeenCalledOnce()
})

test('sums are shared only where the product reads the solution and the same constant matrix', () => {
  const [A, B] = [1, 2].map((seed) => gallery('poisson2d:4', { seed }))
  const [b, x, y] = [0, 0, 0].map(() => new Float64Array(A.rows))
  const shares = (product, constant = [A.values, B.values]) => {
    const given = [loops.trsv(A, b, x), product].flatMap(({ parts }) => parts)
    return withSharedSums(given, new Set(constant))[0] !== given[0]
  }
  expect(shares(loops.spmv(A, x, y))).toBe(true)
  expect(
    [loops.spmv(B, x, y), loops.spmv(A, b, y), loops.spmv(A, x, b)].map((product) => shares(product)),
  ).toEqual([false, false, false])
  expect(shares(loops.spmv(A, x, y), [])).toBe(false)
})
