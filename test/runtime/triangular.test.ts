import { describe, expect, test } from 'vitest'
import { gallery } from '../../index.ts'
import * as reference from '../../kernels/reference.ts'
import {
  dense,
  distance,
  fromEntries,
  ones,
  randomMatrix,
  randomVector,
  scaled,
} from '../support/matrices.ts'
import { rejection, runtimesOf } from '../support/runtimes.ts'

const runtimes = await runtimesOf(1, 2, 3, 8)
const rt = runtimes[1]

async function solveOn(runtime, A, b, options) {
  using plan = await runtime.triangular(A, options)
  await plan.solve(ones(A.rows))
  return await plan.solve(b)
}

describe('a triangular solve', () => {
  const A = dense([
    [2, 9, 0],
    [1, 4, 1],
    [0, 3, 5],
  ])

  test.each([
    [{}, [2, 9, 21]],
    [{ part: 'upper' }, [20, 11, 15]],
    [{ transpose: true }, [4, 17, 15]],
    [{ part: 'upper', transpose: true }, [2, 17, 17]],
    [{ unitDiagonal: true }, [1, 3, 9]],
    [{ by: 'columns' }, [2, 9, 21]],
  ])('with %j gives what one gets by hand', async (options, b) => {
    expect(distance(await solveOn(rt, A, Float64Array.from(b), options), [1, 2, 3])).toBeLessThan(1e-15)
  })

  test('takes a strictly lower matrix with unitDiagonal', async () => {
    const strict = fromEntries(3, [
      [1, 0, 2],
      [2, 1, -1],
    ])
    expect([...(await solveOn(rt, strict, Float64Array.of(1, 4, 1), { unitDiagonal: true }))]).toEqual([
      1, 2, 3,
    ])
  })

  test('works on sizes 0 and 1', async () => {
    expect(await solveOn(rt, dense([]), new Float64Array(0))).toHaveLength(0)
    expect([...(await solveOn(rt, dense([[4]]), Float64Array.of(2)))]).toEqual([0.5])
  })

  test('uses threads on a large grid, and none on a small one', async () => {
    expect((await rt.triangular(gallery('poisson2d:500'))).stats).toMatchObject({
      threads: 2,
      levels: 999,
      strategy: 'auto',
    })
    expect((await rt.triangular(gallery('poisson2d:20'))).stats).toMatchObject({ threads: 1, syncs: 0 })
  })

  test('reaches columns that are further than 16 bits away', async () => {
    const far = randomMatrix({ rows: 90_000, perRow: 3 })
    const b = randomVector(far.rows)
    for (const part of ['lower', 'upper']) {
      expect(distance(await solveOn(rt, far, b, { part }), reference.trsv(far, b, { part }))).toBeLessThan(
        1e-13,
      )
    }
  })

  test.each(['auto', 'race', 'syncfree-push'])(
    'under %s solves in place, and between views that overlap',
    async (strategy) => {
      const grid = gallery('poisson2d:300', { seed: 1 })
      const b = randomVector(grid.rows)
      const expected = reference.trsv(grid, b)
      using L = await rt.triangular(grid, { strategy })
      for (const room of [new Float64Array(b.length + 5), rt.vector(b.length + 5)]) {
        for (const offset of [0, 5]) {
          room.set(b)
          const x = await L.solve(room.subarray(0, b.length), room.subarray(offset, offset + b.length))
          expect(distance(x, expected)).toBeLessThan(1e-13)
        }
      }
    },
  )

  test.each([1, 2, 3, 8, 11])('takes %i right-hand sides at once', async (count) => {
    const grid = gallery('fem2d:150', { seed: 2 })
    const B = randomVector(count * grid.rows)
    for (const options of [
      {},
      { part: 'upper', strategy: 'race' },
      { strategy: 'levelset' },
      { strategy: 'levelset-push' },
    ]) {
      using T = await rt.triangular(grid, options)
      const X = await T.solveMany(B)
      for (let k = 0; k < count; k++) {
        const column = (M) => M.filter((_, index) => index % count === k)
        expect(distance(column(X), reference.trsv(grid, column(B), options))).toBeLessThan(1e-13)
      }
    }
  })

  test('takes new values, and keeps the old ones if they are refused', async () => {
    const [first, second] = [1, 2].map((seed) => gallery('poisson3d:30', { seed }))
    const b = randomVector(first.rows)
    using T = await rt.triangular(first, { transpose: true })
    await T.update(second.values)
    expect(await rejection(() => T.update(second.values.with(0, 0)))).toMatchObject({
      code: 'ZERO_PIVOT',
      place: { row: 0 },
    })
    expect(await rejection(() => T.update(second.values.with(9, NaN)))).toMatchObject({
      code: 'NOT_FINITE',
      place: { index: 9 },
    })
    expect(distance(await T.solve(b), reference.trsv(second, b, { transpose: true }))).toBeLessThan(1e-13)
  })

  test.each([
    ['a zero pivot', () => rt.triangular({ ...A, values: A.values.with(3, 0) }), 'ZERO_PIVOT', /row 1/],
    [
      'a missing pivot',
      () =>
        rt.triangular(
          dense([
            [1, 0],
            [1, 0],
          ]),
        ),
      'MISSING_PIVOT',
      /Row 1.*unitDiagonal/,
    ],
    [
      'NaN in the matrix',
      () => rt.triangular({ ...A, values: A.values.with(2, NaN) }),
      'NOT_FINITE',
      /row 1, column 0/,
    ],
    [
      'an index out of range',
      () => rt.triangular({ ...A, colIdx: A.colIdx.with(6, 3) }),
      'INDEX_OUT_OF_RANGE',
      /row 2/,
    ],
    ['a matrix that is not square', () => rt.triangular(dense([[1, 2]])), 'NOT_SQUARE', /1 x 2/],
    ['a wrong length', () => solveOn(rt, A, ones(2)), 'WRONG_LENGTH', /b has length 2/],
    ['Infinity in b', () => solveOn(rt, A, Float64Array.of(1, Infinity, 1)), 'NOT_FINITE', /b\[1\]/],
    ['overflow', () => solveOn(rt, scaled(A, 1e-10), Float64Array.of(0, 1e300, 0)), 'NOT_FINITE', /index 1/],
    ['a misspelt option', () => rt.triangular(A, { unitdiagonal: true }), 'INVALID_OPTION', /'unitDiagonal'/],
    [
      'a misspelt strategy',
      () => rt.triangular(A, { strategy: 'levelst' }),
      'INVALID_OPTION',
      /'levelset'\?/,
    ],
  ])('refuses %s by name, and the runtime goes on', async (_, action, code, message) => {
    expect(await rejection(action)).toMatchObject({ code, message: expect.stringMatching(message) })
    expect([...(await solveOn(rt, A, Float64Array.of(2, 9, 21)))]).toEqual([1, 2, 3])
  })
})
