import { expect, test } from 'vitest'
import { runToEnd } from '../../../base/resumable.ts'
import { gallery } from '../../../index.ts'
import { patternLu, ssor } from '../../../precond/factored/incomplete/pattern-lu.ts'
import { thresholdCholesky } from '../../../precond/factored/incomplete/threshold-cholesky.ts'
import { thresholdLu } from '../../../precond/factored/incomplete/threshold-lu.ts'
import { coloured } from '../../../precond/factored/stages/colouring.ts'
import { levelFilled } from '../../../precond/factored/stages/level-fill.ts'
import { dense, distance, randomMatrix, rowSums } from '../../support/matrices.ts'
import { entriesOf, iterations, productOf, run, scrambled, toRows } from './support.ts'

const general = randomMatrix({ rows: 50, perRow: 3 })
const definite = randomMatrix({ rows: 50, perRow: 2, symmetric: true })
const grid = gallery('poisson2d:30')

/** Positive definite, yet IC(0) breaks down on it (Kershaw 1978). */
const kershaw = dense([
  [3, -2, 0, 2],
  [-2, 3, -2, 0],
  [0, -2, 3, -2],
  [2, 0, -2, 3],
])

test('ILU(1) of a 300 by 300 grid has the published number of entries', () => {
  expect(runToEnd(levelFilled(gallery('poisson2d:300'), 1, Infinity)).matrix.colIdx.length).toBe(627_602)
})

test.each([0, 1, 2, 4])('level %i has the pattern of the definition, and L U = A on it', (limit) => {
  const level = toRows(general).map((row) => row.map((value) => (value ? 0 : Infinity)))
  for (const k of level.keys())
    for (let i = k + 1; i < 50; i++)
      for (let j = k + 1; j < 50; j++) level[i][j] = Math.min(level[i][j], level[i][k] + level[k][j] + 1)
  const [padded, symmetric] = [general, definite].map((A) => runToEnd(levelFilled(A, limit, Infinity)).matrix)
  expect(entriesOf(padded).map(([i, j]) => 50 * i + j)).toEqual(
    level.flat().flatMap((l, at) => (l <= limit ? [at] : [])),
  )
  for (const [A, factors] of [
    [padded, runToEnd(patternLu(padded))],
    [symmetric, runToEnd(thresholdCholesky(symmetric, { drop: 1, fill: 0 }, Infinity))],
  ]) {
    const M = productOf(factors)
    for (const [i, j, value] of entriesOf(A)) expect(M[i][j]).toBeCloseTo(value, 12)
  }
})

test('factors that drop nothing are exact', async () => {
  for (const precond of ['ilu:50', 'ilut:0', 'ilut:0,pivot=1'])
    expect(await iterations(general, precond)).toBe(1)
  for (const precond of ['ic:50', 'ict:0,fill=50']) expect(await iterations(definite, precond, 'cg')).toBe(1)
})

test('ILUT copes without a diagonal, by matching or by pivoting alone', async () => {
  const A = scrambled(80, 3)
  expect(await iterations(A, 'ilut')).toBeLessThan(5)
  expect(await iterations(A, 'ilut:0,matching=false,ordering=natural')).toBe(1)
  expect(await iterations(A, 'ilu0,matching')).toBeLessThan(20)
})

test('ILUT keeps to its limit on fill', () => {
  const { matrix } = runToEnd(thresholdLu(general, { drop: 0, fill: 2, pivot: 0 }, Infinity))
  expect(matrix.colIdx.length).toBeGreaterThan(general.colIdx.length)
  expect(matrix.colIdx.length).toBeLessThanOrEqual(general.colIdx.length + 4 * general.rows)
})

test.each([0, 2])('MIC with fill %i keeps the row sums', (fill) => {
  const A = gallery('poisson2d:7')
  const M = productOf(runToEnd(thresholdCholesky(A, { drop: 0, fill, compensation: 'row-sum' }, Infinity)))
  expect(distance(rowSums(dense(M)), rowSums(A))).toBeLessThan(1e-13)
})

test('a breakdown is met with a shift, which absolute compensation never needs', async () => {
  const shifted = await run(kershaw, 'ict,fill=0', 'cg')
  expect(shifted.converged && shifted.shift > 0).toBe(true)
  expect(await run(kershaw, 'mic,compensation=absolute', 'cg')).toMatchObject({ converged: true, shift: 0 })
})

test('SSOR is its formula', () => {
  const M = productOf(
    runToEnd(
      ssor(
        dense([
          [2, 1],
          [4, 8],
        ]),
        0.5,
      ),
    ),
  )
  expect(
    distance(
      M.flat(),
      [4, 1, 4, 17].map((value) => value / 1.5),
    ),
  ).toBeLessThan(1e-15)
})

test.each([
  ['ic:2', 'ic0'],
  ['ict', 'ic0'],
  ['mic', 'ic0'],
  ['ssor:1.6', 'ssor'],
  ['mc-ssor,steps=3', 'mc-ssor'],
  ['mc-ilu0', 'jacobi'],
])('%s takes fewer iterations than %s', async (better, worse) => {
  expect(await iterations(grid, better, 'cg')).toBeLessThan(await iterations(grid, worse, 'cg'))
})

test('multicolour factors have no more levels than colours', async () => {
  function levelsOf(A) {
    const level = new Array(A.rows).fill(1)
    for (const [i, j] of entriesOf(A)) if (j < i) level[i] = Math.max(level[i], level[j] + 1)
    return Math.max(...level)
  }
  const crowded = randomMatrix({ rows: 400, perRow: 14 })
  expect(levelsOf(runToEnd(coloured(grid, Infinity)).matrix)).toBe(2)
  expect(levelsOf(runToEnd(coloured(crowded, Infinity)).matrix)).toBeGreaterThan(6)
  for (const colors of [1, 4])
    expect(levelsOf(runToEnd(coloured(crowded, colors)).matrix)).toBeLessThanOrEqual(colors)
  expect(await iterations(crowded, 'mc-ilu0:4')).toBeLessThan(20)
})
