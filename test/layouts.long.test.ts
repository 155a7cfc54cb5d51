/* The triangular solvers that have their own storage, on both back ends. */
import { describe, expect, test } from 'vitest'
import { STRATEGIES } from '../dag/strategies/index.ts'
import { gallery, loops } from '../index.ts'
import { backwardError } from '../kernels/backward-error.ts'
import { LAYOUTS } from '../runtime/layouts.ts'
import { choleskyFactor } from './support/cholesky.ts'
import { gpuRuntime } from './support/gpu.ts'
import { everyTileFormat, illConditioned, patterned } from './support/layouts.ts'
import { dense, fromEntries, ones, randomVector, rowSums, sameBits } from './support/matrices.ts'
import { rejection, runtimesOf } from './support/runtimes.ts'

const [[alone, cpu], { gpu }] = await Promise.all([runtimesOf(1, 2), gpuRuntime()])
const runtimes = { cpu, gpu }
const laidOut = STRATEGIES.filter(({ layout }) => layout)
const cases = laidOut.flatMap(({ name, backends }) =>
  backends.filter((backend) => runtimes[backend]).map((backend) => ({ strategy: name, backend })),
)
const full = patterned(300, () => true)
const factor = choleskyFactor(gallery('poisson3d:9', { seed: 1 }), 'amd')

test('each has a form for just the back ends that it names', () => {
  expect(Object.entries(LAYOUTS).map(([name, forms]) => [name, Object.keys(forms)])).toEqual(
    laidOut.map(({ name, backends }) => [name, backends]),
  )
})

test('auto takes supernodal for a dense triangle only', async () => {
  const picked = async (A, options) => (await cpu.triangular(A, options)).stats.strategy
  expect(await picked(full)).toBe('supernodal')
  expect(await picked(full, { expectedRuns: 1 })).toBe('auto')
  expect(await picked(gallery('poisson2d:30'))).toBe('auto')
})

describe.each(cases)('$strategy on the $backend', ({ strategy, backend }) => {
  const rt = runtimes[backend]
  const tolerance = backend === 'cpu' ? 1e-14 : 2e-6
  async function errorOn(A, options = {}, b = randomVector(A.rows)) {
    using T = await rt.triangular(A, { ...options, strategy })
    return backwardError(A, b, await T.solve(b), options)
  }

  test.each([
    {},
    { part: 'upper' },
    { transpose: true },
    { part: 'upper', transpose: true, unitDiagonal: true },
  ])('solves a full triangle and a Cholesky factor with %j', async (options) => {
    for (const A of [full, factor]) expect(await errorOn(A, options)).toBeLessThan(tolerance)
  })

  test('solves every format of tile, an ill-conditioned block, and sizes 0 and 1', async () => {
    for (const A of [everyTileFormat(), dense([]), dense([[4]])])
      expect(await errorOn(A)).toBeLessThan(tolerance)
    const hard = illConditioned(32)
    expect(await errorOn(hard, {}, rowSums(hard))).toBeLessThan(tolerance)
  })

  test('takes new values, keeps them when others are refused, and solves in place', async () => {
    const next = patterned(300, () => true, 2)
    using T = await rt.triangular(full, { strategy })
    await T.update(next.values)
    expect(await rejection(() => T.update(full.values.with(301, 0)))).toMatchObject({
      code: 'ZERO_PIVOT',
      place: { row: 1 },
    })
    const x = randomVector(300)
    expect(backwardError(next, randomVector(300), await T.solve(x, x))).toBeLessThan(tolerance)
  })

  test('names a missing pivot and what is not finite, and goes on', async () => {
    const missing = fromEntries(2, [[0, 0, 1]])
    expect(await rejection(() => errorOn(missing))).toMatchObject({
      code: 'MISSING_PIVOT',
      place: { row: 1 },
    })
    const huge = backend === 'cpu' ? 1e200 : 1e25
    const A = dense([
      [1, 0, 0],
      [huge, 1, 0],
      [0, huge, 1],
    ])
    using T = await rt.triangular(A, { strategy })
    expect((await rejection(() => T.solve(Float64Array.of(1, NaN, 1)))).message).toMatch(/b\[1\]/)
    expect(await rejection(() => T.solve(ones(3)))).toMatchObject({ code: 'NOT_FINITE', place: { index: 2 } })
    expect([...(await T.solve(Float64Array.of(0, 0, 1)))].map(Math.abs)).toEqual([0, 0, expect.closeTo(1)])
  })

  test('is refused by plans and solvers', async () => {
    const A = gallery('poisson2d:4')
    for (const action of [
      () => rt.plan([loops.trsv(A, ones(16), ones(16))], { strategy }),
      async () => (await rt.solver(A, { strategy })).solve(ones(16)),
    ]) {
      expect(await rejection(action)).toMatchObject({
        code: 'INVALID_OPTION',
        message: expect.stringMatching(/only triangular/),
      })
    }
  })
})

test('a dense solve uses both threads, and gives the bits of one', async () => {
  const A = patterned(800, (i, j) => j < i)
  const b = randomVector(A.rows)
  const [one, two] = await Promise.all([alone, cpu].map((rt) => rt.triangular(A, { strategy: 'supernodal' })))
  expect(two.stats.threads).toBe(2)
  expect(sameBits(await one.solve(b), await two.solve(b))).toBe(true)
})
