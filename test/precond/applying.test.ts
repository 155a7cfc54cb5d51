import { describe, expect, test } from 'vitest'
import { runToEnd } from '../../base/resumable.ts'
import { gallery, multiply, toDense, transpose } from '../../index.ts'
import { matrixProduct } from '../../matrix/product.ts'
import { configureApplication } from '../../precond/applying/index.ts'
import { isaiColumns } from '../../precond/applying/isai.ts'
import { triangleOf } from '../../precond/applying/triangles.ts'
import { distance, randomMatrix, randomVector } from '../support/matrices.ts'
import { applied, asymmetryOf } from './applying-steps.ts'

const rows = 61
const lu = { matrix: randomMatrix({ rows, perRow: 2 }), isCholesky: false }
lu.matrix.values.forEach((value, k, values) => (values[k] = value / 2))
const cholesky = { matrix: randomMatrix({ rows, perRow: 2, symmetric: true }), isCholesky: true }
const r = randomVector(rows)
const made = (factors, options) => runToEnd(configureApplication(options).create(factors, Infinity))

describe.each([
  ['L U', lu],
  ['Cholesky', cholesky],
])('%s factors', (_, factors) => {
  const L = runToEnd(triangleOf(factors.matrix, 'lower', factors.isCholesky ? 'stored' : 'unit'))
  const U = runToEnd(triangleOf(factors.matrix, 'upper', 'stored'))
  const errorOf = async (options) =>
    distance(multiply(L, multiply(U, await applied(made(factors, options), r))), r)

  test.each([{}, { apply: 'jacobi', applySweeps: rows }, { apply: 'isai', blockSize: rows }])(
    'are inverted by %o',
    async (options) => expect(await errorOf(options)).toBeLessThan(1e-13),
  )

  test.each([
    ['jacobi', 'applySweeps'],
    ['isai', 'isaiPower'],
  ])('are applied better by %s as %s grows', async (apply, option) => {
    expect(await errorOf({ apply, [option]: 3 })).toBeLessThan((await errorOf({ apply, [option]: 1 })) / 4)
  })

  test('have the same ISAI with blocks of 1 as without blocks', async () => {
    const scalar = await applied(made(factors, { apply: 'isai' }), r)
    expect(await applied(made(factors, { apply: 'isai', blockSize: 1 }), r)).toEqual(scalar)
  })
})

describe.each(['lower', 'upper'] as const)('the ISAI of a %s triangle', (part) => {
  const T = runToEnd(triangleOf(lu.matrix, part, 'stored'))
  const entries = ({ rowPtr, colIdx }) =>
    Array.from({ length: rows }, (_, i) =>
      Array.from(colIdx.subarray(rowPtr[i], rowPtr[i + 1]), (j) => [i, j]),
    ).flat()

  test.each([1, 2, 3].flatMap((power) => [1, 3].map((size) => [power, size])))(
    'has T N = I on the pattern of power %i with blocks of %i',
    (power, size) => {
      const N = transpose(
        runToEnd(isaiColumns(transpose(T), part, { power, blockSize: size, budget: Infinity })),
      )
      const TN = toDense(matrixProduct(T, N))
      for (const [i, j] of entries(N)) expect(TN[i][j]).toBeCloseTo(Number(i === j), 13)

      const blocksOf = (A) => entries(A).map((entry) => entry.map((index) => Math.floor(index / size)))
      const links = blocksOf(T)
      let reach = new Set(links.map(String))
      for (let k = 1; k < power; k++) {
        const paths = [...reach].map((text) => text.split(',').map(Number))
        reach = new Set(
          paths.flatMap(([i, j]) => links.filter(([from]) => from === j).map(([, to]) => `${i},${to}`)),
        )
      }
      expect(new Set(blocksOf(N).map(String))).toEqual(reach)
    },
  )
})

test.each([{}, { apply: 'jacobi' }, { apply: 'isai', isaiPower: 2 }, { apply: 'isai', blockSize: 4 }])(
  'Cholesky factors applied with %o are symmetric, and equal their halves',
  async (options) => {
    const M = made(cholesky, options)
    expect(await asymmetryOf(M)).toBeLessThan(1e-14)
    const halves = (z, from) => [...M.halves.forward(z, from), ...M.halves.backward(z)]
    expect(await applied(M, r, halves)).toEqual(await applied(M, r))
  },
)

test.each(['exact', 'jacobi', 'isai'])('%s declares asymmetry only if it has it', async (apply) => {
  // The factors of symmetric Gauss-Seidel, with U = D L^T.
  const matrix = gallery('poisson3d27:4', { seed: 1 })
  const pivots = toDense(matrix).map((row, i) => row[i])
  for (let row = 0; row < matrix.rows; row++) {
    for (let k = matrix.rowPtr[row]; matrix.colIdx[k] < row; k++) matrix.values[k] /= pivots[matrix.colIdx[k]]
  }
  const { asymmetry, create } = configureApplication({ apply })
  expect((await asymmetryOf(runToEnd(create({ matrix, isCholesky: false }, Infinity)))) > 1e-12).toBe(
    asymmetry !== undefined,
  )
})

test.each([
  [{ apply: 'isia' }, "Did you mean 'isai'"],
  [{ apply: 'isai', isaiPower: 4 }, 'isaiPower must be'],
  [{ apply: 'isai', blockSize: 0 }, 'blockSize must be'],
  [{ apply: 'jacobi', applySweeps: 0 }, 'applySweeps must be'],
  [{ applySweeps: 2 }, "applySweeps needs apply: 'jacobi'"],
])('refuses %o', (options, message) => expect(() => configureApplication(options)).toThrow(message))
