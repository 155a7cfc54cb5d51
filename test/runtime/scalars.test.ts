import { describe, expect, test } from 'vitest'
import { gallery, loops, multiply, solve } from '../../index.ts'
import { distance, randomVector, sameBits } from '../support/matrices.ts'
import { rejection, runtimesOf } from '../support/runtimes.ts'

const runtimes = await runtimesOf(1, 2, 3)
const rt = runtimes[1]
const one = (value = 0) => Float64Array.of(value)

async function run(some, options?, runtime = rt) {
  using plan = await runtime.plan(some, options)
  await plan.run()
}

describe('reductions', () => {
  test.each([0, 1, 255, 256, 257, 65_536, 65_537, 200_001])(
    'of %i whole numbers are exact',
    async (length) => {
      const x = Float64Array.from({ length }, (_, i) => i + 1)
      const [sum, size] = [one(NaN), one(NaN)]
      await run([
        loops.dot(
          x,
          x.map(() => 2),
          sum,
        ),
        loops.norm(
          x.map(() => 3),
          size,
        ),
      ])
      expect(sum[0]).toBe(length * (length + 1))
      expect(size[0]).toBeCloseTo(3 * Math.sqrt(length), 10)
    },
  )

  test('have the same bits under every strategy and on any threads, beside a sweep too', async () => {
    const A = gallery('poisson2d:260', { seed: 1 })
    const [b, x] = [randomVector(A.rows), new Float64Array(A.rows)]
    const found = new Set()
    for (const runtime of runtimes) {
      for (const strategy of ['auto', 'unfused', 'ico', 'ata-ca', 'work-stealing', 'serial']) {
        const [sum, size] = [one(), one()]
        await run([loops.trsv(A, b, x), loops.dot(x, b, sum), loops.norm(x, size)], { strategy }, runtime)
        expect(sum[0] / x.reduce((total, value, i) => total + value * b[i], 0)).toBeCloseTo(1, 12)
        found.add(`${sum} ${size}`)
      }
    }
    expect(found.size).toBe(1)
  })

  test.each([1e-300, 1e300])('a norm of elements of %d neither overflows nor underflows', async (scale) => {
    const size = one()
    await run([loops.norm(new Float64Array(900).fill(scale), size)])
    expect(size[0] / scale).toBeCloseTo(30, 12)
  })
})

describe('a formula', () => {
  const variables = { a: one(6), b: one(-4), zero: one(0), ρ: one(9) }

  test.each([
    ['a + b * 2', -2],
    ['a - b - 1', 9],
    ['-(a / b) / 3', 0.5],
    ['sqrt(ρ) * abs(b) - -1.5e1', 27],
    ['zero / zero', 0],
    ['.5', 0.5],
  ])('%s is %d', async (formula, expected) => {
    const result = one(NaN)
    await run([loops.scalar(result, formula, variables)])
    expect(result[0]).toBe(expected)
  })

  test.each([
    ['a +', /a number or a name before its end/],
    ['(a', /needs '\)'/],
    ['a b', /an operator before 'b'/],
    ['a ** 2', /before '\*'/],
    ['c', /uses c, which is not among/],
    ['toString', /uses toString/],
    ['a / zero', /'a \/ zero' gave Infinity/],
  ])('%s is refused', async (formula, message) => {
    expect((await rejection(() => run([loops.scalar(one(), formula, variables)]))).message).toMatch(message)
  })
})

test('a coefficient is read when the plan runs, and must have one element', async () => {
  const [a, x, y] = [one(2), Float64Array.of(1, 2), Float64Array.of(10, 10)]
  using plan = await rt.plan([loops.axpby(a, x, 1, y), loops.scalar(a, 'a + 1', { a })])
  await plan.run()
  await plan.run()
  expect([...y, ...a]).toEqual([15, 20, 4])
  expect((await rejection(() => loops.axpby(x, x, 1, y))).message).toMatch(/a has length 2/)
})

test("CG with IC(0) as one plan has the built-in method's iterates, with the same bits on any threads", async () => {
  const A = gallery('poisson3d:30', { seed: 1 })
  const b = multiply(A, randomVector(A.rows))
  const expected = await solve(A, b, { method: 'cg', precond: 'ic0', precision: 'double', maxiter: 12 })
  let first
  for (const runtime of runtimes) {
    const [x, r, z, p, q] = Array.from({ length: 5 }, () => runtime.vector(A.rows))
    const [rho, last, pq, alpha, beta] = Array.from({ length: 5 }, () => runtime.vector(1))
    const L = { ...A, values: runtime.vector(A.values.length) }
    using iteration = await runtime.plan([
      loops.trsv(L, r, z),
      loops.dot(z, z, rho),
      loops.trsv(L, z, z, { transpose: true }),
      loops.scalar(beta, 'rho / last', { rho, last }),
      loops.axpby(1, z, beta, p),
      loops.spmv(A, p, q),
      loops.dot(p, q, pq),
      loops.scalar(alpha, 'rho / pq', { rho, pq }),
      loops.axpby(alpha, p, 1, x),
      loops.scalar(alpha, '-alpha', { alpha }),
      loops.axpby(alpha, q, 1, r),
      loops.scalar(last, 'rho', { rho }),
    ])
    await run([loops.ic0(A, L)], {}, runtime)
    r.set(b)
    last[0] = 1
    for (let k = 0; k < 12; k++) await iteration.run()
    expect(distance(x, expected.x)).toBeLessThan(1e-10)
    expect(sameBits(x, (first ??= x))).toBe(true)
  }
})
