import { expect, test } from 'vitest'
import { runToEnd } from '../../base/resumable.ts'
import { gallery, toBsr } from '../../index.ts'
import { blockStages } from '../../precond/factored/blocks/stages.ts'
import { patternLu } from '../../precond/factored/incomplete/pattern-lu.ts'
import { blockMatrix } from './blocks.ts'
import { dense, distance, fromEntries, randomVector, residualOf, scaled } from './matrices.ts'
import { rejection } from './runtimes.ts'

/** The blocks of L U on the pattern of its factors. */
function productOnPattern({ rows, rowPtr, colIdx }, size, factors) {
  const product = new Float64Array(factors.length)
  const at = (block, r, c) => (block * size + r) * size + c
  for (let i = 0; i < rows; i++) {
    for (let own = rowPtr[i]; own < rowPtr[i + 1] && colIdx[own] <= i; own++) {
      const k = colIdx[own]
      for (let above = rowPtr[k]; above < rowPtr[k + 1]; above++) {
        const place = colIdx.subarray(rowPtr[i], rowPtr[i + 1]).indexOf(colIdx[above])
        for (let e = 0; colIdx[above] >= k && place >= 0 && e < size ** 3; e++) {
          const [r, c, m] = [e % size, Math.floor(e / size) % size, Math.floor(e / size ** 2)]
          const left = k === i ? Number(r === m) : factors[at(own, r, m)]
          product[at(rowPtr[i] + place, r, c)] += left * factors[at(above, m, c)]
        }
      }
    }
  }
  return product
}

/** A grid with a constraint on each of some pairs of points, whose rows come `first` or last and have no diagonal. */
function saddle(first) {
  const K = gallery('poisson2d:8')
  const place = (i) => (first ? (i + 8) % 72 : i)
  const entries = []
  for (let i = 0; i < 64; i++) {
    for (let k = K.rowPtr[i]; k < K.rowPtr[i + 1]; k++) entries.push([i, K.colIdx[k], K.values[k]])
    if (i % 4 === 0) entries.push([i, 64 + (i >> 3), 1], [64 + (i >> 3), i, 1])
  }
  return fromEntries(
    72,
    entries.map(([i, j, value]) => [place(i), place(j), value]),
  )
}

/** Tests of the block factorisations on one back end, where `factorise(problem, values)` runs. */
export function testBlocks(rt, factorise, tolerance) {
  async function solved(A, precond, method = 'gmres') {
    using solver = await rt.solver(A, { method, precond })
    const result = await solver.solve(randomVector(A.rows))
    expect(result).toMatchObject({ converged: true, backend: rt.backend })
    return result
  }

  test.each([
    [1, 0, 6000],
    [2, 1, 300],
    [3, 0, 800],
    [9, 0, 30],
  ])(
    'with blocks of %i at level %i, L U = A on the pattern, and sweeps converge to it',
    async (size, level, rows) => {
      const { matrix } = runToEnd(blockStages(size, 'natural', level)[0](blockMatrix(rows, size), Infinity))
      const problem = { pattern: matrix, size, isCholesky: false }
      const { factors } = await factorise(problem, matrix.values)
      expect(distance(productOnPattern(matrix, size, factors), matrix.values)).toBeLessThan(tolerance)
      const capped = await factorise({ ...problem, sweeps: { most: 12, tolerance: 0 } }, matrix.values)
      const stopped = await factorise({ ...problem, sweeps: { most: 99, tolerance } }, matrix.values)
      expect([capped.sweeps, stopped.sweeps < 20]).toEqual([12, true])
      for (const swept of [capped, stopped])
        expect(distance(swept.factors, factors)).toBeLessThan(100 * tolerance)
    },
  )

  test('block size 1 is the scalar form', async () => {
    const A = gallery('poisson2d:7', { seed: 1 })
    const { factors } = await factorise({ pattern: A, size: 1, isCholesky: false }, toBsr(A, 1).values)
    expect(distance(factors, runToEnd(patternLu(A)).matrix.values)).toBeLessThan(tolerance)
    for (const [ours, scalar] of [
      ['bilu:1,blockSize=1', 'ilu:1'],
      ['chow-patel:40', 'ilu0'],
      ['chow-patel-ic:99,level=1,tolerance=1e-7', 'ic:1'],
    ]) {
      const [found, expected] = [await solved(A, ours), await solved(A, scalar)]
      expect(distance(found.history.slice(1, 4), expected.history.slice(1, 4))).toBeLessThan(1e-4)
    }
  })

  test('blocks with zero scalar pivots solve, and take new values', async () => {
    const [A, b] = [blockMatrix(50, 3), randomVector(150)]
    expect((await rejection(() => solved(A, 'ilu0'))).code).toBe('ZERO_PIVOT')
    using solver = await rt.solver(A, { method: 'gmres', precond: 'bilu:50,ordering=rcm', rtol: 1e-4 })
    await solver.update(scaled(A, -2).values)
    const { x, iterations } = await solver.solve(b)
    expect([iterations, residualOf(scaled(A, -2), x, b) < 1e-4]).toEqual([1, true])
  })

  test('sweeps do without diagonal entries', async () => {
    for (const A of [saddle(false), saddle(true)]) {
      await solved(A, 'chow-patel')
      await solved(A, 'chow-patel-ic')
    }
  })

  test('a singular block is named, and a Cholesky breakdown is shifted', async () => {
    const singular = dense([
      [1, 2, 0, 0],
      [3, 4, 0, 0],
      [0, 0, 1, 2],
      [0, 0, 2, 4],
    ])
    expect(await rejection(() => solved(singular, 'bilu'))).toMatchObject({
      code: 'ZERO_PIVOT',
      place: { row: 2 },
    })
    const kershaw = dense([
      [3, -2, 0, 2],
      [-2, 3, -2, 0],
      [0, -2, 3, -2],
      [2, 0, -2, 3],
    ])
    expect((await solved(kershaw, 'chow-patel-ic:8')).shift).toBe(0.256)
  })

  return solved
}
