import { expect, test } from 'vitest'
import { gallery, multiply } from '../../../index.ts'
import { dense, fromEntries, randomMatrix, randomVector } from '../../support/matrices.ts'
import { rejection } from '../../support/runtimes.ts'
import { entriesOf, iterations, run, scrambled } from './support.ts'

test.each([1, 2, 7, 60, 400])('complete factors of %i rows solve in one iteration', async (rows) => {
  const definite = randomMatrix({ rows, perRow: 3, symmetric: true })
  for (const ordering of ['amd', 'nd', 'natural']) {
    expect(await iterations(definite, { name: 'cholesky', ordering }, 'cg')).toBe(1)
    expect(await iterations(scrambled(rows, rows), { name: 'lu', ordering })).toBe(1)
  }
})

test('lu copes without a diagonal at any threshold', async () => {
  for (let seed = 1; seed <= 20; seed++) {
    // The unknowns in small units may need a second iteration.
    const { converged, history } = await run(
      scrambled(12 * seed, seed),
      `lu,matching=false,pivot=${seed / 20}`,
    )
    expect([converged, history[1] <= 1e-8, history.length <= 3]).toEqual([true, true, true])
  }
})

test.each(['lu', 'ilut'])('%s solves singular systems that are consistent', async (precond) => {
  const edges = entriesOf(gallery('poisson2d:12')).filter(([i, j]) => i !== j)
  const neumann = fromEntries(144, [...edges, ...edges.map(([i, , value]) => [i, i, -value])])
  const deficient = dense([
    [0, 1, 0, 0],
    [0, 2, 0, 0],
    [0, 0, 0, 0],
    [3, 1, 4, 0],
  ])
  for (const A of [neumann, deficient]) {
    expect((await run(A, precond, 'gmres', multiply(A, randomVector(A.rows)))).converged).toBe(true)
    expect((await run(A, precond)).x.every(Number.isFinite)).toBe(true)
  }
})

test('Cholesky names the row at which a matrix is indefinite', async () => {
  const entries = entriesOf(gallery('poisson2d:9'))
  const A = fromEntries(81, [...entries, [31, 31, -5]])
  const error = await rejection(() => run(A, 'cholesky'))
  expect(error).toMatchObject({ code: 'NOT_POSITIVE_DEFINITE', place: { row: 31 } })
})
