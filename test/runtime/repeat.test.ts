import { afterAll, describe, expect, test } from 'vitest'
import { createRuntime, gallery, loops, multiply } from '../../index.ts'
import { gpuRuntime } from '../support/gpu.ts'
import { distance, randomVector } from '../support/matrices.ts'

const rt = await createRuntime({ threads: 2 })
afterAll(() => rt.close())
const { gpu, engine } = await gpuRuntime()

const scalars = (count) => Array.from({ length: count }, () => new Float64Array(1))

async function run(list, options?, runtime = rt) {
  using plan = await runtime.plan(list, options)
  await plan.run()
  return plan.stats
}

function jacobi(A) {
  const [b, x, q] = [randomVector(A.rows), rt.vector(A.rows), rt.vector(A.rows)]
  return { x, step: [loops.spmv(A, x, q), loops.map(x, 'x + 0.1 * (b - q)', { x, b, q })] }
}

test.each([0, 1, 8, 9, 15, 16, 21])('%i steps have the bits of as many runs of one', async (times) => {
  const { x, step } = jacobi(gallery('poisson2d:150'))
  using single = await rt.plan(step)
  for (let k = 0; k < times; k++) await single.run()
  const expected = x.slice()
  for (const strategy of ['auto', 'unfused', 'work-stealing', 'ico']) {
    x.fill(0)
    await run([loops.repeat(step, { times })], { strategy })
    expect(
      x.findIndex((element, i) => element !== expected[i]),
      strategy,
    ).toBe(-1)
  }
})

test('a plan of many steps is no larger than one of a few', async () => {
  const { step } = jacobi(gallery('poisson2d:100'))
  using few = await rt.plan([loops.repeat(step, { times: 16 })])
  using many = await rt.plan([loops.repeat(step, { times: 16e6 })])
  expect(many.stats.bytes).toBe(few.stats.bytes)
  expect(many.stats.tasks).toBe(1e6 * few.stats.tasks)
})

describe.each([['cpu', rt], ...(gpu ? [['gpu', gpu]] : [])])('on the %s', (_, runtime) => {
  test.each([
    ['x < 1', 100, 7],
    ['x <= 1', 100, 6],
    ['limit > x', 100, 5],
    ['limit >= x', 100, 4],
    ['x < 1000', 100, 1],
    ['x < 1', 3, 3],
    ['x < 1', 0, 0],
  ])('halving 64 until %s, at most %i times, takes %i steps', async (until, times, steps) => {
    const [x, count] = [Float64Array.of(64), Float64Array.of(99)]
    const options = { times, until, variables: { x, limit: 4 }, count }
    await run([loops.repeat([loops.scalar(x, 'x / 2', { x })], options)], {}, runtime)
    expect([count[0], x[0]]).toEqual([steps, 64 / 2 ** steps])
  })

  test('a step sees how many went before it, and repeats nest', async () => {
    const [sum, inner, outer] = scalars(3)
    const add = loops.scalar(sum, 'sum + inner + 100 * outer', { sum, inner, outer })
    const nested = loops.repeat([loops.repeat([add], { times: 70, count: inner })], {
      times: 3,
      count: outer,
    })
    await run([nested], {}, runtime)
    expect([sum[0], inner[0], outer[0]]).toEqual([3 * 35 * 69 + 70 * 300, 70, 3])
  })

  test('a repeat without end can be aborted, and reports its progress', async () => {
    const [x] = scalars(1)
    using plan = await runtime.plan([loops.repeat([loops.scalar(x, '1 - x', { x })], { times: 1e12 })])
    const controller = new AbortController()
    const running = plan.run({ signal: controller.signal, onProgress: () => controller.abort() })
    await expect(running).rejects.toMatchObject({ code: 'ABORTED' })
  })
})

test.runIf(gpu)('the GPU sends and fetches its vectors once, however many steps it takes', async () => {
  const x = new Float64Array(1000)
  const readbacksOf = async (times) => {
    using plan = await gpu.plan([loops.repeat([loops.map(x, 'x + 1', { x })], { times })])
    const traffic = (await engine.device()).meter()
    await plan.run()
    return traffic().readbacks
  }
  expect(await readbacksOf(200)).toBe(await readbacksOf(1))
  expect(x[999]).toBe(201)
})

test('a repeat of nothing but a repeat of no steps does nothing', async () => {
  const [x] = scalars(1)
  await run([loops.repeat([loops.repeat([loops.scalar(x, '1')], { times: 0 })], { times: 20 })])
  expect(x[0]).toBe(0)
})

test('conjugate gradients stop at their goal', async () => {
  const A = gallery('poisson3d:12')
  const exact = randomVector(A.rows)
  const r = multiply(A, exact)
  const [x, p, q] = [new Float64Array(A.rows), r.slice(), new Float64Array(A.rows)]
  const [rr, last, pq, count] = scalars(4)
  const step = [
    loops.spmv(A, p, q),
    loops.dot(p, q, pq),
    loops.map(x, 'x + rr / pq * p', { x, rr, pq, p }),
    loops.map(r, 'r - rr / pq * q', { r, rr, pq, q }),
    loops.scalar(last, 'rr', { rr }),
    loops.dot(r, r, rr),
    loops.map(p, 'r + rr / last * p', { r, rr, last, p }),
  ]
  await run([
    loops.dot(r, r, rr),
    loops.repeat(step, { times: 1000, until: 'rr < 1e-20', variables: { rr }, count }),
  ])
  expect(distance(x, exact)).toBeLessThan(1e-9)
  expect(count[0]).toBeLessThan(100)
  expect(last[0]).toBeGreaterThanOrEqual(1e-20)
})

test('a condition that is not a number is an error, and not a run to the last step', async () => {
  const [x, count] = [Float64Array.of(-1), rt.vector(1)]
  const options = { times: 100, until: 'sqrt(x) < 0', variables: { x }, count }
  const running = run([loops.repeat([loops.scalar(x, 'x', { x })], options)])
  await expect(running).rejects.toMatchObject({ code: 'NOT_FINITE' })
  expect(count[0]).toBe(1)
})

const [s] = scalars(1)
const body = [loops.scalar(s, '1')]
test.each([
  [body[0], { times: 2 }, /loops.repeat takes an array of loops/],
  [[], { times: 2 }, /at least one loop/],
  [body, undefined, /times must be an integer/],
  [body, 8, /must be an object/],
  [body, { times: 1.5 }, /times must be an integer/],
  [body, { times: 2, until: 's' }, /until must be two formulas/],
  [body, { times: 2, until: '0 < s < 1' }, /until must be two formulas/],
  [body, { times: 2, until: () => true }, /until must be two formulas/],
  [body, { times: 2, until: 's < 1' }, /uses s, which is not among its variables/],
  [body, { times: 2, variables: { s } }, /variables are for `until`/],
  [body, { times: 2, count: 0 }, /count must be a Float64Array/],
])('bad call %# is refused', (given, options, message) => {
  expect(() => loops.repeat(given, options)).toThrow(message)
})
