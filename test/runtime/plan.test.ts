import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { STRATEGIES } from '../../dag/strategies/index.ts'
import { gallery, loops, multiply, transpose } from '../../index.ts'
import * as reference from '../../kernels/reference.ts'
import { dense, distance, randomMatrix, randomVector, sameBits, scaled, shapes } from '../support/matrices.ts'
import { rejection, runtimesOf } from '../support/runtimes.ts'
import { checkSequence, sequences } from '../support/sequences.ts'

const runtimes = await runtimesOf(1, 2, 3, 8)
const rt = runtimes[1]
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

describe('the reference factorisations', () => {
  const onPattern = (A, entry) =>
    A.values.map((_, k) =>
      entry(
        A.rowPtr.findLastIndex((start) => start <= k),
        A.colIdx[k],
      ),
    )
  const unit = (n, j) => new Float64Array(n).with(j, 1)
  const keep = (F, isKept) => ({
    ...F,
    values: onPattern(F, (i, j) => Number(isKept(i, j))).map((kept, k) => kept * F.values[k]),
  })

  test('have LU = A on the pattern', () => {
    const A = randomMatrix({ rows: 30, perRow: 5 })
    const F = reference.ilu0(A)
    const [L, U] = [keep(F, (i, j) => j < i), keep(F, (i, j) => j >= i)]
    const product = onPattern(A, (i, j) => {
      const column = multiply(U, unit(30, j))
      return column[i] + multiply(L, column)[i]
    })
    expect(distance(product, A.values)).toBeLessThan(1e-14)
  })

  test('have L L^T = A on the pattern', () => {
    const A = randomMatrix({ rows: 30, perRow: 3, symmetric: true })
    const L = reference.ic0(A)
    expect(
      distance(
        onPattern(A, (i, j) => multiply(L, multiply(transpose(L), unit(30, j)))[i]),
        A.values,
      ),
    ).toBeLessThan(1e-14)
  })
})

describe('a plan', () => {
  const A = gallery('poisson2d:40', { seed: 1 })
  const [x, y] = [randomVector(A.rows), new Float64Array(A.rows)]

  test('multiplies by a matrix that is not square', async () => {
    const wide = dense([
      [1, 0, 2],
      [0, 0, 3],
    ])
    for (const by of ['rows', 'columns']) {
      for (const [M, input, expected] of [
        [wide, [1, 2, 3], [7, 9]],
        [transpose(wide), [1, 2], [1, 0, 8]],
      ]) {
        const output = new Float64Array(M.rows)
        await (await rt.plan([loops.spmv(M, Float64Array.from(input), output, { by })])).run()
        expect([...output]).toEqual(expected)
      }
    }
  })

  test('takes new values for the matrix that is named', async () => {
    const [B, z] = [scaled(A, 3), new Float64Array(A.rows)]
    using plan = await rt.plan([loops.trsv(A, x, y), loops.spmv(B, y, z)])
    expect((await rejection(() => plan.update(A.values))).message).toMatch(/several matrices/)
    await plan.update(scaled(A, 5).values, B)
    await plan.run()
    expect(distance(z, multiply(scaled(A, 5), reference.trsv(A, x)))).toBeLessThan(1e-13)
  })

  test('names the row of a pivot that fails, and runs again with better values', async () => {
    const singular = dense([
      [1, 1],
      [1, 1],
    ])
    const F = { ...singular, values: new Float64Array(4) }
    using plan = await rt.plan([loops.ilu0(singular, F)])
    expect(await rejection(() => plan.run())).toMatchObject({ code: 'ZERO_PIVOT', place: { row: 1 } })
    await plan.update([2, 1, 1, 1])
    await plan.run()
    expect([...F.values]).toEqual([2, 1, 0.5, 0.5])
  })

  test('fuses to fewer waits than a wavefront', async () => {
    const grid = gallery('poisson2d:400')
    const [u, v, w] = [1, 2, 3].map(() => rt.vector(grid.rows))
    const syncs = async (strategy) =>
      (await rt.plan([loops.trsv(grid, u, v), loops.spmv(grid, v, w)], { strategy })).stats.syncs
    const wavefront = await syncs('wavefront')
    for (const strategy of ['auto', 'ico']) expect(await syncs(strategy)).toBeLessThan(wavefront / 2)
  })

  test('may be empty', async () => {
    using plan = await rt.plan([])
    await plan.run()
    expect(plan.stats.tasks).toBe(0)
  })

  test.each([
    ['something that is no loop', () => rt.plan([A]), /element 0/],
    ['views that overlap', () => rt.plan([loops.spmv(A, x, y), loops.spmv(A, x, y.subarray())]), /overlaps/],
    ['a product in place', () => loops.spmv(A, x, x), /cannot write/],
    [
      'race for anything but a solve',
      () =>
        rt.plan([loops.gaussSeidel(gallery('poisson2d:300'), rt.vector(9e4), rt.vector(9e4))], {
          strategy: 'race',
        }),
      /triangular solves/,
    ],
  ])('refuses %s', async (_, action, message) => {
    expect((await rejection(action)).message).toMatch(message)
  })
})

test('two fused solves with one triangle hold it once', async () => {
  const [runtime, grid] = [runtimes[1], gallery('poisson2d:400', { seed: 1 })]
  const [b, x, y] = [0, 1, 2].map(() => runtime.vector(grid.rows))
  b.set(randomVector(grid.rows))
  const both = [loops.trsv(grid, b, x), loops.trsv(grid, x, y)]
  using fused = await runtime.plan(both)
  using unfused = await runtime.plan(both, { strategy: 'unfused' })
  await fused.run()
  expect(distance(y, reference.trsv(grid, reference.trsv(grid, b)))).toBeLessThan(1e-13)
  expect(fused.stats.bytes).toBeLessThan(1.05 * unfused.stats.bytes)
})
