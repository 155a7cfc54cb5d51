import { Graph } from '@dagrejs/graphlib'
import { afterAll, describe, expect, test } from 'vitest'
import { createHostedRuntime } from '../../api/hosted/index.ts'
import { createRuntime, Dag, loops, strategies } from '../../index.ts'
import { dense } from '../support/matrices.ts'
import { rejection, runtimesOf } from '../support/runtimes.ts'

const [local] = await runtimesOf(1)
const hosted = await createHostedRuntime({ threads: 1 })
afterAll(() => hosted.close())

const A = dense([
  [2, 0],
  [1, 4],
])
const [x, y, s] = [2, 2, 1].map((length) => new Float64Array(length))
const EXTRA = { transpose: true }

async function expectRefused(calls) {
  for (const call of calls) {
    const { code, message } = await rejection(call)
    expect([code, message], String(call)).toEqual([
      'INVALID_ARGUMENT',
      expect.stringMatching('no further argument'),
    ])
  }
}

describe.each([
  ['a runtime', local],
  ['a hosted runtime', hosted],
])('on %s', (_, rt) => {
  test('a triangle takes any array of numbers as b', async () => {
    using T = await rt.triangular(A)
    for (const b of [[4, 10], Float32Array.of(4, 10), Int32Array.of(4, 10)])
      expect([...(await T.solve(b))]).toEqual([2, 2])
    expect(await T.solve([2, 5], x)).toBe(x)
    expect([...x]).toEqual([1, 1])
    expect([...(await T.solveMany([2, 4, 5, 6]))]).toEqual([1, 2, 1, 1])
    const codes = []
    for (const b of [[1], [1, '2'], [1, NaN], 7]) codes.push((await rejection(() => T.solve(b))).code)
    expect(codes).toEqual(['WRONG_LENGTH', 'NOT_FINITE', 'NOT_FINITE', 'INVALID_ARGUMENT'])
  })

  test('a loop reads a plain b as it is at each run', async () => {
    const b = [2, 5]
    using plan = await rt.plan([loops.trsv(A, b, x), loops.gaussSeidel(A, b, y)])
    await plan.run()
    expect([...x, ...y]).toEqual([1, 1, 1, 1])
    b[1] = 13
    await plan.run()
    expect([...x, ...y]).toEqual([1, 3, 1, 3])
    b.pop()
    expect((await rejection(() => plan.run())).code).toBe('WRONG_LENGTH')
  })

  test('an extra argument is an error', async () => {
    using T = await rt.triangular(A)
    using plan = await rt.plan([loops.spmv(A, x, y)])
    await expectRefused([
      () => rt.triangular(A, {}, EXTRA),
      () => rt.plan([], {}, EXTRA),
      () => rt.solver(A, {}, EXTRA),
      () => rt.factor(A, {}, EXTRA),
      () => rt.close(EXTRA),
      () => T.solve(x, y, EXTRA),
      () => T.solveMany(x, y, EXTRA),
      () => T.update(A.values, A),
      () => T.dispose(EXTRA),
      () => plan.run({}, EXTRA),
      () => plan.update(A.values, A, EXTRA),
    ])
  })
})

test('an extra argument to a loop, a graph or the making of a runtime is an error', async () => {
  const [dag, B] = [Dag.fromEdges(2, [0], [1]), { ...A, values: A.values.slice() }]
  using solver = await hosted.solver(A)
  await expectRefused([
    () => loops.axpby(1, x, 1, y, y, EXTRA),
    () => loops.custom({ dag, kernel() {} }, EXTRA),
    () => loops.dot(x, y, s, EXTRA),
    () => loops.gaussSeidel(A, x, y, {}, EXTRA),
    () => loops.ic0(A, B, EXTRA),
    () => loops.ilu0(A, B, EXTRA),
    () => loops.norm(x, s, 1),
    () => loops.scalar(s, '1', {}, EXTRA),
    () => loops.scale(A, x, B, y),
    () => loops.spmv(A, x, y, {}, EXTRA),
    () => loops.trsv(A, x, y, {}, EXTRA),
    () => loops.norm(x, s).on('cpu', 'gpu'),
    () => Dag.fromEdges(2, [0], [1], [5]),
    () => Dag.fromGraphlib(new Graph(), EXTRA),
    () => dag.toGraphlib(EXTRA),
    () => strategies('gpu'),
    () => local.vector(3, 1),
    () => local.release(local.vector(1), local.vector(1)),
    () => createRuntime({}, EXTRA),
    () => createHostedRuntime({}, EXTRA),
    () => hosted.solve(A, x, {}, EXTRA),
    () => solver.solve(x, {}, EXTRA),
    () => solver.update(A.values, A),
  ])
})

test('the index and the array that map passes are no extra arguments', () => {
  expect([2, 3].map(local.vector, local).map(({ length }) => length)).toEqual([2, 3])
})
