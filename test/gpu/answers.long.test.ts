import { describe, expect, test } from 'vitest'
import { Dag, gallery, loops, multiply } from '../../index.ts'
import { loopLimitOf } from '../../runtime/gpu/self-test.ts'
import { relativeError } from '../support/answers.ts'
import { gpuRuntime } from '../support/gpu.ts'
import { errorIn, HARD_SYSTEMS } from '../support/hard-systems.js'
import { randomVector } from '../support/matrices.ts'
import { rejection } from '../support/runtimes.ts'

const { gpu, engine } = await gpuRuntime()

function vectorOf(values) {
  const vector = gpu.vector(values.length)
  vector.set(values)
  return vector
}

test('an adapter that fails the self-test is refused', () => {
  const sound = { iterations: 2 ** 17, sum: 504, tickets: 64 }
  expect(loopLimitOf(sound, 'A')).toBe(Infinity)
  expect(loopLimitOf({ ...sound, iterations: 65_535 }, 'A')).toBe(65_535)
  for (const fault of [{ sum: NaN }, { sum: 252 }, { tickets: 1 }, { iterations: 255 }])
    expect(() => loopLimitOf({ ...sound, ...fault }, 'A')).toThrow("'A' fails a self-test")
})

describe.runIf(gpu)('on the GPU', () => {
  test.each(Object.keys(HARD_SYSTEMS))('%s gives the right x', async (name) => {
    const { A, b, converges = true } = HARD_SYSTEMS[name]
    using solver = await gpu.solver(A)
    const { x, converged, backwardError, iterations, tried } = await solver.solve(b)
    expect([converged, tried[0].backend]).toEqual([converges, 'gpu'])
    expect(errorIn(x, HARD_SYSTEMS[name])).toBeLessThan(1e-5)
    expect(backwardError).toBeLessThan(converges ? 1e-7 : 1e-4)
    expect(iterations).toBeLessThan(500)
  })

  test.each(['levelset', 'syncfree', 'syncfree-push', 'tile-syncfree', 'supernodal'])(
    '%s gives the same x when its dispatches are cut short',
    async (strategy) => {
      const [A, device] = [gallery('poisson2d:40'), await engine.device()]
      const b = randomVector(A.rows)
      const { maxIterations } = device
      using whole = await gpu.triangular(A, { strategy })
      device.maxIterations = strategy === 'levelset' ? 100 : 2000
      using cut = await gpu.triangular(A, { strategy }).finally(() => (device.maxIterations = maxIterations))
      expect(cut.stats.dispatches).toBeGreaterThan(whole.stats.dispatches)
      expect(relativeError(await cut.solve(b), await whole.solve(b))).toBeLessThan(1e-6)
    },
  )

  test.each([1, 700, 300_000])(
    'reductions, formulas and coefficients of %i elements are right',
    async (length) => {
      const [x, y, z] = [
        vectorOf(randomVector(length, 1).map((v) => v + 2)),
        vectorOf(randomVector(length, 2).map((v) => v + 2)),
        gpu.vector(length),
      ]
      const [dot, norm, a] = [gpu.vector(1), gpu.vector(1), gpu.vector(1)]
      using plan = await gpu.plan([
        loops.dot(x, y, dot),
        loops.norm(x, norm),
        loops.scalar(a, '-dot / (norm * norm) + 1 / 4', { dot, norm }),
        loops.axpby(a, x, norm, y, z),
      ])
      await plan.run()
      const inner = (u, v) => u.reduce((sum, value, i) => sum + value * v[i], 0)
      const [weight, size] = [0.25 - inner(x, y) / inner(x, x), Math.sqrt(inner(x, x))]
      expect(plan.stats.backend).toBe('gpu')
      for (const [found, wanted] of [
        [dot, inner(x, y)],
        [norm, size],
        [a, weight],
      ])
        expect(found[0] / wanted).toBeCloseTo(1, 4)
      expect(
        relativeError(
          z,
          x.map((value, i) => weight * value + size * y[i]),
        ),
      ).toBeLessThan(1e-4)
    },
  )

  test('an iteration of CG with IC(0) is one plan', async () => {
    const A = gallery('poisson2d:36')
    const exact = randomVector(A.rows)
    const L = { ...A, values: gpu.vector(A.values.length) }
    const r = vectorOf(multiply(A, exact))
    const [x, p, q, w, z] = Array.from({ length: 5 }, () => gpu.vector(A.rows))
    const [rho, before, pq, alpha, minus, beta, size] = Array.from({ length: 7 }, () => vectorOf([1]))
    await (await gpu.plan([loops.ic0(A, L)])).run()
    using iteration = await gpu.plan([
      loops.trsv(L, r, w),
      loops.trsv(L, w, z, { transpose: true }),
      loops.dot(r, z, rho),
      loops.scalar(beta, 'rho / before', { rho, before }),
      loops.scalar(before, 'rho', { rho }),
      loops.axpby(1, z, beta, p),
      loops.spmv(A, p, q),
      loops.dot(p, q, pq),
      loops.scalar(alpha, 'rho / pq', { rho, pq }),
      loops.scalar(minus, '-alpha', { alpha }),
      loops.axpby(alpha, p, 1, x),
      loops.axpby(minus, q, 1, r),
      loops.norm(r, size),
    ])
    let count = 0
    for (; size[0] > 1e-5 && count < 100; count++) await iteration.run()
    expect(count).toBeLessThan(45)
    expect(relativeError(x, exact)).toBeLessThan(1e-4)
  })

  describe('a whole number in args', () => {
    async function run(wgsl, types) {
      const [x, y] = [vectorOf([10, 20, 30, 40]), gpu.vector(1)]
      const args = { x, y, dt: 1, h: 2, n: 3 }
      using plan = await gpu.plan([loops.custom({ dag: Dag.fromEdges(1, [], []), wgsl, args, types })])
      await plan.run()
      return y[0]
    }

    test.each([
      'y[i] = dt / h;',
      'y[i] = 1 / h * x[i];',
      'y[i] = x[n] * (dt / (h * h));',
      'const square = h * h; y[i] = f32(dt / square);',
    ])('does not lose its remainder silently in %s', async (wgsl) => {
      expect(await rejection(() => run(`\n${wgsl}`))).toMatchObject({
        code: 'INVALID_KERNEL',
        place: { line: 2 },
      })
    })

    test.each([
      ['y[i] = dt / h;', { h: 'f32' }, 0.5],
      ['y[i] = f32(n / h);', { n: 'u32', h: 'u32' }, 1],
      ['y[i] = x[n] + x[n / h] + x[u32(n / 2)];', undefined, 80],
      ['if (i < n / 2) { y[i] = x[i] * dt / h + h / dt; } // dt / h', undefined, 7],
    ])('is right in %s', async (wgsl, types, expected) => expect(await run(wgsl, types)).toBe(expected))

    test('must fit its type', async () => {
      for (const types of [{ h: 'f64' }, { x: 'f32' }, { dx: 'f32' }])
        expect((await rejection(() => run('y[i] = 1.0;', types))).code).toBe('INVALID_OPTION')
    })
  })
})
