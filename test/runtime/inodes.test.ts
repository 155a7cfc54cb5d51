/* Rows that share one list of columns. Levels part such rows, so `levelset` runs them as any others. */
import { describe, expect, test } from 'vitest'
import { gallery, loops, multiply } from '../../index.ts'
import * as reference from '../../kernels/reference.ts'
import { distance, fromEntries, randomVector, sameBits, scaled, withUnknowns } from '../support/matrices.ts'
import { runtimesOf } from '../support/runtimes.ts'

const [rt] = await runtimesOf(2)

const ring = (nodes) =>
  fromEntries(
    nodes,
    Array.from({ length: nodes }, (_, i) =>
      [-2, -1, 0, 1, 2].map((o) => [i, (i + o + nodes) % nodes, 1]),
    ).flat(),
  )

describe.each([
  ['a mesh', withUnknowns(gallery('fem2d:30', { seed: 1 }), 7)],
  ['a ring that is longer than 16 bits reach', withUnknowns(ring(14_000), 4)],
])('inodes on %s', (_, A) => {
  const b = randomVector(A.rows)

  test.each([{}, { part: 'upper' }, { unitDiagonal: true }, { transpose: true }])(
    'solve %o with the bits of single rows, and take several right-hand sides',
    async (options) => {
      const T = scaled(A, options.unitDiagonal ? 0.02 : 1)
      using together = await rt.triangular(T, { ...options, strategy: 'serial' })
      using apart = await rt.triangular(T, { ...options, strategy: 'levelset-rows' })
      const expected = reference.trsv(T, b, options)
      expect(distance(await together.solve(b), expected)).toBeLessThan(1e-13)
      for (const rhs of [b, b.map(() => -0)])
        expect(sameBits(await together.solve(rhs), await apart.solve(rhs))).toBe(true)
      const X = await together.solveMany(
        Float64Array.from({ length: 11 * A.rows }, (_, k) => b[Math.floor(k / 11)]),
      )
      for (const k of [0, 9, 10])
        expect(
          distance(
            b.map((_, row) => X[11 * row + k]),
            expected,
          ),
        ).toBeLessThan(1e-13)
    },
  )

  test('multiply', async () => {
    const y = new Float64Array(A.rows)
    using plan = await rt.plan([loops.spmv(A, b, y)])
    await plan.run()
    expect(distance(y, multiply(A, b))).toBeLessThan(1e-14)
  })

  test('precondition in single precision as the reference does in double', async () => {
    using solver = await rt.solver(A, { method: 'gmres', precond: 'ic0', maxiter: 1 })
    const { x } = await solver.solve(b)
    const L = reference.ic0(A)
    const z = reference.trsv(L, reference.trsv(L, b), { transpose: true })
    const step = reference.dot(x, z) / reference.dot(z, z)
    expect(
      distance(
        x,
        z.map((value) => step * value),
      ),
    ).toBeLessThan(1e-6)
  })
})

test('inodes take less memory than their rows apart', async () => {
  const A = withUnknowns(gallery('fem2d:30'), 7)
  using together = await rt.triangular(A, { strategy: 'serial' })
  using apart = await rt.triangular(A, { strategy: 'levelset-rows' })
  expect(together.stats.bytes).toBeLessThan(0.95 * apart.stats.bytes)
})
