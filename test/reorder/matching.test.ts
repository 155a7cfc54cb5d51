import { expect, test } from 'vitest'
import { seededRandom } from '../../base/random.ts'
import { equilibrate, maximumProductMatching } from '../../reorder/matching.ts'
import { dense } from '../support/matrices.ts'

function randomRows(seed) {
  const random = seededRandom(seed)
  const length = 1 + (seed % 7)
  const entry = () => (random() < 0.5 ? 0 : (random() - 0.5) * 10 ** (6 * random()))
  return Array.from({ length }, () => Array.from({ length }, entry))
}

/** The largest sum of scores over all permutations. */
function best(rows, score, free = rows.map((_, col) => col)) {
  if (free.length === 0) return 0
  const row = rows[free.length - 1]
  const without = (col) => free.filter((other) => other !== col)
  return Math.max(...free.map((col) => score(row[col]) + best(rows, score, without(col))))
}

const logSize = (value) => Math.log(Math.abs(value))

test('the matching has the structural rank and the best product, and its scalings prove it', () => {
  for (let seed = 0; seed < 300; seed++) {
    const rows = randomRows(seed)
    const { order, rank, rowScale, colScale } = maximumProductMatching(dense(rows))
    expect([...order].sort()).toEqual([...rows.keys()])
    expect(rank).toBe(best(rows, (value) => Number(value !== 0)))
    const scaled = rows.map((row, i) => row.map((value, j) => Math.abs(rowScale[i] * value * colScale[j])))
    expect(Math.max(...scaled.flat())).toBeLessThan(1 + 1e-12)
    if (rank < rows.length) continue
    expect(order.reduce((sum, row, col) => sum + logSize(rows[row][col]), 0)).toBeCloseTo(
      best(rows, logSize),
      9,
    )
    order.forEach((row, col) => expect(scaled[row][col]).toBeCloseTo(1, 11))
  }
})

test('a stored zero is never matched', () => {
  const A = dense([
    [1, 1],
    [1, 1],
  ])
  A.values[0] = 0
  expect([...maximumProductMatching(A).order]).toEqual([1, 0])
})

test('equilibration brings every row and column that is not empty near 1', () => {
  for (let seed = 0; seed < 50; seed++) {
    const rows = randomRows(seed)
    const { rowScale, colScale } = equilibrate(dense(rows))
    const scaled = rows.map((row, i) => row.map((value, j) => Math.abs(rowScale[i] * value * colScale[j])))
    for (const line of [...scaled, ...scaled.map((_, j) => scaled.map((row) => row[j]))]) {
      if (line.some(Boolean)) expect(Math.abs(Math.log2(Math.max(...line)))).toBeLessThanOrEqual(1)
    }
  }
})
