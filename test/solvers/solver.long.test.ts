import { describe, expect, test } from 'vitest'
import { gallery, solve } from '../../index.ts'
import {
  dense,
  distance,
  fromEntries,
  ones,
  randomVector,
  residualOf,
  rowSums,
  sameBits,
  scaled,
} from '../support/matrices.ts'
import { runtimesOf } from '../support/runtimes.ts'

const runtimes = await runtimesOf(1, 2, 3, 8)
const rt = runtimes[1]
const grid = gallery('poisson2d:30', { seed: 1 })
const KRYLOV = ['cg', 'gmres', 'bicgstab']
const PAIRS = KRYLOV.flatMap((method) =>
  ['none', 'jacobi', 'ic0', 'ilu0'].map((precond) => ({ method, precond })),
)

describe.each(PAIRS)('$method with $precond', (options) => {
  test('reports the true residual, and repeats bit for bit, on any threads', async () => {
    const A = gallery('poisson3d:32', { seed: 2 })
    const b = randomVector(A.rows)
    for (const runtime of runtimes) {
      using solver = await runtime.solver(A, options)
      const result = await solver.solve(b)
      expect(result).toMatchObject({ ...options, converged: true, reason: 'converged' })
      expect(result.residual).toBeLessThanOrEqual(1e-8)
      expect(residualOf(A, result.x, b) / result.residual).toBeCloseTo(1, 4)
      expect(sameBits((await solver.solve(b)).x, result.x)).toBe(true)
    }
  })

  test('does not depend on the scale of the matrix or of b', async () => {
    const { iterations } = await solve(grid, rowSums(grid), options)
    // Powers of two, near 1e20 and 1e290, leave the rounding as it was.
    for (const [ofA, ofB] of [
      [-66, -66],
      [66, 66],
      [0, -960],
      [0, 960],
    ]) {
      const result = await solve(scaled(grid, 2 ** ofA), rowSums(scaled(grid, 2 ** ofB)), options)
      expect(result).toMatchObject({ converged: true, shift: 0, iterations })
    }
  })

  test('solves b = 0 at once, and sizes 0 and 1', async () => {
    const zero = await solve(grid, new Float64Array(grid.rows), { ...options, x0: ones(grid.rows) })
    expect(zero).toMatchObject({
      converged: true,
      iterations: 0,
      residual: 0,
      x: new Float64Array(grid.rows),
    })
    expect(await (await rt.solver(dense([]), options)).solve([])).toMatchObject({
      converged: true,
      iterations: 0,
    })
    expect((await solve(dense([[4]]), [2], options)).x[0]).toBeCloseTo(0.5, 14)
  })

  test('solves a diagonal matrix with two distinct values', async () => {
    const A = fromEntries(
      50,
      Array.from({ length: 50 }, (_, i) => [i, i, i % 2 ? 2 : 4]),
    )
    const { x, converged, iterations } = await solve(A, rowSums(A), options)
    expect(converged && iterations <= 2).toBe(true)
    expect(distance(x, ones(50))).toBeLessThan(1e-14)
  })

  test('after update is as if made from the new values', async () => {
    const other = gallery('poisson2d:30', { seed: 9 })
    using solver = await rt.solver(grid, options)
    await solver.update(other.values)
    expect(
      sameBits(
        (await solver.solve(ones(900))).x,
        (await solve(other, ones(900), { ...options, threads: 2 })).x,
      ),
    ).toBe(true)
  })
})
