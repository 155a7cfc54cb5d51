import { describe, expect, test } from 'vitest'
import { seededRandom } from '../../base/random.ts'
import {
  add,
  adjoint,
  blocks,
  diag,
  factor,
  fromDense,
  fromTriplets,
  gallery,
  identity,
  kron,
  lstsq,
  matmul,
  multiply,
  solve,
  transpose,
} from '../../index.ts'
import { distance, normOf, wavy } from '../support/complex.ts'

/** Full rank, with `perRow` more entries in each row. */
function randomMatrix(rows, cols, perRow, seed) {
  const random = seededRandom(seed)
  const entries = Array.from({ length: Math.max(rows, cols) }, (_, k) => [k % rows, k % cols, 3])
  for (let k = 0; k < perRow * rows; k++)
    entries.push([k % rows, Math.floor(random() * cols), random() - 0.5])
  const [rowIdx, colIdx, values] = [0, 1, 2].map((field) => entries.map((entry) => entry[field]))
  return fromTriplets({ rows, cols, rowIdx, colIdx, values })
}

/** (AᴴA)⁻¹ Aᴴ b, by Cholesky, for a well conditioned A. */
async function byNormalEquations(A, b, damp = 0) {
  const square = add(matmul(adjoint(A), A), identity(A.cols), 1, damp * damp)
  return (await solve(square, multiply(adjoint(A), b), { method: 'cholesky' })).x
}

async function shortestSolution(A, b) {
  return multiply(adjoint(A), (await solve(matmul(A, adjoint(A)), b, { method: 'cholesky' })).x)
}

const expectNear = (x, y, tolerance = 1e-10) =>
  expect(distance(x, y)).toBeLessThanOrEqual(tolerance * normOf(y))

describe.each(['auto', 'qr', 'lsmr'])('lstsq by %s', (method) => {
  const tall = randomMatrix(300, 120, 3, 1)
  const wide = randomMatrix(120, 200, 3, 2)

  test('fits a line through three points', async () => {
    const result = await lstsq(
      fromDense([
        [1, 0],
        [1, 1],
        [1, 2],
      ]),
      [6, 0, 0],
      { method },
    )
    expectNear(result.x, [5, -3])
    expect(result).toMatchObject({ converged: true, residualNorm: expect.closeTo(Math.sqrt(6), 12) })
  })

  test('solves tall, wide, damped and complex problems', async () => {
    const complex = add(tall, randomMatrix(300, 120, 2, 3), 1, [0, 1])
    for (const [A, damp] of [
      [tall, 0],
      [tall, 0.7],
      [wide, 0.7],
      [complex, 0],
    ]) {
      const b = wavy((A.dtype ? 2 : 1) * A.rows)
      const { x, converged } = await lstsq(A, b, { method, damp })
      expect(converged).toBe(true)
      expectNear(x, await byNormalEquations(A, b, damp))
    }
    expectNear((await lstsq(wide, wavy(120), { method })).x, await shortestSolution(wide, wavy(120)))
  })

  test('gives the solution of least norm where the rank is deficient', async () => {
    // The pseudoinverse of a product of full rank factors is the product of theirs.
    for (const [left, right] of [
      [tall, wide],
      [transpose(wide), transpose(tall)],
    ]) {
      const b = wavy(left.rows)
      const { x, converged, rank = 120 } = await lstsq(matmul(left, right), b, { method })
      expect({ converged, rank }).toEqual({ converged: true, rank: 120 })
      expectNear(x, await shortestSolution(right, await byNormalEquations(left, b)), 1e-9)
    }
  })

  test('takes zeros, empty matrices and extreme units', async () => {
    const empty = (rows, cols) => fromTriplets({ rows, cols, rowIdx: [], colIdx: [], values: [] })
    for (const [A, b] of [
      [empty(3, 2), [1, 2, 3]],
      [empty(0, 2), []],
      [empty(2, 0), [1, 1]],
      [tall, new Float64Array(300)],
    ])
      expect(await lstsq(A, b, { method })).toMatchObject({ x: new Float64Array(A.cols), converged: true })
    const { x } = await lstsq(
      add(tall, tall, 1e-200, 0),
      wavy(300).map((element) => element * 1e-180),
      { method },
    )
    expectNear(
      x.map((element) => element / 1e20),
      await byNormalEquations(tall, wavy(300)),
    )
  })
})

test('finds a potential from its differences on a grid, with mean zero', async () => {
  const n = 40
  const step = fromDense(
    Array.from({ length: n - 1 }, (_, i) =>
      Array.from({ length: n }, (_, j) => Number(j === i + 1) - Number(j === i)),
    ),
  )
  const gradient = blocks([[kron(step, identity(n))], [kron(identity(n), step)]])
  const mean = wavy(n * n).reduce((sum, element) => sum + element) / (n * n)
  const { x, rank } = await lstsq(gradient, multiply(gradient, wavy(n * n)), { method: 'qr' })
  expect(rank).toBe(n * n - 1)
  expectNear(
    x,
    wavy(n * n).map((element) => element - mean),
  )
})

test('finds a rank that no small diagonal entry of R shows', async () => {
  const n = 70
  const A = fromDense(
    Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => Number(j === i) - Number(j > i))),
  )
  using F = await factor(A, { kind: 'qr', ordering: 'natural' })
  expect(F.stats.rank).toBe(n - 1)
  expect(normOf(await F.solve(wavy(n)))).toBeLessThan(100)
})

test('does not overlook a column in small units', async () => {
  const A = randomMatrix(300, 120, 3, 1)
  const units = wavy(120).map((_, col) => (col % 7 ? 1 : 1e-18))
  const { x, converged } = await lstsq(matmul(A, diag(units)), wavy(300))
  expect(converged).toBe(true)
  expectNear(
    x.map((element, col) => element * units[col]),
    await byNormalEquations(A, wavy(300)),
  )
  expect((await lstsq(matmul(A, diag(units)), wavy(300), { method: 'lsmr' })).converged).toBe(false)
})

test('a QR factor solves both ways, takes new values, and agrees with LU', async () => {
  const A = randomMatrix(90, 40, 3, 4)
  using F = await factor(A, { kind: 'qr' })
  expect(F.stats).toMatchObject({ kind: 'qr', rank: 40 })
  expectNear(
    await F.solve(wavy(40), undefined, { transpose: true }),
    await shortestSolution(transpose(A), wavy(40)),
  )
  await F.update(A.values.map((value) => 2 * value))
  const twice = await F.solveMany(
    Float64Array.from([...wavy(90)].flatMap((element) => [element, 2 * element])),
  )
  expectNear(
    twice.filter((_, k) => k % 2),
    await byNormalEquations(A, wavy(90)),
  )

  for (const square of [
    gallery('fem2d:7'),
    fromDense([
      [0, 2],
      [3, 1],
    ]),
    add(randomMatrix(31, 31, 4, 5), identity(31), -1, 0),
  ]) {
    using qr = await factor(square, { kind: 'qr' })
    using lu = await factor(square, { kind: 'lu' })
    expect(qr.logDet).toEqual({ sign: lu.logDet.sign, value: expect.closeTo(lu.logDet.value, 9) })
  }
  using scaling = await factor(diag([1, 10, 1000]), { kind: 'qr' })
  expect(await scaling.rcond()).toBeCloseTo(1e-3, 6)
})

test('says what is wrong, and what has not converged', async () => {
  const A = randomMatrix(30, 12, 3, 1)
  await expect(solve(A, wavy(30))).rejects.toThrow(/use lstsq/)
  await expect(lstsq(A, wavy(12))).rejects.toMatchObject({ code: 'WRONG_LENGTH' })
  await expect(lstsq(A, wavy(30), { damp: -1 })).rejects.toMatchObject({ code: 'INVALID_OPTION' })
  expect(await lstsq(A, wavy(30), { method: 'lsmr', maxiter: 2 })).toMatchObject({
    converged: false,
    iterations: 2,
  })
})

test.each(['lsmr', 'qr'])(
  '%s gives the solution nearest to a guess, which damping makes the only one',
  async (method) => {
    const sum = fromDense([[1, 1, 0]])
    expectNear((await lstsq(sum, [4], { method, x0: [3, -1, 7] })).x, [4, 0, 7])
    expectNear((await lstsq(sum, [4], { method, x0: [3, -1, 7], damp: Math.SQRT2 })).x, [1, 1, 0])
  },
)

test('a good guess saves iterations, and a timer can abort them', async () => {
  const [A, b] = [gallery('poisson2d:40'), wavy(1600)]
  const cold = await lstsq(A, b, { method: 'lsmr', rtol: 1e-9 })
  const warm = await lstsq(A, b, { method: 'lsmr', rtol: 1e-9, x0: cold.x })
  expect([warm.converged, warm.iterations < cold.iterations / 10]).toEqual([true, true])
  await expect(lstsq(A, b, { x0: [1] })).rejects.toMatchObject({ code: 'WRONG_LENGTH' })
  const controller = new AbortController()
  const onProgress = ({ iteration }) => iteration === 2 && setTimeout(() => controller.abort())
  const options = { method: 'lsmr', signal: controller.signal, onProgress }
  await expect(lstsq(gallery('poisson2d:100'), wavy(10_000), options)).rejects.toMatchObject({
    code: 'ABORTED',
  })
})

test('the unit of a covariate does not change the other coefficients of the shortest solution', async () => {
  const [rows, groups] = [600, 30]
  const indicators = (groupOf) =>
    fromTriplets({
      rows,
      cols: groups,
      rowIdx: [...Array(rows).keys()],
      colIdx: [...Array(rows).keys()].map(groupOf),
      values: Array(rows).fill(1),
    })
  const fit = (unit) =>
    lstsq(
      blocks([
        [
          indicators((i) => i % groups),
          indicators((i) => Math.floor(i / 7) % groups),
          fromDense([...wavy(rows)].map((z) => [unit * z * z])),
        ],
      ]),
      wavy(rows),
    )
  const [plain, tiny] = [await fit(1), await fit(1e-15)]
  expect(tiny).toMatchObject({ converged: true, rank: 2 * groups })
  expectNear(tiny.x.slice(0, -1), plain.x.slice(0, -1), 1e-9)
})
