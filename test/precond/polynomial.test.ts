import { describe, expect, test } from 'vitest'
import { runToEnd } from '../../base/resumable.ts'
import { gallery, solve } from '../../index.ts'
import { pivotsOf } from '../../kernels/pivots.ts'
import { matrixIn } from '../../runtime/steps/operands.ts'
import { fill } from '../../runtime/steps/steps.ts'
import { chebyshev } from '../../precond/polynomial/chebyshev.ts'
import { leastSquares } from '../../precond/polynomial/least-squares.ts'
import { scaledBy } from '../../precond/polynomial/scaled.ts'
import { spectrumOf } from '../../precond/polynomial/spectrum.ts'
import { dense, fromEntries, ones, rowSums, scaled } from '../support/matrices.ts'
import { rejection } from '../support/runtimes.ts'
import { preconditionerOf, applied, asymmetryOf, inner } from './applying-steps.ts'

const run = (A, precond) => solve(A, rowSums(A), { method: 'cg', precond, threads: 1 })
const interval = { lower: 0.1, upper: 1.9 }
const nodes = Array.from({ length: 40 }, (_, k) => 1 + 0.9 * Math.cos((Math.PI * (k + 0.5)) / 40))

/** 1 - t s(t) at the Chebyshev nodes of the interval. */
async function residualsOf(polynomial) {
  const A = fromEntries(
    nodes.length,
    nodes.map((t, i) => [i, i, t]),
  )
  const space = { pattern: A, isSwept: false }
  const system = scaledBy(matrixIn(A, space), ones(A.rows))
  const M = { space, apply: polynomial(system), load: () => [system.load, fill(system.A, A.values)] }
  return (await applied(M, ones(A.rows))).map((s, i) => 1 - nodes[i] * s)
}

test.each([1, 2, 7])('%i Chebyshev steps leave the Chebyshev polynomial as their residual', async (count) => {
  const residuals = await residualsOf((system) => (z, r) => chebyshev(system, interval, count)(z, r, true))
  const height = Math.cosh(count * Math.acosh(1 / 0.9))
  nodes.forEach((t, i) =>
    expect(residuals[i]).toBeCloseTo(Math.cos(count * Math.acos((1 - t) / 0.9)) / height, 12),
  )
})

test.each([0, 1, 6])('the least-squares residual of degree %i meets the normal equations', async (degree) => {
  const residuals = await residualsOf((system) => leastSquares(system, interval, degree))
  for (let power = 1; power <= degree + 1; power++)
    expect(
      inner(
        residuals,
        nodes.map((t) => t ** power),
      ),
    ).toBeCloseTo(0, 10)
})

test('Lanczos bounds the spectrum from above, more tightly than Gershgorin', () => {
  const A = gallery('poisson3d27:10')
  const c = Math.cos(Math.PI / 11)
  const [least, largest] = [(1 + 2 * c) ** 3, (1 - 2 * c) * (1 + 2 * c) ** 2].map((sum) => (27 - sum) / 26)
  const { lower, upper } = runToEnd(spectrumOf(A, pivotsOf(A, { what: '', remedy: '' }), 20, true))
  expect(upper).toBeGreaterThan(largest)
  expect(upper).toBeLessThan(1.2 * largest)
  expect(lower).toBeCloseTo(least, 3)
})

describe.each(['chebyshev', 'least-squares'])('%s', (name) => {
  const A = gallery('poisson2d:40', { seed: 3 })

  test('is symmetric', async () => {
    expect(await asymmetryOf(await preconditionerOf(name, A))).toBeLessThan(1e-13)
  })

  test('needs fewer iterations as its degree grows', async () => {
    let before = Infinity
    for (const degree of [0, 1, 4, 15, 100]) {
      const { converged, iterations } = await run(A, `${name}:${degree}`)
      expect(converged).toBe(true)
      expect(iterations).toBeLessThan(before)
      before = iterations
    }
  })

  test.each([1e-200, 1e200, -1])('is unmoved by a factor of %d', async (factor) => {
    expect((await run(scaled(A, factor), name)).iterations).toBe((await run(A, name)).iterations)
  })

  test('solves a diagonal matrix at once', async () => {
    const D = fromEntries(
      3,
      [2, 5, 9].map((value, i) => [i, i, value]),
    )
    for (const B of [D, dense([[4]])])
      expect(await run(B, name)).toMatchObject({ converged: true, iterations: 1 })
  })

  test('refuses a bad degree', async () => {
    expect((await rejection(() => run(A, `${name}:-1`))).place.option).toBe('degree')
  })
})
