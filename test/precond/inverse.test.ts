import { expect, test } from 'vitest'
import { runToEnd } from '../../base/resumable.ts'
import {
  add,
  fromDense,
  gallery,
  identity,
  matmul,
  multiply,
  solve,
  toDense,
  transpose,
} from '../../index.ts'
import { fsai } from '../../precond/inverse/fsai.ts'
import { spai } from '../../precond/inverse/spai.ts'
import { distance, randomVector } from '../support/matrices.ts'

const entriesOf = ({ rowPtr, colIdx }) =>
  [...colIdx].map((col, k) => [rowPtr.findIndex((start) => start > k) - 1, col])

test('FSAI makes G A vanish left of the diagonal on its pattern, and G A G^T have a unit diagonal', () => {
  const A = gallery('fem2d:7', { seed: 1 })
  for (const [pattern, most] of [
    [A, 64],
    [matmul(A, A), 5],
  ]) {
    const G = runToEnd(fsai(A, pattern, most))
    const [GA, GAG] = [matmul(G, A), matmul(matmul(G, A), transpose(G))].map(toDense)
    for (const [i, j] of entriesOf(G)) expect(i === j ? GAG[i][i] - 1 : GA[i][j]).toBeCloseTo(0, 12)
    expect(Math.max(...G.rowPtr.slice(1).map((end, row) => end - G.rowPtr[row]))).toBeLessThanOrEqual(most)
  }
})

test("SPAI's residual is orthogonal to the columns that it chose, and falls to the tolerance as they grow", () => {
  const A = gallery('convdiff2d:7', { seed: 1 })
  const worst = [0, 30].map((steps) => {
    const M = runToEnd(spai(A, { tolerance: 0.05, steps, most: 64 }, Infinity))
    const R = add(matmul(A, M), identity(A.rows), 1, -1)
    const normal = toDense(matmul(transpose(A), R))
    for (const [i, j] of entriesOf(M)) expect(normal[i][j]).toBeCloseTo(0, 11)
    return Math.max(...toDense(transpose(R)).map((column) => Math.hypot(...column)))
  })
  expect(worst[0]).toBeGreaterThan(0.1)
  expect(worst[1]).toBeLessThanOrEqual(0.05)
})

test('SPAI inverts a matrix without a diagonal', () => {
  const M = runToEnd(
    spai(
      fromDense([
        [0, 2, 0],
        [0, 0, 4],
        [8, 0, 0],
      ]),
      { tolerance: 0, steps: 1, most: 3 },
      Infinity,
    ),
  )
  expect(multiply(M, [2, 4, 8])).toEqual(Float64Array.of(1, 1, 1))
})

test.each([
  ['fem2d:30', 'cg', 'fsai:2'],
  ['convdiff2d:30', 'gmres', 'spai'],
])('%s is solved by %s with %s in under half the iterations of Jacobi', async (name, method, precond) => {
  const A = gallery(name)
  const exact = randomVector(A.rows)
  const [own, plain] = await Promise.all(
    [precond, 'jacobi'].map((precond) => solve(A, multiply(A, exact), { method, precond })),
  )
  expect(distance(own.x, exact)).toBeLessThan(1e-5)
  expect(2 * own.iterations).toBeLessThan(plain.iterations)
})

test('FSAI refuses an indefinite matrix with the row', async () => {
  await expect(
    solve(
      fromDense([
        [1, 2],
        [2, 1],
      ]),
      [1, 1],
      { method: 'cg', precond: 'fsai' },
    ),
  ).rejects.toMatchObject({ code: 'NOT_POSITIVE_DEFINITE', place: { row: 1 } })
})
