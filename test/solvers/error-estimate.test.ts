import { describe, expect, test } from 'vitest'
import { add, factor, fromDense, gallery, identity, multiply, solve } from '../../index.ts'
import { equationsOf } from '../../solvers/equations.ts'
import { csrOf, linksOf, scaled, spring, square } from '../guards/cases.ts'
import { indices } from '../guards/dense.ts'
import { relativeError } from '../support/answers.ts'
import { randomVector } from '../support/matrices.ts'

const SIDE = 30

/** Diffusion on a grid that is tied to the ground at one corner, or nowhere, with stiff squares in it. */
function withInclusions(contrast, ground = 1) {
  const isStiff = (i) => (i % SIDE) % 10 > 5 && Math.floor(i / SIDE) % 10 > 5
  const links = linksOf(SIDE, SIDE).flatMap(([i, j]) => spring(i, j, isStiff(i) && isStiff(j) ? contrast : 1))
  return square(SIDE * SIDE, [...links, [0, 0, ground]])
}

const exact = randomVector(SIDE * SIDE).map((element) => 2 + element)

describe.each([
  ['stiff inclusions', withInclusions(1e8), () => 1],
  ['the same with each row divided by its diagonal', withInclusions(1e8), (pivot) => 1 / pivot],
  ['a weak ground', withInclusions(1, 1e-6), () => 1],
])('%s', (_, entries, factorFor) => {
  const pivots = new Float64Array(entries.rows)
  for (const [row, col, value] of entries.entries) if (row === col) pivots[row] += value
  const A = csrOf(
    scaled(
      entries,
      pivots.map(factorFor),
      pivots.map(() => 1),
    ),
  )

  test('with no tolerance named, the solver goes on until x is right', async () => {
    // Naming a format asks for an iterative method first.
    const { x, converged } = await solve(A, multiply(A, exact), { format: 'csr' })
    expect([converged, relativeError(x, exact) < 1e-4]).toEqual([true, true])
  })

  test('with one, it stops there, and the estimate tells how wrong x is', async () => {
    const { x, converged, errorEstimate } = await solve(A, multiply(A, exact), {
      method: 'gmres',
      precond: 'ilu0',
      rtol: 1e-7,
    })
    expect([converged, relativeError(x, exact) > 0.1, errorEstimate > 0.01]).toEqual([true, true, true])
  })
})

test.each([
  ['cg', 'ic0'],
  ['cg', 'amg'],
  ['minres', 'jacobi'],
  ['gmres', 'ilu0'],
  ['gmres', 'amg'],
  ['bicgstab', 'ilu0'],
])('the estimate of %s with %s is within a factor of 20', async (method, precond) => {
  const A = gallery('poisson2d:70')
  for (const known of [randomVector(A.rows), new Float64Array(A.rows).fill(1)]) {
    const { x, errorEstimate } = await solve(A, multiply(A, known), { method, precond, rtol: 1e-6 })
    expect(Math.abs(Math.log(errorEstimate / relativeError(x, known)))).toBeLessThan(Math.log(20))
  }
})

test('a factorisation is refined past its own accuracy, and a singular one has no estimate', async () => {
  // A Hilbert matrix in whole numbers, so that b is exact. Its condition number is 5e14.
  const multiple = 232_792_560
  const A = fromDense(indices(11).map((i) => indices(11).map((j) => multiple / (i + j + 1))))
  const known = Float64Array.from(indices(11), (i) => (i % 3) - 1)
  using F = await factor(A)
  expect(relativeError(await F.solve(multiply(A, known)), known)).toBeGreaterThan(1e-4)
  const { x, errorEstimate } = await solve(A, multiply(A, known), { method: 'direct' })
  expect(Math.max(errorEstimate, relativeError(x, known))).toBeLessThan(2e-4)
  const singular = csrOf(withInclusions(1, 0))
  expect(await solve(singular, multiply(singular, exact))).toMatchObject({
    converged: true,
    errorEstimate: undefined,
  })
})

test('ordinary matrices have no contrast, so they take no more iterations than their residual needs', () => {
  const penalised = add(gallery('poisson2d:20'), csrOf(square(400, [[7, 7, 1e30]])))
  const names = ['poisson3d:9', 'fem2d:30', 'fem3d:8', 'elasticity3d:6', 'convdiff2d:30']
  for (const A of [
    ...names.map((name) => gallery(name)),
    penalised,
    identity(3),
    csrOf(withInclusions(1, 0)),
  ])
    expect(equationsOf(A).contrast()).toEqual({ stiffness: 1, units: 1 })
})
