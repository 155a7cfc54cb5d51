import { describe, expect, test } from 'vitest'
import { gallery, multiply, solve } from '../../index.ts'
import { dense, fromEntries, ones, randomMatrix, randomVector, scaled } from '../support/matrices.ts'
import { rejection } from '../support/runtimes.ts'
import { preconditionerOf, asymmetryOf } from './applying-steps.ts'
import { entriesOf, floating, truss } from './multigrid-problems.ts'

/** The iterations for a consistent right-hand side, which must converge. */
async function iterationsOf(A, precond, { method = 'cg', x = randomVector(A.rows), threads = 1 } = {}) {
  const result = await solve(A, multiply(A, x), { method, precond, threads })
  expect(result.reason).toBe('converged')
  return result.iterations
}

const grid = gallery('poisson2d:40', { seed: 1 })
const times = (count, entries) => Array.from({ length: count }, (_, i) => entries(i)).flat()

test.each([
  ['poisson2d:60', 'poisson2d:400'],
  ['poisson3d:15', 'poisson3d:50'],
])('iterations hardly grow from %s to %s', async (...names) => {
  const counts = []
  for (const A of names.map((name) => gallery(name)))
    counts.push(await iterationsOf(A, 'amg', { x: ones(A.rows) }))
  expect(counts[1]).toBeLessThanOrEqual(Math.min(12, 1.5 * counts[0]))
})

test('two threads converge as one does', async () => {
  const A = gallery('poisson2d:300')
  expect(await iterationsOf(A, 'amg', { threads: 2 })).toBe(await iterationsOf(A, 'amg'))
})

describe.each([
  ['amg', 14],
  ['amg:plain', 35],
  ['amg,blockSize=2', 30],
  ['amg:ruge-stuben', 10],
  ['amg:ruge-stuben,interpolation=direct', 12],
  ['amg:cljp', 10],
  ['amg:cljp,interpolation=direct', 12],
])('%s', (precond, most) => {
  test.each(['gauss-seidel', 'jacobi', 'chebyshev'])(
    'is symmetric and converges with %s',
    async (smoother) => {
      for (const rest of ['', ',cycle=w,sweeps=3,coarseSize=5']) {
        const spec = `${precond},smoother=${smoother}${rest}`
        expect(await asymmetryOf(await preconditionerOf(spec, grid))).toBeLessThan(1e-13)
        expect(await iterationsOf(grid, spec)).toBeLessThanOrEqual(most)
      }
    },
  )

  test('converges on pure Neumann problems, of one piece or many', async () => {
    const piece = entriesOf(floating(gallery('poisson2d:3x2', { seed: 1 })))
    const pieces = fromEntries(
      1200,
      times(200, (k) => piece.map(([i, j, value]) => [6 * k + i, 6 * k + j, value])),
    )
    for (const A of [floating(grid), pieces, floating(gallery('poisson2d:4'))]) {
      for (const rest of ['', ',coarseSize=1'])
        expect(await iterationsOf(A, precond + rest)).toBeLessThanOrEqual(2 * most)
    }
  })

  test.each([1e-200, 1e200, -1])('is unmoved by a factor of %d', async (factor) => {
    const change = (await iterationsOf(scaled(grid, factor), precond)) - (await iterationsOf(grid, precond))
    expect(Math.abs(change)).toBeLessThanOrEqual(1)
  })

  test('solves diagonal and tiny matrices at once', async () => {
    const diagonal = fromEntries(
      5000,
      times(5000, (i) => [[i, i, i + 1]]),
    )
    for (const A of [diagonal, gallery('poisson2d:2')]) expect(await iterationsOf(A, precond)).toBe(1)
    expect(await iterationsOf(fromEntries(0, []), precond)).toBe(0)
  })

  test('takes Dirichlet rows, with their columns cleared or not', async () => {
    const isFixed = (i) => i % 40 === 0
    const free = entriesOf(floating(grid)).filter(([i]) => !isFixed(i))
    const fixed = times(40, (k) => [[40 * k, 40 * k, 1]])
    const cleared = fromEntries(grid.rows, [...free.filter(([, j]) => !isFixed(j)), ...fixed])
    expect(await iterationsOf(cleared, precond)).toBeLessThanOrEqual(1.5 * most)
    const kept = fromEntries(grid.rows, [...free, ...fixed])
    expect(await iterationsOf(kept, precond, { method: 'gmres' })).toBeLessThanOrEqual(2 * most)
  })

  test('takes unsymmetric matrices', async () => {
    for (const A of [gallery('convdiff2d:50'), randomMatrix({ rows: 600, perRow: 3 })])
      expect(await iterationsOf(A, precond, { method: 'gmres' })).toBeLessThanOrEqual(2 * most)
  })
})

test('rigid motions as the near-null space speed up a truss', async () => {
  const { A, motions } = truss(40)
  const [scalar, blocks, rigid] = [
    await iterationsOf(A, 'amg'),
    await iterationsOf(A, 'amg,blockSize=2'),
    await iterationsOf(A, { name: 'amg', blockSize: 2, nullSpace: motions }),
  ]
  expect(blocks).toBeLessThan(scalar)
  expect(rigid).toBeLessThan(blocks)
})

test('a row that is coupled to all others does not fill the coarse matrices', async () => {
  const A = gallery('poisson2d:100')
  const spokes = times(A.rows, (i) => [
    [i, i, 0.01],
    [i, A.rows, -0.01],
    [A.rows, i, -0.01],
    [A.rows, A.rows, 0.01],
  ])
  const wheel = fromEntries(A.rows + 1, [...entriesOf(A), ...spokes])
  await expect(preconditionerOf('amg', wheel, wheel.values.length)).resolves.toBeDefined()
})

test('a last level that is too large to invert is smoothed', async () => {
  expect(await iterationsOf(grid, 'amg,maxLevels=2')).toBeLessThan(
    await iterationsOf(grid, 'amg,maxLevels=1'),
  )
})

test.each([
  ['amg:smooth', "Did you mean 'smoothed'"],
  ['amg,smoother=sor', 'smoother must be'],
  ['amg,threshold=2', 'threshold must be'],
  ['amg,sweeps=0', 'sweeps must be'],
  ['amg,interpolation=direct', 'interpolation needs'],
  ['amg:cljp,blockSize=2', 'blockSize needs'],
  ['amg,blockSize=7', 'blockSize must divide'],
  [{ name: 'amg', nullSpace: [1, 2] }, 'nullSpace must be'],
  [{ name: 'amg', nullSpace: [[1, 2]] }, 'nullSpace[0]'],
  [{ name: 'amg', nullSpace: [new Float64Array(1600)] }, 'all zeros'],
])('refuses bad options (%#)', async (precond, message) => {
  expect((await rejection(() => iterationsOf(grid, precond))).message).toContain(message)
})

test('names the row that has no pivot', async () => {
  const error = await rejection(() =>
    iterationsOf(
      dense([
        [1, 1],
        [1, 0],
      ]),
      'amg',
      { method: 'gmres' },
    ),
  )
  expect(error).toMatchObject({ code: 'MISSING_PIVOT', place: { row: 1 } })
})
