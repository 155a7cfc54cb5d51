import { describe, expect, test } from 'vitest'
import { createRuntime, gallery, loops, registerStrategy, strategies } from 'sparseloom'
import '../../examples/strategy/slabs.js'
import { featuresOf, ranking } from '../../dag/schemes/selector.ts'
import { nameOf, spaceOf } from '../../dag/schemes/scheme.ts'
import { triangleGraph } from '../../dag/triangle.ts'
import { seededRandom } from '../../base/random.ts'
import { search } from '../../runtime/tuning/search.ts'
import storedTuning from './tuning-v1.json'

const A = gallery('fem2d:40', { seed: 3 })
const b = Float64Array.from({ length: A.rows }, (_, row) => Math.sin(row))
const solveWith = async (rt, options) => (await rt.triangular(A, options)).solve(b)
const refusal = (code, words) => ({ code, message: expect.stringContaining(words) })

test('every scheme gives the bits of the serial solve', async () => {
  await using rt = await createRuntime({ threads: 2 })
  const expected = await solveWith(rt, { strategy: 'serial' })
  const random = seededRandom(5)
  for (let trial = 0; trial < 60; trial++) {
    const fields = Object.entries(spaceOf('cpu')).map(([key, all]) => [
      key,
      all[Math.floor(random() * all.length)],
    ])
    const strategy = nameOf(Object.fromEntries(fields))
    expect(await solveWith(rt, { strategy }), strategy).toEqual(expected)
  }
  await expect(solveWith(rt, { strategy: 'scheme:row=3' })).rejects.toMatchObject(
    refusal('INVALID_OPTION', "'rows'"),
  )
})

describe('tune', () => {
  test('climbs to the best scheme, and tries none twice', async () => {
    const tried = []
    const wanted = ['rows=32,', 'width=512', 'locality', 'order=level']
    const timeOf = async (name) => (
      tried.push(name),
      5 - wanted.filter((field) => name.includes(field)).length
    )
    const timings = await search(timeOf, ['auto'], 'cpu', (count) => count < 400)
    expect(Math.min(...timings.map(({ ms }) => ms))).toBe(1)
    expect(new Set(tried).size).toBe(400)
  })

  test('keeps the fastest, as JSON that loads for this pattern only', async () => {
    await using rt = await createRuntime({ threads: 2 })
    const { tuning, stats } = await rt.triangular(A, { strategy: 'tune', tuneMs: 300 })
    expect(stats.strategy).toBe(tuning.timings.toSorted((a, b) => a.ms - b.ms)[0].strategy)
    const stored = JSON.parse(JSON.stringify(tuning))
    expect((await rt.triangular(A, { tuning: stored })).stats.strategy).toBe(stats.strategy)
    const refused = [
      [gallery('poisson2d:40'), { tuning: stored }, 'another pattern'],
      [A, { tuning: stored, part: 'upper' }, 'another triangle'],
      [A, { tuning: { ...stored, version: 2 } }, 'version 2'],
      [A, { tuning: 'tuning.json' }, 'parsed JSON'],
      [A, { tuning: stored, strategy: 'serial' }, 'not both'],
    ]
    for (const [matrix, options, words] of refused)
      await expect(rt.triangular(matrix, options)).rejects.toMatchObject(refusal('INVALID_OPTION', words))
  })

  test('loads a stored tuning of version 1', async () => {
    await using rt = await createRuntime({ threads: 2 })
    const L = await rt.triangular(gallery('poisson2d:20'), { tuning: storedTuning })
    expect(L.stats.strategy).toBe(storedTuning.strategy)
  })

  test('reports a bad matrix as any strategy does', async () => {
    await using rt = await createRuntime({ threads: 1 })
    const singular = { ...A, values: A.values.map(() => 0) }
    await expect(rt.triangular(singular, { strategy: 'tune' })).rejects.toMatchObject({ code: 'ZERO_PIVOT' })
  })
})

describe('select', () => {
  test('ranks by the losses of the nearest samples', () => {
    const [small, large] = ['poisson2d:5', 'poisson2d:90'].map((name) =>
      featuresOf(triangleGraph(gallery(name), 'lower')),
    )
    const samples = [
      { features: small, losses: [0, 1] },
      { features: large, losses: [1, 0] },
    ]
    const training = { strategies: ['first', 'second'], samples }
    expect([small, large].map((features) => ranking(features, training)[0])).toEqual(['first', 'second'])
  })

  test('names its pick, which solves', async () => {
    await using rt = await createRuntime({ threads: 2 })
    const L = await rt.triangular(A, { strategy: 'select' })
    expect(L.stats.strategy).not.toBe('select')
    expect(await L.solve(b)).toEqual(await solveWith(rt, { strategy: L.stats.strategy }))
  })
})

test('auto inspects for many runs, and not for one', async () => {
  await using rt = await createRuntime({ threads: 2 })
  const large = gallery('poisson3d:40')
  const [x, y] = [rt.vector(large.rows), rt.vector(large.rows)]
  for (const make of [
    (options) => rt.triangular(large, options),
    (options) => rt.plan([loops.trsv(large, x, y)], options),
  ]) {
    expect((await make({ expectedRuns: 1 })).stats.threads).toBe(1)
    expect((await make({ expectedRuns: 10_000 })).stats.threads).toBe(2)
  }
})

describe("a user's strategy", () => {
  test('is listed, and runs in a triangular solve and in a solver', async () => {
    await using rt = await createRuntime({ threads: 2 })
    expect(strategies().at(-1)).toMatchObject({ name: 'slabs', backends: ['cpu'] })
    expect(await solveWith(rt, { strategy: 'slabs' })).toEqual(await solveWith(rt, { strategy: 'serial' }))
    const solver = await rt.solver(A, { strategy: 'slabs', precond: 'ic0' })
    expect((await solver.solve(b)).converged).toBe(true)
  })

  const all = (size) => Array.from({ length: size }, (_, node) => node)
  test.each([
    ['backwards', ({ size }) => [{ thread: 0, nodes: all(size).reverse() }]],
    ['late', ({ size }) => [all(size).slice(9), all(9)].map((nodes, thread) => ({ thread, nodes }))],
    ['short', ({ size }) => [{ thread: 0, nodes: all(size - 1) }]],
    ['twice', ({ size }) => [0, 1].map((thread) => ({ thread, nodes: all(size) }))],
    ['beyond', ({ size }) => [{ thread: 0, nodes: all(size + 1) }]],
    ['threadless', ({ size }) => [{ thread: 2, nodes: all(size) }]],
    ['nothing', () => undefined],
  ])('is refused by the checker: %s', async (name, schedule) => {
    await using rt = await createRuntime({ threads: 2 })
    registerStrategy({ name, schedule })
    await expect(solveWith(rt, { strategy: name })).rejects.toMatchObject({ code: 'INVALID_SCHEDULE' })
  })

  test('cannot take a name that is in use', () => {
    expect(() => registerStrategy({ name: 'auto', schedule: () => [] })).toThrow(/already/)
  })
})
