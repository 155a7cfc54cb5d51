import { describe, expect, test } from 'vitest'
import { gallery, solve } from '../../index.ts'
import * as reference from '../../kernels/reference.ts'
import { orderingNames } from '../../reorder/orderings.ts'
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

const runtimes = await runtimesOf(1, 2, 3, 8)
const rt = runtimes[1]
const grid = gallery('poisson2d:30', { seed: 1 })
const KRYLOV = ['cg', 'gmres', 'bicgstab']

describe('a solver', () => {
  test.each([
    ['poisson2d:300', 'cg', 'ic0', 202],
    ['poisson3d:50', 'cg', 'jacobi', 125],
    ['poisson3d:50', 'gmres', 'ilu0', 53],
    ['poisson3d:50', 'bicgstab', 'ilu0', 41],
  ])('on %s by %s with %s takes the %i iterations of PETSc 3.18', async (name, method, precond, expected) => {
    const A = gallery(name)
    expect(
      Math.abs((await solve(A, rowSums(A), { method, precond })).iterations - expected),
    ).toBeLessThanOrEqual(2)
  })

  test('says that GMRES(2) has not solved a Hilbert matrix in 3 iterations', async () => {
    const A = dense(
      Array.from({ length: 10 }, (_, i) => Array.from({ length: 10 }, (_, j) => 1 / (i + j + 1))),
    )
    const result = await solve(A, ones(10), { method: 'gmres', precond: 'none', restart: 2, maxiter: 3 })
    expect(result).toMatchObject({ converged: false, reason: 'maxiter', iterations: 3 })
    expect(residualOf(A, result.x, ones(10))).toBeCloseTo(result.residual, 10)
  })

  test.each(KRYLOV)('does not believe the estimate of %s when rtol is out of reach', async (method) => {
    const result = await solve(grid, randomVector(900), { method, precond: 'ic0', rtol: 1e-19 })
    expect(result.converged).toBe(false)
    expect(result.iterations).toBeLessThan(1000)
    expect(result.residual).toBeLessThan(1e-14)
  })

  test.each(KRYLOV)(
    'shifts IC(0) for %s where it breaks down on a definite matrix (Kershaw 1978)',
    async (method) => {
      const A = dense([
        [3, -2, 0, 2],
        [-2, 3, -2, 0],
        [0, -2, 3, -2],
        [2, 0, -2, 3],
      ])
      const options = { method, precond: 'ic0' }
      for (const result of [
        await solve(A, rowSums(A), options),
        await (await rt.solver(A, options)).solve(rowSums(A)),
      ]) {
        expect(result.converged).toBe(true)
        expect(result.shift).toBeGreaterThan(0.1)
        expect(distance(result.x, ones(4))).toBeLessThan(1e-7)
      }
    },
  )

  test('keeps IC(0) symmetric where a zero is stored on one side only', async () => {
    const entries = [
      [0, 0, 4],
      [1, 1, 4],
      [2, 2, 4],
      [0, 1, 1],
      [1, 0, 1],
      [0, 2, 1],
      [2, 0, 1],
    ]
    const expected = await solve(fromEntries(3, entries), [1, 2, 3], { method: 'cg', precond: 'ic0' })
    for (const zero of [
      [2, 1, 0],
      [1, 2, 0],
    ]) {
      expect(
        distance(
          (await solve(fromEntries(3, [...entries, zero]), [1, 2, 3], { method: 'cg', precond: 'ic0' }))
            .history,
          expected.history,
        ),
      ).toBeLessThan(1e-12)
    }
  })

  test('says that CG has met an indefinite matrix', async () => {
    const result = await solve(
      dense([
        [1, 0],
        [0, -1],
      ]),
      [1, 1],
      { method: 'cg', precond: 'none' },
    )
    expect(result).toMatchObject({ converged: false, reason: 'indefinite', x: new Float64Array(2) })
  })

  test('starts from x0, leaves it and b alone, and tells its progress', async () => {
    using solver = await rt.solver(grid, { method: 'cg' })
    const [b, x0, seen] = [rowSums(grid), ones(900).with(0, 1.001), []]
    const warm = await solver.solve(b, { x0, onProgress: (progress) => seen.push(progress) })
    expect(warm.iterations).toBeLessThan((await solver.solve(b)).iterations)
    expect([x0[0], b]).toEqual([1.001, rowSums(grid)])
    expect(seen.map(({ iteration }) => iteration)).toEqual(warm.history.slice(1).map((_, k) => k + 1))
    expect(warm.history[0]).toBeCloseTo(residualOf(grid, x0, b), 12)
    expect(warm.history.at(-1)).toBe(warm.residual)
    expect((await solver.solve(b, { x0: warm.x })).iterations).toBe(0)
  })

  test('lets a timer abort it, and works again', async () => {
    const A = gallery('poisson2d:400')
    using solver = await rt.solver(A, { method: 'sor' })
    const controller = new AbortController()
    setTimeout(() => controller.abort('enough'), 1)
    const aborted = await rejection(() =>
      solver.solve(ones(A.rows), { signal: controller.signal, maxiter: 1e9, rtol: 0 }),
    )
    expect(aborted).toMatchObject({ code: 'ABORTED', cause: 'enough' })
    expect((await solver.solve(ones(A.rows), { rtol: 0.99 })).converged).toBe(true)
  })

  test.each([1, 4, 5])('with %i fused sweeps of SOR gives the iterates of the reference', async (sweeps) => {
    const A = gallery('convdiff2d:200')
    const b = randomVector(A.rows)
    let expected = new Float64Array(A.rows)
    for (let sweep = 0; sweep < 11; sweep++) expected = reference.sor(A, b, expected, 1.1)
    for (const runtime of runtimes) {
      const { x, iterations } = await (
        await runtime.solver(A, { method: 'sor', omega: 1.1, sweeps, maxiter: 11 })
      ).solve(b)
      expect(iterations).toBe(11)
      expect(distance(x, expected)).toBeLessThan(1e-13)
    }
  })

  test.each(orderingNames)(
    'in %s order answers, and names rows, in the order of the caller',
    async (ordering) => {
      const A = gallery('convdiff2d:25')
      const [b, other] = [randomVector(A.rows), scaled(A, 3)]
      using solver = await rt.solver(A, { ordering, precond: 'jacobi' })
      await solver.update(other.values)
      expect(residualOf(other, (await solver.solve(b, { x0: b })).x, b)).toBeLessThan(1.001e-8)
      const error = await rejection(() => solver.update(A.values.with(A.colIdx.indexOf(77, A.rowPtr[77]), 0)))
      expect(error).toMatchObject({
        code: 'ZERO_PIVOT',
        place: { row: 77 },
        message: expect.stringContaining('row 77 '),
      })
    },
  )

  test('keeps its old values when a new factorisation fails', async () => {
    const A = dense([
      [2, 1],
      [1, 2],
    ])
    using solver = await rt.solver(A, { method: 'gmres', precond: 'ilu0' })
    expect(await rejection(() => solver.update([1, 1, 1, 1]))).toMatchObject({
      code: 'ZERO_PIVOT',
      place: { row: 1 },
    })
    const { x, iterations } = await solver.solve([3, 3])
    expect([distance(x, [1, 1]) < 1e-15, iterations]).toEqual([true, 1])
  })

  const swap = dense([
    [0, 1],
    [2, 0],
  ])
  test.each([
    ['a missing pivot', swap, [1, 1], { precond: 'ilu0' }, 'MISSING_PIVOT', /Row 0/],
    ['a missing pivot for Jacobi', swap, [1, 1], { precond: 'jacobi' }, 'MISSING_PIVOT', /Row 0/],
    ['CG on an unsymmetric matrix', swap, [1, 1], { method: 'cg' }, 'NOT_SYMMETRIC', /row 1, column 0/],
    [
      'IC(0) of a negative diagonal',
      dense([
        [1, 0],
        [0, -1],
      ]),
      [1, 1],
      { precond: 'ic0' },
      'NOT_POSITIVE_DEFINITE',
      /row 1/,
    ],
    [
      'a preconditioner for SOR',
      grid,
      ones(900),
      { method: 'sor', precond: 'ic0' },
      'INVALID_OPTION',
      /no preconditioner/,
    ],
    ['NaN in b', swap, [1, NaN], {}, 'NOT_FINITE', /b\[1\]/],
    ['Infinity in x0', swap, [1, 1], { x0: [Infinity, 0] }, 'NOT_FINITE', /x0\[0\]/],
    ['a wrong length', swap, [1], {}, 'WRONG_LENGTH', /b has length 1/],
    ['a matrix that is not square', dense([[1, 2]]), [1], {}, 'NOT_SQUARE', /1 x 2/],
    ['a misspelt option', swap, [1, 1], { maxIter: 3 }, 'INVALID_OPTION', /'maxiter'/],
    ['a negative tolerance', swap, [1, 1], { rtol: -1 }, 'INVALID_OPTION', /rtol/],
  ])('refuses %s by name', async (_, A, b, options, code, message) => {
    expect(await rejection(() => solve(A, b, options))).toMatchObject({
      code,
      message: expect.stringMatching(message),
    })
    expect((await solve(swap, [1, 2])).converged).toBe(true)
  })
})
