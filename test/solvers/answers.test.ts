import { describe, expect, test } from 'vitest'
import { seededRandom } from '../../base/random.ts'
import { fromDense, gallery, multiply, solve } from '../../index.ts'
import { METHODS } from '../../solvers/methods/index.ts'
import { exactResidual, laplacian, relativeError, withRowsScaled } from '../support/answers.ts'
import { fromEntries, randomVector } from '../support/matrices.ts'
import { rejection, runtimesOf } from '../support/runtimes.ts'

const [rt] = await runtimesOf(2)
const SIDE = 24
const ROWS = SIDE * SIDE
const isEdge = (row) => row < SIDE || row >= ROWS - SIDE
const line = (from, to) =>
  Float64Array.from({ length: ROWS }, (_, row) => from + ((to - from) * Math.floor(row / SIDE)) / (SIDE - 1))
const edges = (valueOf) =>
  Array.from({ length: ROWS }, (_, row) => (isEdge(row) ? [[row, row, valueOf(row)]] : [])).flat()

const UNSYMMETRIC = Object.keys(METHODS).filter((method) => !METHODS[method].needsSymmetry)
const choicesOf = (methods) => [
  {},
  ...methods.flatMap((method) =>
    METHODS[method].isStationary ? [{ method }] : ['jacobi', 'ilu0'].map((precond) => ({ method, precond })),
  ),
]

describe('a few large rows do not hide the rest', () => {
  test.each([1e8, 1e16, 1e30])('boundary values by a penalty of %d', async (penalty) => {
    const A = fromEntries(ROWS, [...laplacian(SIDE), ...edges(() => penalty)])
    for (const exact of [line(300, 400), line(0, 1)]) {
      const b = exact.map((value, row) => (isEdge(row) ? penalty * value : 0))
      for (const options of [
        ...choicesOf(Object.keys(METHODS)),
        { method: 'gmres', precond: 'ic0' },
        { precond: 'amg' },
      ]) {
        const { x, converged, backwardError } = await solve(A, b, options)
        expect({ options, converged }).toEqual({ options, converged: true })
        expect(relativeError(x, exact), JSON.stringify(options)).toBeLessThan(1e-5)
        expect(backwardError).toBeLessThanOrEqual(1e-7)
      }
    }
  })

  test.each([1e-12, 1e-6, 2e11, 1e20])('identity rows beside coefficients of %d', async (weight) => {
    const inner = laplacian(SIDE, weight).filter(([row]) => !isEdge(row))
    const A = fromEntries(ROWS, [...inner, ...edges(() => 1)])
    const exact = line(0.5, 0.4)
    const b = exact.map((value, row) => (isEdge(row) ? value : 0))
    const operator = { rows: ROWS, multiply: (x) => multiply(A, x) }
    for (const [matrix, options] of [
      ...choicesOf(UNSYMMETRIC).map((choice) => [A, choice]),
      [operator, {}],
    ]) {
      const { x, converged, tried } = await solve(matrix, b, options)
      expect({ options, converged }).toEqual({ options, converged: true })
      expect(relativeError(x, exact), JSON.stringify(options)).toBeLessThan(1e-5)
      expect(tried.length).toBeLessThanOrEqual(2)
    }
  })

  test("a Markov chain's row of ones", async () => {
    // A birth-death chain, whose stationary distribution is geometric.
    const [states, up, down] = [300, 0.99e-9, 1e-9]
    const entries = Array.from({ length: states - 1 }, (_, i) => [
      [i, i, -up - (i > 0 ? down : 0)],
      [i, i + 1, down],
      ...(i > 0 ? [[i, i - 1, up]] : []),
    ]).flat()
    const A = fromEntries(states, [
      ...entries,
      ...Array.from({ length: states }, (_, j) => [states - 1, j, 1]),
    ])
    const exact = Float64Array.from({ length: states }, (_, i) => (0.01 * 0.99 ** i) / (1 - 0.99 ** states))
    const { x, converged } = await solve(A, new Float64Array(states).with(-1, 1))
    expect([converged, relativeError(x, exact) < 1e-6]).toEqual([true, true])
  })

  test('rows scaled by 1e-12 to 1e12 never give a converged x that conditioning does not explain', async () => {
    const random = seededRandom(13)
    let solved = 0
    for (let round = 0; round < 8; round++) {
      // Their condition numbers are under 300.
      const plain = gallery(round % 2 ? 'convdiff2d:12' : 'poisson3d:6', { seed: round + 1 })
      const exact = randomVector(plain.rows, round)
      const share = [1, 0.5, 0.05, 0.95][round >> 1]
      const factors = exact.map(() => (random() < share ? 10 ** (24 * random() - 12) : 1))
      const A = withRowsScaled(plain, factors)
      for (const options of [...choicesOf(UNSYMMETRIC), { method: 'gmres', precond: 'none' }]) {
        const { x, converged } = await solve(A, multiply(A, exact), options)
        if (converged) expect(relativeError(x, exact), JSON.stringify(options)).toBeLessThan(300 * 1e-8)
        else expect(options).not.toEqual({})
        solved += Number(converged)
      }
    }
    expect(solved).toBeGreaterThan(100)
  })

  test('the backward error does not depend on the units of the rows', async () => {
    const [A, b] = [gallery('convdiff2d:10'), randomVector(100)]
    const factors = b.map((_, row) => 2 ** (((7 * row) % 61) - 30))
    const options = { method: 'sor', maxiter: 200, rtol: 0, omega: 0.1 }
    const plain = await solve(A, b, options)
    const scaled = await solve(
      withRowsScaled(A, factors),
      b.map((value, row) => value * factors[row]),
      options,
    )
    const sizes = multiply({ ...A, values: A.values.map(Math.abs) }, new Float64Array(100).fill(1))
    const largest = Math.max(...plain.x.map(Math.abs))
    const errors = multiply(A, plain.x).map(
      (y, i) => Math.abs(b[i] - y) / (sizes[i] * largest + Math.abs(b[i])),
    )
    expect(plain.backwardError / Math.max(...errors)).toBeCloseTo(1, 6)
    expect(scaled.backwardError / plain.backwardError).toBeCloseTo(1, 6)
  })
})

describe('the rounding floor', () => {
  const A = fromEntries(ROWS, [...laplacian(SIDE), ...Array.from({ length: ROWS }, (_, i) => [i, i, 1e-10])])
  const b = randomVector(ROWS).map((value) => 1 + value)

  test('ends a solve at once, as converged unless rtol was named', async () => {
    for (const [options, converged] of [
      [{}, true],
      [{ rtol: 1e-8 }, false],
      [{ rtol: 1e-20 }, false],
    ]) {
      const result = await solve(A, b, options)
      expect(result).toMatchObject({ reason: 'rounding', converged })
      expect(result.tried.length).toBeLessThanOrEqual(2)
      expect(result.residual / exactResidual(A, result.x, b)).toBeCloseTo(1, 6)
    }
  })

  test('does not spoil a solver, and nor does any other miss', async () => {
    const B = gallery('convdiff2d:40')
    using solver = await rt.solver(B)
    const rhs = new Float64Array(B.rows).fill(1)
    const first = await solver.solve(rhs)
    for (const limits of [{ rtol: 1e-17 }, { rtol: 0 }, { rtol: 1e-30, maxiter: 70 }]) {
      expect((await solver.solve(rhs, limits)).converged).toBe(false)
      expect((await solver.solve(rhs)).iterations).toBeLessThanOrEqual(first.iterations)
    }
  })
})

describe('pure Neumann problems', () => {
  const shiftedBy = (offset) =>
    laplacian(SIDE, 1 + offset).map(([i, j, value]) => [i + offset, j + offset, value])
  // Two grids, a pair of nodes, and a node alone.
  const pair = [0, 1].flatMap((i) => [0, 1].map((j) => [2 * ROWS + i, 2 * ROWS + j, i === j ? 1 : -1]))
  const cases = [
    ['connected', fromEntries(ROWS, laplacian(SIDE)), [0, ROWS]],
    ['in two parts', fromEntries(2 * ROWS, [0, ROWS].flatMap(shiftedBy)), [0, ROWS, 2 * ROWS]],
    [
      'in four',
      fromEntries(2 * ROWS + 3, [...[0, ROWS].flatMap(shiftedBy), ...pair]),
      [0, ROWS, 2 * ROWS, 2 * ROWS + 2, 2 * ROWS + 3],
    ],
  ]

  test.each(cases)('%s: x is the least-squares solution of least norm', async (_, A, starts) => {
    const exact = randomVector(A.rows)
    const offRange = new Float64Array(A.rows)
    for (let part = 0; part + 1 < starts.length; part++) {
      const own = exact.subarray(starts[part], starts[part + 1])
      const mean = own.reduce((sum, value) => sum + value) / own.length
      own.forEach((value, i) => (own[i] = value - mean))
      offRange.fill(part === 1 ? -500 : 2, starts[part], starts[part + 1])
    }
    const consistent = multiply(A, exact)
    const unit = Math.hypot(...consistent) / Math.hypot(...offRange)
    const choices = [
      {},
      { method: 'cg', precond: 'none' },
      { method: 'gmres', precond: 'none', restart: 100 },
    ]
    for (const off of [0, 5e-9, 1e-6, 1e-2]) {
      for (const options of A.rows > 2 * ROWS ? [{}] : choices) {
        const b = consistent.map((value, row) => value + off * unit * offRange[row])
        const { x, reason, residual } = await solve(A, b, options)
        expect(reason).toBe(off < 1e-8 ? 'converged' : 'inconsistent')
        expect(residual).toBeLessThan(Math.max(1e-8, 1.001 * off))
        expect(relativeError(x, exact)).toBeLessThan(1e-3)
      }
    }
  })
})

test('a part whose rows balance does not float if other rows read from it', async () => {
  const A = fromDense([
    [1, -1, 0],
    [-1, 1, 0],
    [1, 1, 1],
  ])
  const { x, converged } = await solve(A, [1, -1, 5])
  expect([converged, relativeError(multiply(A, x), [1, -1, 5]) < 1e-8]).toEqual([true, true])
})

describe('x', () => {
  const grid = gallery('poisson2d:20')
  const b = new Float64Array(grid.rows).fill(1)

  test('is the best seen, and never worse than the start', async () => {
    // Singular, but with no constant null vector, so CG nears the least residual and then runs away.
    const sides = randomVector(ROWS).map((value) => 2 + value)
    const A = fromEntries(
      ROWS,
      laplacian(SIDE).map(([i, j, value]) => [i, j, sides[i] * sides[j] * value]),
    )
    const rhs = multiply(A, randomVector(ROWS, 2)).map((value, row) => value + 1e-5 / sides[row])
    const result = await solve(A, rhs, { method: 'cg', precond: 'jacobi', maxiter: 1000 })
    expect(result.converged).toBe(false)
    expect(Math.max(...result.history.slice(0, 125))).toBeGreaterThan(10)
    expect(exactResidual(A, result.x, rhs)).toBeLessThan(1.01 * Math.min(...result.history.slice(0, 125)))
    for (const maxiter of [1, 2, 3, 5])
      expect((await solve(grid, b, { method: 'cg', precond: 'none', maxiter })).residual).toBeLessThanOrEqual(
        1,
      )
  })

  test.each([1e12, 1e300])('does not start from an x0 of %d, which is worse than none', async (size) => {
    const x0 = randomVector(grid.rows).map((value) => size * value)
    expect((await solve(grid, b, { x0 })).x).toEqual((await solve(grid, b)).x)
  })

  test('is an error outside the range of a double, and right near its ends', async () => {
    const A = (size) =>
      fromDense([
        [2 * size, size],
        [0, size],
      ])
    for (const size of [1e-200, 1e200])
      expect((await rejection(() => solve(A(size), [3 / size, 1 / size]))).code).toBe('OUT_OF_RANGE')
    for (const size of [1e-300, 1e300]) {
      for (const options of [{}, { method: 'gmres', precond: 'none' }])
        expect(relativeError((await solve(A(size), [3, 1], options)).x, [1 / size, 1 / size])).toBeLessThan(
          1e-14,
        )
    }
  })
})

test('symmetry is judged by the scale of the rows', async () => {
  const withCorner = (above, below) =>
    fromDense([
      [4e11, -1e11, above],
      [-1e11, 4e11, -1e11],
      [below, -1e11, 4e11],
    ])
  for (const A of [withCorner(3e-5, -1e-5), withCorner(3e-5, 0)])
    expect(relativeError((await solve(A, [3e11, 2e11, 3e11], { method: 'cg' })).x, [1, 1, 1])).toBeLessThan(
      1e-12,
    )
  const penalised = fromDense([
    [1e30, -1],
    [-2, 4],
  ])
  expect((await rejection(() => solve(withCorner(1, 0), [1, 1, 1], { method: 'cg' }))).code).toBe(
    'NOT_SYMMETRIC',
  )
  expect((await rejection(() => solve(penalised, [1, 1], { method: 'cg' }))).code).toBe('NOT_SYMMETRIC')
})

test("precision: 'double' leaves large incomplete factors unrounded", async () => {
  // The fill that IC(0) drops is far below the rounding of a float, so unrounded factors are all but exact.
  const grid = gallery('poisson2d:160', { seed: 1 })
  const diagonal = randomVector(grid.rows).map((value) => 1e7 * (3 + value))
  const A = { ...grid, values: grid.values.slice() }
  diagonal.forEach((value, row) => (A.values[A.colIdx.indexOf(row, A.rowPtr[row])] = value))
  const options = { method: 'cg', precond: 'ic0', maxiter: 1, rtol: 0 }
  expect((await solve(A, diagonal, options)).residual).toBeGreaterThan(1e-9)
  expect((await solve(A, diagonal, { ...options, precision: 'double' })).residual).toBeLessThan(1e-13)
})
