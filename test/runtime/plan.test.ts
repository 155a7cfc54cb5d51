import { describe, expect, test } from 'vitest'
import { gallery, loops, multiply, transpose } from '../../index.ts'
import * as reference from '../../kernels/reference.ts'
import { scheduleOf } from '../dag/schedules.ts'
import { dense, distance, ones, randomMatrix, randomVector, sameBits, scaled } from '../support/matrices.ts'
import { rejection, runtimesOf } from '../support/runtimes.ts'
import { withScheduler } from '../support/scheduling.ts'

const runtimes = await runtimesOf(1, 2, 3, 8)
const rt = runtimes[1]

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

describe('a tile holds each part of a matrix once', () => {
  const runtime = runtimes[1]
  const bytesOf = async (some, options?) => {
    using plan = await runtime.plan(some, options)
    await plan.run()
    return plan.stats.bytes
  }

  test.each(['poisson3d:40', 'fem2d:200', 'elasticity3d:12'])(
    'for solves and a product on %s',
    async (name) => {
      const A = gallery(name, { seed: 1 })
      const [b, x, y] = [0, 1, 2].map(() => runtime.vector(A.rows))
      b.set(randomVector(A.rows))
      const [solve, product] = [loops.trsv(A, b, x), loops.spmv(A, x, y)]
      const alone = await bytesOf([product])
      // With a copy of the values, nothing can be shared.
      const copy = { ...A, values: A.values.slice() }
      expect(await bytesOf([loops.trsv(copy, b, x), product])).toBeGreaterThan(1.3 * alone)
      let first
      for (const strategy of ['auto', 'ico', 'ata-ca', 'unfused']) {
        expect(await bytesOf([solve, product], { strategy })).toBeLessThan(1.25 * alone)
        expect(distance(y, multiply(A, reference.trsv(A, b)))).toBeLessThan(1e-13)
        expect(sameBits(y, (first ??= y.slice()))).toBe(true)
        expect(await bytesOf([solve, loops.trsv(A, x, y)], { strategy })).toBeLessThan(
          1.05 * (await bytesOf([solve])),
        )
      }
      await bytesOf([solve, product], { strategy: 'serial' })
      expect(sameBits(y, first)).toBe(true)
    },
  )
})

describe.each(['shared', 'plain'])('a matrix that another plan writes, in %s memory', (memory) => {
  const A = gallery('convdiff2d:9')
  const b = randomVector(A.rows)
  const made = (length) => (memory === 'shared' ? rt.vector(length) : new Float64Array(length))

  test('is read as it is now, by plans that were made before it was written', async () => {
    const [LU, x] = [{ ...A, values: made(A.values.length) }, made(A.rows)]
    const reader = () => rt.plan([loops.trsv(LU, b, x, { part: 'upper' })])
    const early = memory === 'shared' && (await reader())
    using factor = await rt.plan([loops.ilu0(A, LU)])
    using apply = early || (await reader())
    using U = await rt.triangular(LU, { part: 'upper' })
    expect((await rejection(() => apply.run())).code).toBe('ZERO_PIVOT')
    for (const size of [1, 4, -3]) {
      await factor.update(scaled(A, size).values)
      await factor.run()
      await apply.run()
      const expected = reference.trsv(reference.ilu0(scaled(A, size)), b, { part: 'upper' })
      for (const found of [x, await U.solve(b)]) expect(distance(found, expected)).toBeLessThan(1e-14)
    }
  })
})

test('a released vector is never written, but calls made before its release still run', async () => {
  const A = gallery('poisson2d:30')
  const [x, y] = [rt.vector(900).fill(1), rt.vector(1800)]
  using plan = await rt.plan([loops.spmv(A, x, y.subarray(900))])
  using L = await rt.triangular(A)
  const before = plan.run()
  rt.release(y)
  await before
  await L.solve(x)
  const heirs = Array.from({ length: 8 }, () => rt.vector(1800).fill(7))
  for (const use of [
    () => plan.run(),
    () => L.solveMany(new Float64Array(1800), y),
    () => rt.plan([loops.axpby(1, y, 1, y)]),
  ])
    expect((await rejection(use)).code).toBe('DISPOSED')
  expect(heirs.every((heir) => heir.every((value) => value === 7))).toBe(true)
})

test('an axpby updates each element once, in whatever order a strategy lists them', async () => {
  // The first and the last of these rows are as far apart as if all sixteen were consecutive.
  const first = [0, ...Array.from({ length: 14 }, (_, k) => 17 + k), 15]
  const rest = Array.from({ length: 31 }, (_, row) => row).filter((row) => !first.includes(row))
  const outOfOrder = (_, { threads }) => scheduleOf(threads, [[0, [...first, ...rest]]])
  const [x, z] = [ones(31).map((_, row) => row), ones(31)]
  using plan = await withScheduler(['serial'], outOfOrder, () =>
    rt.plan([loops.axpby(1, x, 2, z)], { strategy: 'serial' }),
  )
  await plan.run()
  expect(z).toEqual(x.map((value) => value + 2))
})

test.each(['ilu0', 'ic0'])('%s has the same bits in every run under work stealing', async (kind) => {
  const A = gallery('poisson3d:24', { seed: 1 })
  const [F, expected] = [scaled(A, 0), scaled(A, 0)]
  using serial = await runtimes[0].plan([loops[kind](A, expected)])
  using stolen = await runtimes[2].plan([loops[kind](A, F)], { strategy: 'work-stealing' })
  await serial.run()
  expect(distance(expected.values, reference[kind](A).values)).toBeLessThan(1e-14)
  expect(stolen.stats.threads).toBe(3)
  for (let run = 0; run < 40; run++) {
    await stolen.run()
    expect(sameBits(F.values, expected.values)).toBe(true)
  }
})
