import { createRuntime, factor, fromDense, gallery, multiply, transpose } from 'sparseloom'
import { createHostedRuntime } from 'sparseloom/hosted'
import { describe, expect, test } from 'vitest'
import { distance, knownSolution, mapped, matrixOf, randomMatrix } from './support.ts'

const shifted = (A, shift) => mapped(A, (row, col, value) => (row === col ? value - shift : value))

test('a small matrix, by hand', async () => {
  using F = await factor(
    fromDense([
      [0, 2, 0],
      [1, 0, 0],
      [0, 1, 4],
    ]),
  )
  expect([...(await F.solve([4, 1, 14]))]).toEqual([1, 2, 3])
  expect([...(await F.solve([2, 5, 12], undefined, { transpose: true }))]).toEqual([1, 2, 3])
  expect([...(await F.solveMany(Float64Array.of(4, 2, 1, 1, 14, 5)))]).toEqual([1, 1, 2, 1, 3, 1])
  expect(
    (
      await F.solveMany([
        [4, 1, 14],
        [2, 1, 5],
      ])
    ).map((x) => [...x]),
  ).toEqual([
    [1, 2, 3],
    [1, 1, 1],
  ])
  expect([F.stats.kind, F.inertia, F.logDet.sign]).toEqual(['lu', undefined, -1])
  expect(F.logDet.value).toBeCloseTo(Math.log(8), 14)
  expect(await F.rcond()).toBeCloseTo(1 / 4, 14)
})

test('an empty matrix has an empty solution', async () => {
  for (const kind of ['auto', 'lu'] as const) {
    using F = await factor(matrixOf(0, []), { kind })
    expect([await F.solve([]), F.logDet]).toEqual([new Float64Array(0), { sign: 1, value: 0 }])
  }
})

describe('the same bits on 1 to 8 threads', () => {
  test.each([
    ['cholesky', gallery('elasticity3d:9', { seed: 1 })],
    ['ldlt', shifted(gallery('poisson3d:20'), 5.99)],
    ['lu', randomMatrix('lu', 2000, 3, 1)],
  ])('%s', async (kind, A) => {
    const b = multiply(A, knownSolution(A.rows))
    const solutions = []
    for (const threads of [1, 2, 3, 8]) {
      await using rt = await createRuntime({ threads })
      const F = await rt.factor(A, { ordering: 'nd' })
      await F.update(A.values)
      expect(F.stats.kind).toBe(kind)
      solutions.push(await F.solve(b, undefined, { refine: false }))
    }
    expect(distance(solutions[0], knownSolution(A.rows))).toBeLessThan(1e-6)
    for (const x of solutions) expect(distance(x, solutions[0])).toBe(0)
  })
})

test('updates go from definite to indefinite to unsymmetric, and recover from a singular one', async () => {
  const A = gallery('poisson2d:30')
  using F = await factor(A)
  const skewed = mapped(A, (row, col, value) => (row < col ? 0.5 * value : value))
  for (const [B, kind] of [
    [shifted(A, 1), 'ldlt'],
    [shifted(A, -1), 'cholesky'],
    [shifted(A, 4.1), 'ldlt'],
    [skewed, 'lu'],
  ]) {
    await expect(F.update(new Float64Array(A.values.length))).rejects.toMatchObject({ code: 'ZERO_PIVOT' })
    await expect(F.solve(knownSolution(A.rows))).rejects.toThrow('last update')
    expect([F.inertia, F.logDet.value, F.stats.entries]).toEqual([undefined, NaN, 0])
    await F.update(B.values)
    expect(F.stats.kind).toBe(kind)
    const x = await F.solve(multiply(transpose(B), knownSolution(A.rows)), undefined, { transpose: true })
    expect(distance(x, knownSolution(A.rows))).toBeLessThan(1e-10)
  }
})

test('the condition estimate of a second difference is its known condition number', async () => {
  const entries = Array.from({ length: 99 }, (_, i) => [
    [i, i, 2],
    ...(i
      ? [
          [i, i - 1, -1],
          [i - 1, i, -1],
        ]
      : []),
  ])
  using F = await factor(matrixOf(99, entries.flat()))
  expect(1 / (await F.rcond())).toBeCloseTo(100 ** 2 / 2, 6)
})

test.each([
  [
    fromDense([
      [1, 2],
      [2, 1],
    ]),
    { kind: 'cholesky' },
    'NOT_POSITIVE_DEFINITE',
    /row \d/,
  ],
  [
    fromDense([
      [1, 0],
      [0, -1],
    ]),
    { kind: 'cholesky' },
    'NOT_POSITIVE_DEFINITE',
    /row 1/,
  ],
  [
    fromDense([
      [1, 2],
      [3, 1],
    ]),
    { kind: 'ldlt' },
    'NOT_SYMMETRIC',
    /row 1, column 0/,
  ],
  [
    fromDense([
      [1, 2],
      [0, 0],
    ]),
    {},
    'MISSING_PIVOT',
    /row 1/,
  ],
  [
    fromDense([
      [1, 0],
      [0, 0],
    ]),
    {},
    'ZERO_PIVOT',
    /row 1/,
  ],
  [
    fromDense([
      [1, 2, 3],
      [4, 5, 6],
      [7, 8, 9],
    ]),
    {},
    'ZERO_PIVOT',
    /singular/,
  ],
  [fromDense([[1, 2]]), {}, 'NOT_SQUARE', /1 x 2/],
  [fromDense([[1]]), { kind: 'cholesy' }, 'INVALID_OPTION', /cholesky/],
  [gallery('poisson3d:60'), { ordering: 'natural' }, 'OUT_OF_MEMORY', /would need 5\.\d+ GiB/],
])('bad matrix %# is refused', async (A, options, code, message) => {
  await expect(factor(A, options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) })
})

test('bad vectors are refused, and a factor that is disposed of says so', async () => {
  const F = await factor(
    fromDense([
      [1e-300, 0],
      [0, 1],
    ]),
  )
  await expect(F.solve([1])).rejects.toMatchObject({ code: 'WRONG_LENGTH' })
  await expect(F.solve([1, NaN])).rejects.toMatchObject({ code: 'NOT_FINITE' })
  await expect(F.solve([1e300, 1])).rejects.toMatchObject({ code: 'OUT_OF_RANGE' })
  await expect(F.update([1])).rejects.toMatchObject({ code: 'WRONG_LENGTH' })
  F.dispose()
  await expect(F.solve([1, 1])).rejects.toMatchObject({ code: 'DISPOSED' })
})

test.each([
  [1, 'analyse'],
  [1, 'factor'],
  [2, 'analyse'],
  [2, 'factor'],
])('on %i threads, an abort in phase %s leaves the runtime sound', async (threads, phase) => {
  await using rt = await createRuntime({ threads })
  const controller = new AbortController()
  const onProgress = (progress) => progress.phase === phase && controller.abort()
  const made = rt.factor(gallery('poisson3d:32'), { signal: controller.signal, onProgress })
  await expect(made).rejects.toMatchObject({ code: 'ABORTED' })
  const A = gallery('poisson3d:14')
  const x = await (await rt.factor(A)).solve(multiply(A, knownSolution(A.rows)))
  expect(distance(x, knownSolution(A.rows))).toBeLessThan(1e-13)
})

test('a hosted factor solves, updates and fails as a local one does', async () => {
  await using host = await createHostedRuntime({ threads: 2 })
  const A = gallery('poisson3d:12')
  const B = shifted(A, 0.5)
  using local = await factor(B)
  using F = await host.factor(A)
  await F.update(B.values)
  const b = knownSolution(A.rows)
  const [x, X] = [new Float64Array(A.rows), [new Float64Array(A.rows)]]
  expect(await F.solve(b, x)).toBe(x)
  expect(await F.solveMany([b], X, { transpose: true })).toBe(X)
  expect([x, X[0], await F.solveMany(b)]).toEqual(new Array(3).fill(await local.solve(b)))
  expect([F.inertia, F.logDet, await F.rcond()]).toEqual([local.inertia, local.logDet, await local.rcond()])
  await expect(F.update(B.values.map(() => NaN))).rejects.toMatchObject({ code: 'NOT_FINITE' })
  expect([F.inertia, F.logDet.value]).toEqual([undefined, NaN])
  await expect(F.solve(b)).rejects.toThrow('last update')
  await expect(host.factor(B, { kind: 'cholesky' })).rejects.toMatchObject({ code: 'NOT_POSITIVE_DEFINITE' })
  await expect(host.factor(A, { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'ABORTED' })
})
