/* All the loops and plans that use the values of a matrix see the same ones. */
import { afterAll, describe, expect, test } from 'vitest'
import { createHostedRuntime } from '../../api/hosted/index.ts'
import { Dag, gallery, loops, multiply } from '../../index.ts'
import { dense, distance, ones, randomVector, scaled } from '../support/matrices.ts'
import { rejection, runtimesOf } from '../support/runtimes.ts'

const [alone, local] = await runtimesOf(1, 3)
const hosted = await createHostedRuntime({ threads: 2 })
afterAll(() => hosted.close())

const T = dense([
  [4, 0],
  [2, 5],
])
const zerosLike = (A) => ({ ...A, values: new Float64Array(A.values.length) })

describe.each([
  ['a runtime', local],
  ['a hosted runtime', hosted],
])('on %s', (_, rt) => {
  test('values that are written as a vector are ready before a product, and kept until it ends', async () => {
    const K = gallery('poisson2d:120', { seed: 1 })
    const [A, x, y] = [zerosLike(K), randomVector(K.rows), new Float64Array(K.rows)]
    const form = (factor) => loops.axpby(factor, K.values, 0, K.values, A.values)
    for (const strategy of ['auto', 'ico']) {
      using plan = await rt.plan([form(3), loops.spmv(A, x, y), form(0)], { strategy })
      await plan.run()
      expect(distance(y, multiply(scaled(K, 3), x))).toBeLessThan(1e-14)
    }
  })

  test('an update reaches the kernels and the vector loops that read the values, and not the caller', async () => {
    const [y, copy, square] = [2, 3, 1].map((length) => new Float64Array(length))
    const kernel = (k, { values, copy }) => (copy[k] = values[k])
    const args = { values: T.values, copy }
    using plan = await rt.plan([
      loops.spmv(T, ones(2), y),
      loops.custom({ dag: Dag.fromEdges(3, [], []), kernel, args, reads: { values: 'own' } }),
      loops.dot(T.values, T.values, square),
    ])
    await plan.update([1, 2, 3])
    await plan.run()
    expect([y, copy, square, T.values].map((v) => [...v])).toEqual([[1, 5], [1, 2, 3], [14], [4, 2, 5]])
  })

  test('an update is refused if a loop reads the values through another view', async () => {
    const [y, norm] = [2, 1].map((length) => new Float64Array(length))
    using plan = await rt.plan([loops.spmv(T, ones(2), y), loops.norm(T.values.subarray(1), norm)])
    expect((await rejection(() => plan.update([1, 2, 3]))).message).toMatch('through another array')
  })

  test('a matrix with unsorted rows takes new values in its own order', async () => {
    const A = {
      rows: 2,
      cols: 2,
      rowPtr: [0, 1, 4],
      colIdx: [0, 1, 0, 1],
      values: Float64Array.of(1, 1, 1, 1),
    }
    const [x, y] = [2, 2].map((length) => new Float64Array(length))
    using plan = await rt.plan([loops.trsv(A, [2, 11], x), loops.spmv(A, ones(2), y)])
    using triangle = await rt.triangular(A)
    await plan.update([2, 1, 3, 3])
    await triangle.update([2, 1, 3, 3])
    await plan.run()
    expect([x, y, await triangle.solve([2, 11])].map((v) => [...v])).toEqual([
      [1, 2],
      [2, 7],
      [1, 2],
    ])
    await plan.update([1, 2, 0, 3], A)
    await plan.run()
    expect([...y]).toEqual([1, 5])
    const writing = [loops.axpby(2, A.values, 0, A.values), loops.spmv(A, x, y)]
    expect((await rejection(() => rt.plan(writing))).message).toMatch('fromCsr')
  })

  test.each([
    ['this runtime', rt],
    ['another runtime', alone],
  ])('a plan and a triangle follow a factor that %s writes, even before its first run', async (_, writer) => {
    const [L, x] = [zerosLike(T), new Float64Array(2)]
    using factorise = await writer.plan([loops.ic0(T, L)])
    using substitute = await rt.plan([loops.trsv(L, [2, 5], x)])
    using triangle = await rt.triangular(L)
    const solutions = async () => [
      await substitute.run().then(() => [...x]),
      [...(await triangle.solve([2, 5]))],
    ]
    expect((await rejection(solutions)).code).toBe('ZERO_PIVOT')
    await factorise.run()
    expect(await solutions()).toEqual([
      [1, 2],
      [1, 2],
    ])
    await factorise.update([16, 8, 20])
    await factorise.run()
    expect(await solutions()).toEqual([
      [0.5, 1],
      [0.5, 1],
    ])
    // An update holds until the factor is written again, also if it comes before the last one was taken.
    await factorise.run()
    await Promise.all([substitute.update([1, 0, 1]), triangle.update([1, 0, 1])])
    expect(await solutions()).toEqual([
      [2, 5],
      [2, 5],
    ])
  })

  test('a factor that was cleared waits for its next run, as a new one does', async () => {
    const [L, x] = [zerosLike(T), new Float64Array(2)]
    using factorise = await rt.plan([loops.ic0(T, L)])
    await factorise.run()
    L.values.fill(0)
    using substitute = await rt.plan([loops.trsv(L, [2, 5], x)])
    await factorise.run()
    await substitute.run()
    expect([...x]).toEqual([1, 2])
  })

  test('calls that are not awaited see the factor of the run before them', async () => {
    const L = zerosLike(T)
    using factorise = await rt.plan([loops.ic0(T, L)])
    using triangle = await rt.triangular(L)
    const [, x] = await Promise.all([factorise.run(), triangle.solve([2, 5])])
    expect([...x]).toEqual([1, 2])
  })

  test('a plan notices a write through a view of some of its values, or of more', async () => {
    const all = Float64Array.of(0, 4, 2, 5)
    const [A, y] = [{ ...T, values: all.subarray(1) }, new Float64Array(2)]
    using product = await rt.plan([loops.spmv(A, ones(2), y)])
    for (const [view, expected] of [
      [all.subarray(3), [4, 12]],
      [all, [8, 24]],
    ]) {
      using double = await rt.plan([loops.axpby(2, view, 0, view)])
      await double.run()
      await product.run()
      expect([...y]).toEqual(expected)
    }
  })
})

describe('a released vector', () => {
  const settled = () => alone.plan([]).then((plan) => plan.dispose())

  test('leaves no history to the next one at its address', async () => {
    const [x, addresses] = [new Float64Array(2), new Set()]
    for (let round = 0; round < 3; round++) {
      const L = { ...T, values: alone.vector(3) }
      addresses.add(L.values.byteOffset)
      const plans = [
        await alone.plan([loops.ic0(T, L)]),
        await alone.plan([loops.trsv(L, [2, 5], x.fill(0))]),
      ]
      for (const plan of plans) await plan.run()
      expect([...x]).toEqual([1, 2])
      for (const plan of plans) plan.dispose()
      alone.release(L.values)
      await settled()
    }
    expect(addresses.size).toBe(1)
  })

  test('is not read for a factor that was never taken, and one that was taken outlives it', async () => {
    const [L, x] = [{ ...T, values: alone.vector(3) }, new Float64Array(2)]
    using factorise = await alone.plan([loops.ic0(T, L)])
    using early = await alone.plan([loops.trsv(L, [2, 5], x)])
    using late = await alone.plan([loops.trsv(L, [2, 5], x)])
    using triangle = await alone.triangular(L)
    await factorise.run()
    await early.run()
    alone.release(L.values)
    await settled()
    for (const use of [() => late.run(), () => triangle.solve([2, 5])])
      expect((await rejection(use)).code).toBe('DISPOSED')
    x.fill(0)
    await early.run()
    expect([...x]).toEqual([1, 2])
  })
})
