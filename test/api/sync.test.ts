/* sparseloom/sync exists only as built, so these tests import the package. */
import { fromDense, fromTriplets, gallery, InputError, multiply, solve } from 'sparseloom'
import { factorSync, solveSync } from 'sparseloom/sync'
import { expect, test } from 'vitest'
import { relativeError } from '../support/answers.ts'
import { randomVector } from '../support/matrices.ts'

const A = gallery('poisson2d:24', { seed: 1 })
const exact = randomVector(A.rows)
const b = multiply(A, exact)

test.each([
  {},
  { method: 'direct' },
  { method: 'cg', precond: 'ic0' },
  { method: 'cg', precond: 'amg' },
  { method: 'gmres', precond: 'ilut', ordering: 'rcm' },
  { method: 'bicgstab', precond: 'bilu', strategy: 'levelset' },
  { method: 'minres', precond: 'chebyshev' },
  { method: 'cg', precond: 'cholesky', strategy: 'work-stealing' },
])('solveSync with %j gives the bits of solve', async (options) => {
  const result = solveSync(A, b, options)
  const { x, method, iterations } = await solve(A, b, { ...options, threads: 1 })
  expect(result).toMatchObject({ x, method, iterations, converged: true })
  expect(relativeError(result.x, exact)).toBeLessThan(1e-5)
})

test('a factor solves, updates and tells its determinant', () => {
  const small = fromDense([
    [4, 1],
    [2, 3],
  ])
  using F = factorSync(small)
  expect([...F.solve([6, 8])]).toEqual([expect.closeTo(1, 14), expect.closeTo(2, 14)])
  expect(F.solveMany([[8, 7]], undefined, { transpose: true })[0][1]).toBeCloseTo(2, 14)
  expect(F.rcond()).toBeCloseTo(1 / 3, 10)
  F.update(small.values.map((value) => 2 * value))
  expect(Math.exp(F.logDet.value)).toBeCloseTo(40, 12)
  F.dispose()
  expect(() => F.solve([6, 8])).toThrow(/disposed/)
})

test('complex values and QR, which are otherwise loaded on demand, are there', () => {
  const i = fromTriplets({ rows: 1, rowIdx: [0], colIdx: [0], values: [0, 1], dtype: 'complex128' })
  expect([...solveSync(i, [-3, 2]).x]).toEqual([expect.closeTo(2, 14), expect.closeTo(3, 14)])
  using F = factorSync(fromDense([[1], [1]]), { kind: 'qr' })
  expect(F.solve([1, 3])[0]).toBeCloseTo(2, 14)
})

test('a preconditioner may itself solve', () => {
  using F = factorSync(A)
  const operator = { rows: A.rows, multiply: (x) => multiply(A, x) }
  const { x, iterations } = solveSync(operator, b, { precond: (r) => F.solve(r) })
  expect(iterations).toBeLessThanOrEqual(2)
  expect(relativeError(x, exact)).toBeLessThan(1e-10)
})

test("errors are thrown, are the main entry's, and spoil no later call", () => {
  const controller = new AbortController()
  const aborting = { precond: 'none', signal: controller.signal, onProgress: () => controller.abort() }
  expect(() => solveSync(A, [1])).toThrow(InputError)
  expect(() => solveSync(A, b, { threads: 2 })).toThrow(/calling thread/)
  expect(() => solveSync(A, b, { precond: async (r) => r })).toThrow(/must not return a promise/)
  expect(() => solveSync(A, b, aborting)).toThrow(/aborted/)
  expect(solveSync(A, b).converged).toBe(true)
})
