import { afterAll, describe, expect, test } from 'vitest'
import {
  add,
  createRuntime,
  factor,
  gallery,
  identity,
  loops,
  multiply,
  solve,
  toBsr,
  toDense,
  transpose,
} from '../../index.ts'
import { realForm } from '../../matrix/real-form.ts'
import { complexMatrix, complexOn, distance, normOf, wavy } from '../support/complex.ts'

const rt = await createRuntime({ threads: 2 })
afterAll(() => rt.close())

const mesh = gallery('poisson3d27:10')
const exact = wavy(2 * mesh.rows)
const expectExact = (x, tolerance) => expect(distance(x, exact) / normOf(exact)).toBeLessThan(tolerance)

const definite = complexOn(mesh, 'hermitian', () => [8, 0])
const rotated = complexOn(mesh, 'general', (row) => [8 * Math.cos(row), 8 * Math.sin(row)])

describe('factorisations', () => {
  test.each([
    ['Hermitian definite', 'cholesky', definite],
    ['Hermitian indefinite', 'ldlt', complexOn(mesh, 'hermitian', (row) => [row % 3 ? 0 : 0.3, 0])],
    ['symmetric', 'ldlt', complexOn(mesh, 'symmetric', (row) => [row % 3 ? 0 : 1, row % 5 ? 0 : 1])],
    ['general', 'lu', complexOn(mesh, 'general', () => [0, 0])],
    ['general and sparse', 'lu', complexOn(gallery('poisson2d:500x2'), 'general', () => [0.1, 0])],
  ])('solve a %s matrix by %s', async (name, kind, A) => {
    using F = await rt.factor(A)
    using real = await rt.factor(realForm(A))
    expect(F.stats.kind).toBe(kind)
    // Without refinement, which would repair a wrong factor.
    expectExact(await F.solve(multiply(A, exact), undefined, { refine: false }), 1e-7)
    expectExact(await F.solve(multiply(transpose(A), exact), undefined, { transpose: true }), 1e-10)
    expect(2 * F.logDet.value).toBeCloseTo(real.logDet.value, 6)
    expect(F.inertia?.negative).toBe(name.startsWith('Hermitian') ? real.inertia.negative / 2 : undefined)
    expect(Math.abs(Math.log10((await F.rcond()) / (await real.rcond())))).toBeLessThan(1)
  })

  test('follow an update that changes the symmetry, with the same bits on one thread', async () => {
    using F = await rt.factor(definite)
    for (const A of [
      add(definite, identity(mesh.rows), 1, -8),
      complexOn(mesh, 'symmetric', () => [8, 1]),
      rotated,
    ]) {
      await F.update(A.values)
      expectExact(await F.solve(multiply(A, exact)), 1e-10)
    }
    using alone = await factor(rotated, { threads: 1 })
    expect(await alone.solve(exact)).toEqual(await F.solve(exact))
  })

  test('give the phase of a determinant, take row-major blocks, and refuse what they must', async () => {
    const A = complexMatrix(2, 2, [
      [0, 0, 0, 0],
      [0, 1, 1, 1],
      [1, 0, 1, 1],
      [1, 1, 0, 0],
    ])
    using F = await rt.factor(A)
    expect(F.logDet).toEqual({
      sign: 1,
      value: expect.closeTo(Math.log(2), 12),
      phase: expect.closeTo(-Math.PI / 2, 12),
    })
    expect(
      distance(await F.solveMany(Float64Array.of(1, 1, 0, 2, 2, 2, 0, 0)), [2, 0, 0, 0, 1, 0, 1, 1]),
    ).toBeLessThan(1e-14)
    await expect(rt.factor(A, { kind: 'cholesky' })).rejects.toThrow(/Hermitian/)
    const singular = complexMatrix(2, 2, [
      [0, 0, 1, 0],
      [0, 1, 0, 1],
      [1, 0, 0, 1],
      [1, 1, -1, 0],
    ])
    await expect(rt.factor(singular)).rejects.toMatchObject({ code: 'ZERO_PIVOT' })
    expect((await solve(singular, multiply(singular, [1, 2, 3, 4]))).converged).toBe(true)
  })
})

test.each([
  [{ method: 'cg', precond: 'ic0' }, definite],
  [{ method: 'gmres', precond: 'ilu0' }, rotated],
  [{ method: 'bicgstab', precond: 'ilut', ordering: 'rcm' }, rotated],
  [{ method: 'ldlt' }, complexOn(mesh, 'symmetric', () => [1, 1])],
  [{}, rotated],
])('a solver with %j takes a complex matrix, a guess and new values', async (options, A) => {
  using solver = await rt.solver(A, { ...options, rtol: 1e-11 })
  const b = multiply(A, exact)
  expectExact((await solver.solve(b)).x, 1e-9)
  expect((await solver.solve(b, { x0: exact })).iterations).toBe(0)
  await solver.update(A.values.map((value) => 2 * value))
  expectExact((await solver.solve(b.map((element) => 2 * element))).x, 1e-9)
})

test.each([{ part: 'lower' }, { part: 'upper', transpose: true }, { part: 'lower', unitDiagonal: true }])(
  'a triangular solve with %j takes a complex matrix',
  async (options) => {
    const A = add(rotated, rotated, 0.2, 0)
    const values = A.values.slice()
    for (let row = 0; row < A.rows; row++) {
      for (let k = A.rowPtr[row]; k < A.rowPtr[row + 1]; k++) {
        const side = Math.sign(A.colIdx[k] - row)
        if (side === (options.part === 'lower' ? 1 : -1)) values.set([0, 0], 2 * k)
        if (side === 0 && options.unitDiagonal) values.set([1, 0], 2 * k)
      }
    }
    using T = await rt.triangular(definite, options)
    await T.update(A.values)
    expectExact(
      await T.solve(multiply(options.transpose ? transpose({ ...A, values }) : { ...A, values }, exact)),
      1e-12,
    )
  },
)

test('what takes only real values says so by name', async () => {
  expect(() => loops.spmv(definite, exact, exact.slice())).toThrow(/^loops.spmv takes only real/)
  expect(() => toBsr(definite, 2)).toThrow(/^toBsr takes only real/)
  expect(() => toDense(definite)).toThrow(/^toDense takes only real/)
  await expect(solve(definite, wavy(mesh.rows))).rejects.toThrow(/pairs/)
  await expect(solve(rotated, exact, { method: 'cg' })).rejects.toThrow(/Hermitian/)
})
