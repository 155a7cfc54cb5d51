import { afterAll, expect, test } from 'vitest'
import { createRuntime, gallery, multiply } from '../../index.ts'
import { distance, randomVector } from '../support/matrices.ts'

const rt = await createRuntime({ threads: 1 })
afterAll(() => rt.close())

const A = gallery('poisson2d:30')
const exact = [1, 2, 3].map((seed) => randomVector(A.rows, seed))
const B = exact.map((x) => multiply(A, x))
const interleaved = (vectors) =>
  new Float64Array(3 * A.rows).map((_, at) => vectors[at % 3][Math.floor(at / 3)])
const options = { method: 'cg', precond: 'ic0' }

test('a solver writes x where it is told to, which may be b or the guess', async () => {
  using solver = await rt.solver(A, options)
  const [b, guess] = [B[0].slice(), exact[0].map((value) => 1.001 * value)]
  expect((await solver.solve(b, b)).x).toBe(b)
  expect((await solver.solve(B[0], guess, { x0: guess })).x).toBe(guess)
  for (const x of [b, guess]) expect(distance(x, exact[0])).toBeLessThan(1e-6)
  await expect(solver.solve(B[0], new Float64Array(3))).rejects.toMatchObject({ code: 'WRONG_LENGTH' })
})

test('a solver takes several right-hand sides as a list, or as the columns of one array', async () => {
  using solver = await rt.solver(A, options)
  const results = await solver.solveMany(B)
  results.forEach(({ x }, k) => expect(distance(x, exact[k])).toBeLessThan(1e-6))
  const X = new Float64Array(3 * A.rows)
  await solver.solveMany(interleaved(B), X)
  expect(X).toEqual(interleaved(results.map(({ x }) => x)))
  await expect(solver.solveMany(new Float64Array(A.rows + 1))).rejects.toMatchObject({ code: 'WRONG_LENGTH' })
})

test('atol ends a solve once the residual is that small', async () => {
  using solver = await rt.solver(A, options)
  const [loose, tight] = [await solver.solve(B[0], { atol: 1e-3 }), await solver.solve(B[0])]
  const left = Math.hypot(...multiply(A, loose.x).map((value, row) => value - B[0][row]))
  expect([loose.converged, left <= 1e-3, left > 1e-5, loose.iterations < tight.iterations]).toEqual([
    true,
    true,
    true,
    true,
  ])
  expect(await solver.solve(B[0], { atol: 1e9 })).toMatchObject({ converged: true, iterations: 0 })
})
