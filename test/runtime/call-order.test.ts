import { describe, expect, test } from 'vitest'
import { gallery, solve } from '../../index.ts'
import { CallQueue } from '../../runtime/call-queue.ts'
import { runtimesOf } from '../support/runtimes.ts'

const [rt] = await runtimesOf(1)
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const A = gallery('poisson2d:8')
const b = new Float64Array(A.rows).fill(1)

test("calls keep their order while a user's function is awaited, and that function sees none of the later ones", async () => {
  using L = await rt.triangular(A)
  const seen = new Set()
  const precond = async (r) => {
    await sleep(1)
    seen.add((await L.solve(b))[0])
    return r
  }
  using solver = await rt.solver(A, { method: 'cg', precond })
  const calls = [solver.solve(b), L.update(A.values.map((value) => 2 * value))]
  await sleep(3)
  expect((await L.solve(b))[0]).toBe(1 / 8)
  await Promise.all(calls)
  expect([...seen]).toEqual([1 / 4])
})

test('solve() may be called from a function that solve() calls', async () => {
  const precond = async (r) => (await sleep(0), (await solve(A, r)).x)
  const results = await Promise.all([1, 2].map(() => solve(A, b, { method: 'fgmres', precond })))
  expect(results).toMatchObject([1, 2].map(() => ({ converged: true, iterations: 1 })))
})

describe.each([true, false])('where awaits are followed: %s', (followsAwaits) => {
  test('calls whose callbacks share an inner one, with a callback of its own, all end', async () => {
    const [queue, inner, log] = [new CallQueue(followsAwaits), {}, []]
    const runInner = () =>
      queue.enqueue(async () => {
        log.push('in')
        await queue.callBack(() => sleep(1))
        log.push('out')
      }, inner)
    const runOuter = () =>
      queue.enqueue(async () => {
        for (let k = 0; k < 3; k++) await queue.callBack(() => sleep(1).then(runInner))
      }, {})
    const first = runOuter()
    const second = sleep(2).then(runOuter)
    await sleep(3)
    await Promise.all([first, second, queue.afterAll(() => log.push('freed'))])
    expect(log).toEqual([...Array.from({ length: 6 }, () => ['in', 'out']).flat(), 'freed'])
  })

  test('a call made while a callback is awaited does not overtake an earlier one', async () => {
    const [queue, log] = [new CallQueue(followsAwaits), []]
    const calls = [queue.enqueue(() => queue.callBack(() => sleep(5)), {}), queue.enqueue(() => log.push(1))]
    await sleep(1)
    await Promise.all([...calls, queue.enqueue(() => log.push(2))])
    expect(log).toEqual([1, 2])
  })
})
