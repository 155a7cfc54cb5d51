import { solve } from '../../../index.ts'
import { seededRandom } from '../../../base/random.ts'
import { fromEntries, randomMatrix, randomVector } from '../../support/matrices.ts'

export const run = (A, precond, method = 'gmres', b = randomVector(A.rows)) =>
  solve(A, b, { method, precond, threads: 1 })

export async function iterations(A, precond, method = 'gmres') {
  const result = await run(A, precond, method)
  return result.converged ? result.iterations : Infinity
}

export const entriesOf = ({ rows, rowPtr, colIdx, values }) =>
  Array.from({ length: rows }, (_, i) =>
    Array.from(colIdx.subarray(rowPtr[i], rowPtr[i + 1]), (j, k) => [i, j, values[rowPtr[i] + k]]),
  ).flat()

export function toRows(A) {
  const rows = Array.from({ length: A.rows }, () => new Array(A.cols).fill(0))
  for (const [i, j, value] of entriesOf(A)) rows[i][j] = value
  return rows
}

/** L U, as dense rows. */
export function productOf({ matrix, isCholesky }) {
  const F = toRows(matrix)
  const lower = (i, k) => (k === i && !isCholesky ? 1 : F[i][k])
  return F.map((row, i) =>
    row.map((_, j) => row.reduce((sum, _, k) => (k > i || k > j ? sum : sum + lower(i, k) * F[k][j]), 0)),
  )
}

/** A well-conditioned matrix with its rows shuffled and its columns scaled badly. */
export function scrambled(rows, seed) {
  const random = seededRandom(seed)
  const keys = Array.from({ length: rows }, random)
  const target = [...keys.keys()].sort((a, b) => keys[a] - keys[b])
  const entries = entriesOf(randomMatrix({ rows, perRow: 4, seed }))
  return fromEntries(
    rows,
    entries.map(([i, j, value]) => [target[i], j, value * 10 ** (8 * keys[j])]),
  )
}
