import { describe, expect, test } from 'vitest'
import { gallery, multiply, solve } from '../../index.ts'
import {
  dense,
  distance,
  fromEntries,
  ones,
  randomVector,
  residualOf,
  rowSums,
  scaled,
} from '../support/matrices.ts'
import { rejection, runtimesOf } from '../support/runtimes.ts'

const [rt] = await runtimesOf(2)

const entriesOf = (A) =>
  Array.from({ length: A.rows }, (_, i) =>
    Array.from(A.colIdx.subarray(A.rowPtr[i], A.rowPtr[i + 1]), (j, k) => [i, j, A.values[A.rowPtr[i] + k]]),
  ).flat()
const shifted = (A, shiftOf) =>
  fromEntries(A.rows, [...entriesOf(A), ...Array.from({ length: A.rows }, (_, i) => [i, i, shiftOf(i)])])

const grid = gallery('poisson2d:40')
const box = gallery('poisson3d:24')
const helmholtz = shifted(grid, () => -1.3)
const sums = rowSums(grid)
const neumann = shifted(grid, (i) => -sums[i])
const constraints = Array.from({ length: 400 }, (_, k) => [
  [1600 + k, 4 * k, 1],
  [1600 + k, 4 * k + 1, -1],
]).flat()
const saddle = fromEntries(2000, [
  ...entriesOf(grid),
  ...constraints,
  ...constraints.map(([i, j, value]) => [j, i, value]),
])
const rotated = fromEntries(
  1600,
  entriesOf(gallery('convdiff2d:40')).map(([i, j, value]) => [
    (i + 777) % 1600,
    j,
    value * 10 ** ((i % 7) - 3),
  ]),
)

describe('solve with no options', () => {
  test.each([
    ['a small definite matrix', grid, 'cholesky', 'none'],
    ['a negative definite one', scaled(grid, -1), 'ldlt', 'none'],
    ['an unsymmetric one', gallery('convdiff2d:20'), 'lu', 'none'],
    ['an indefinite one', helmholtz, 'ldlt', 'none'],
    ['a saddle point', saddle, 'ldlt', 'none'],
    ['one with no diagonal and badly scaled rows', rotated, 'lu', 'none'],
    ['a 3D mesh, whose factor would be large', box, 'cg', 'ic0'],
    ['the same, negative definite', scaled(box, -1), 'cg', 'ilu0'],
  ])('solves %s at the first try', async (_, A, method, precond) => {
    const exact = randomVector(A.rows)
    const result = await solve(A, multiply(A, exact))
    expect(result).toMatchObject({ converged: true, method, precond, tried: [{ method, precond }] })
    expect(distance(result.x, exact)).toBeLessThan(1e-5)
  })

  test('gives up a slow method early, says so, and stays with the better one', async () => {
    const A = gallery('poisson2d:400')
    using solver = await rt.solver(A, { method: 'cg', budget: 1e6 })
    const { tried, iterations } = await solver.solve(randomVector(A.rows), { rtol: 1e-11 })
    expect(tried).toMatchObject([
      { precond: 'ic0', reason: 'slow' },
      { precond: 'amg', reason: 'converged' },
    ])
    expect([tried[0].iterations < 120, tried[0].iterations + tried[1].iterations]).toEqual([true, iterations])
    expect((await solver.solve(ones(A.rows))).tried).toMatchObject([{ precond: 'amg' }])
  })

  test('factorises once its solves have cost as much, and keeps the analysis for new values', async () => {
    const A = gallery('poisson2d:450')
    using solver = await rt.solver(A, { rtol: 0.01 })
    const methods = []
    for (let seed = 1; seed <= 14; seed++)
      methods.push((await solver.solve(randomVector(A.rows, seed), { rtol: 1e-8 })).method)
    expect([methods[0], methods.at(-1)]).toEqual(['cg', 'cholesky'])
    await solver.update(scaled(A, 2).values)
    const { x, method } = await solver.solve(rowSums(A))
    expect([method, distance(x, ones(A.rows).fill(0.5)) < 1e-11]).toEqual(['cholesky', true])
  })

  test('finds the least residual of a singular system with any null space', async () => {
    // The last ten rows and columns repeat the first ten, so the null vectors are differences of two elements.
    const A = gallery('convdiff2d:12')
    const copies = (index) => (index < 10 ? [index, 144 + index] : [index])
    const B = fromEntries(
      154,
      entriesOf(A).flatMap(([i, j, value]) => copies(i).flatMap((p) => copies(j).map((q) => [p, q, value]))),
    )
    const consistent = multiply(B, randomVector(154))
    for (const off of [0, 1e-9, 1e-3]) {
      const gap = (off * Math.hypot(...consistent)) / Math.SQRT2
      const b = consistent.with(3, consistent[3] + gap).with(147, consistent[147] - gap)
      const { x, reason } = await solve(B, b)
      expect(reason).toBe(off < 1e-8 ? 'converged' : 'inconsistent')
      expect(residualOf(B, x, b)).toBeLessThan(Math.max(1e-8, 1.001 * off))
    }
  })

  test('stays within its budget', async () => {
    const result = await solve(helmholtz, rowSums(helmholtz), { budget: 12_000 })
    expect(result).toMatchObject({ converged: true, method: 'minres' })
  })

  test('never overrides a choice', async () => {
    const b = rowSums(helmholtz)
    expect(await solve(helmholtz, b, { method: 'cg', precond: 'jacobi', maxiter: 50 })).toMatchObject({
      converged: false,
      tried: [{ method: 'cg' }],
    })
    for (const [option, name] of [
      ['method', 'bicgstab'],
      ['precond', 'jacobi'],
    ]) {
      const { tried } = await solve(helmholtz, b, { [option]: name })
      expect(new Set(tried.map((trial) => trial[option]))).toEqual(new Set([name]))
    }
  })

  test('chooses again after an update, and keeps the values that it was given', async () => {
    const A = { ...grid, values: grid.values.slice() }
    using solver = await rt.solver(A)
    A.values.set(helmholtz.values)
    await solver.update(A.values)
    A.values.fill(NaN)
    expect(residualOf(helmholtz, (await solver.solve(ones(1600))).x, ones(1600))).toBeLessThan(1.001e-8)
  })

  test('converges on a singular system that is consistent', async () => {
    expect((await solve(neumann, multiply(neumann, randomVector(1600)))).converged).toBe(true)
  })

  test.each([
    ['pure Neumann', neumann],
    [
      'an empty row',
      dense([
        [1, 2, 0],
        [0, 0, 0],
        [1, 0, 1],
      ]),
    ],
    ['no entries', fromEntries(3, [])],
  ])('stops with a finite x and a reason on an inconsistent system: %s', async (_, A) => {
    const methods = A === neumann ? ['cg', 'minres', 'gmres', 'bicgstab'] : ['gmres', 'bicgstab']
    for (const options of [{}, ...methods.map((method) => ({ method, precond: 'none', maxiter: 500 }))]) {
      const { x, converged, reason, residual } = await solve(A, ones(A.rows), options)
      expect([
        converged,
        reason === 'converged',
        x.every(Number.isFinite),
        Number.isFinite(residual),
      ]).toEqual([false, false, true, true])
    }
  })
})

describe('a direct method', () => {
  test.each([
    ['direct', saddle],
    ['cholesky', grid],
    ['ldlt', helmholtz],
    ['lu', rotated],
  ])('%s solves in one step, and again after an update', async (method, A) => {
    const exact = randomVector(A.rows)
    using solver = await rt.solver(A, { method, ordering: 'nd' })
    for (const factor of [1, -0.5].slice(0, method === 'cholesky' ? 1 : 2).concat(3)) {
      await solver.update(scaled(A, factor).values)
      const result = await solver.solve(multiply(scaled(A, factor), exact))
      expect(result).toMatchObject({ converged: true, method, iterations: 1 })
      expect([distance(result.x, exact) < 1e-10, result.backwardError < 1e-14]).toEqual([true, true])
    }
  })

  test('keeps its old values when new ones are refused', async () => {
    using solver = await rt.solver(grid, { method: 'cholesky' })
    expect((await rejection(() => solver.update(helmholtz.values))).code).toBe('NOT_POSITIVE_DEFINITE')
    expect(distance((await solver.solve(sums)).x, ones(1600))).toBeLessThan(1e-12)
  })

  test.each([
    [neumann, { method: 'direct' }, 'ZERO_PIVOT', /row \d+/],
    [helmholtz, { method: 'cholesky' }, 'NOT_POSITIVE_DEFINITE', /row \d+/],
    [rotated, { method: 'ldlt' }, 'NOT_SYMMETRIC', /method: 'lu'/],
    [grid, { method: 'lu', precond: 'ilu0' }, 'INVALID_OPTION', /no preconditioner/],
    [grid, { method: 'direct', budget: 1000 }, 'TOO_LARGE', /budget/],
    [{ rows: 1600, multiply: (x) => x }, { method: 'direct' }, 'INVALID_OPTION', /entries of a matrix/],
  ])('is refused by name, case %#', async (A, options, code, message) => {
    expect(await rejection(() => solve(A, sums, options))).toMatchObject({
      code,
      message: expect.stringMatching(message),
    })
  })
})

describe('methods', () => {
  test('MINRES lowers the residual at each step of an indefinite system', async () => {
    const { history, converged } = await solve(helmholtz, ones(1600), { method: 'minres', precond: 'none' })
    expect(converged).toBe(true)
    expect(history.slice(1, -1).every((residual, k) => residual <= history[k])).toBe(true)
  })

  test.each(['cg', 'bicgstab', 'gmres'])(
    'pipelined %s has the iterates of the classical form',
    async (method) => {
      for (const precond of ['none', 'ic0']) {
        const [classical, pipelined] = await Promise.all(
          [method, `pipelined-${method}`].map((name) =>
            solve(grid, sums, { method: name, precond, maxiter: 12 }),
          ),
        )
        expect(distance(pipelined.x, classical.x)).toBeLessThan(1e-8)
      }
    },
  )

  test('flexible GMRES takes an inner solve as its preconditioner', async () => {
    const A = gallery('convdiff2d:30')
    const inner = await rt.solver(A, { method: 'gmres', precond: 'ilu0', rtol: 0.1 })
    const outer = await rt.solver(A, { precond: async (r) => (await inner.solve(r)).x, method: 'fgmres' })
    const { converged, iterations } = await outer.solve(rowSums(A))
    expect([converged, iterations <= 8]).toEqual([true, true])
  })

  test.each([
    [{ rows: 2, multiply: () => [1] }, {}, /multiply has length 1/],
    [{ rows: 2, multiply: (x, y) => y.fill(NaN) }, {}, /multiply\[0\] is NaN/],
    [{ rows: 2, multiply: (x) => x }, { precond: 'ilu0' }, /needs the entries/],
  ])('refuse a bad operator, case %#', async (operator, options, message) => {
    expect((await rejection(() => solve(operator, [1, 2], options))).message).toMatch(message)
  })
})
