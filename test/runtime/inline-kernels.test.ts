import { afterAll, describe, expect, test } from 'vitest'
import { createHostedRuntime } from '../../api/hosted/index.ts'
import { Dag, gallery, loops, multiply } from '../../index.ts'
import { distance, randomVector } from '../support/matrices.ts'
import { rejection, runtimesOf } from '../support/runtimes.ts'

const [alone, local] = await runtimesOf(1, 2)
const hosted = await createHostedRuntime({ threads: 2 })
afterAll(() => hosted.close())

const independent = (size) => Dag.fromEdges(size, [], [])
const dag = independent(64)

async function run(rt, options, planOptions?) {
  using plan = await rt.plan([loops.custom({ dag, ...options })], planOptions)
  await plan.run()
}

describe.each([
  ['a runtime', local],
  ['a hosted runtime', hosted],
])('on %s', (_, rt) => {
  test('a kernel written in place shares the typed arrays at any depth of its args', async () => {
    const [v, w, z] = [new Float64Array(64), new Int32Array(64), new Uint8Array(64)]
    const mesh = { v, layers: [{ w }], byName: new Map([['z', z]]), scale: 3, self: {} }
    mesh.self = mesh
    const kernel = (i, { mesh }) => {
      mesh.self.v[i] += mesh.scale * i
      mesh.layers[0].w[i] = -i - 1
      mesh.byName.get('z')[i] = i
    }
    // The static schedule is sure to give nodes to a worker.
    await run(rt, { kernel, args: { mesh }, writes: { 'mesh.v': 'own' } }, { strategy: 'auto' })
    await run(rt, { kernel, args: { mesh } })
    expect([...v.keys()].filter((i) => v[i] !== 6 * i || w[i] !== -i - 1 || z[i] !== i)).toEqual([])
    expect(Object.isFrozen(mesh)).toBe(false)
  })

  test('a kernel may be a method', async () => {
    const v = new Float64Array(64)
    await run(rt, {
      kernel(i, { v }) {
        v[i] = Math.sqrt(i)
      },
      args: { v },
    })
    expect(v[49]).toBe(7)
  })

  test('a variable from outside is named, even if a global has its name', async () => {
    const [factor, fetch] = [2, 3]
    for (const [name, kernel] of [
      ['factor', (i, { v }) => (v[i] = factor)],
      ['fetch', (i, { v }) => (v[i] = fetch)],
    ]) {
      const error = await rejection(() => run(rt, { kernel, args: { v: new Float64Array(64) } }))
      expect(error.code).toBe('KERNEL_FAILED')
      expect(error.message).toMatch(new RegExp(`'${name}' from outside.*args`))
    }
  })

  test.each(['work-stealing', 'auto', 'serial'])(
    'under %s a long run reports progress, lets timers fire, and obeys an abort',
    async (strategy) => {
      const [visits, pause] = [new Int32Array(3000), Float64Array.of(5)]
      const kernel = (i, { visits, pause }) => {
        for (const end = performance.now() + pause[0]; performance.now() < end;);
        visits[i]++
      }
      const loop = loops.custom({ dag: independent(3000), kernel, args: { visits, pause } })
      using plan = await rt.plan([loop], { strategy })
      const controller = new AbortController()
      const fractions = []
      const onProgress = ({ fraction }) => {
        if (fractions.push(fraction) === 3) setTimeout(() => controller.abort('enough'))
      }
      const error = await rejection(() => plan.run({ signal: controller.signal, onProgress }))
      expect(error).toMatchObject({ code: 'ABORTED', cause: 'enough' })
      expect(visits).toContain(0)
      expect(fractions[2]).toBeGreaterThan(0)
      expect(fractions.at(-1)).toBeLessThan(1)

      // This run is cut into time slices too, and must go on each time where it stopped.
      pause[0] = 0.02
      visits.fill(0)
      fractions.length = 0
      await plan.run({ onProgress: ({ fraction }) => fractions.push(fraction) })
      expect(new Set(visits)).toEqual(new Set([1]))
      expect(fractions).toEqual(fractions.toSorted((p, q) => p - q))
      expect(fractions.at(-1)).toBe(1)
    },
  )

  test('run refuses an unknown option, a bad one, and a signal that is already aborted', async () => {
    const v = new Float64Array(64)
    using plan = await rt.plan([loops.custom({ dag, kernel: (i, { v }) => v[i]++, args: { v } })])
    expect((await rejection(() => plan.run({ singal: 1 }))).message).toMatch("Did you mean 'signal'")
    expect((await rejection(() => plan.run({ onProgress: 1 }))).code).toBe('INVALID_OPTION')
    expect((await rejection(() => plan.run({ signal: AbortSignal.abort() }))).code).toBe('ABORTED')
    await Promise.all([plan.run(), plan.run()])
    expect(new Set(v)).toEqual(new Set([2]))
  })

  test('built-in loops feed a kernel, and take new values', async () => {
    const A = gallery('poisson2d:8')
    const [x, y] = [randomVector(64), new Float64Array(64)]
    const negate = loops.custom({ dag, kernel: (i, { y }) => (y[i] = -y[i]), args: { y } })
    using plan = await rt.plan([loops.spmv(A, x, y), negate])
    expect(plan.stats.strategy).toBe('work-stealing')
    await plan.update(
      A.values.map((value) => -value),
      A,
    )
    await plan.run()
    expect(distance(y, multiply(A, x))).toBeLessThan(1e-14)
  })
})

test.each([
  ['a field', { kernel: (i, { totals }) => (totals.sum += i) }],
  ['a new field', { kernel: (i, { totals }) => (totals.last = i) }],
  ['a plain array', { kernel: (i, { totals }) => totals.counts.push(i) }],
  ['a map', { kernel: (i, { totals }) => totals.seen.set(i, 1) }],
  ['a field, in sloppy mode', { kernel: new Function('i', 'args', 'args.totals.sum += i') }],
  ['an array, in a sloppy module', { module: new URL('kernels/sloppy.cjs', import.meta.url) }],
])('a write to the copy of %s is an error', async (_, code) => {
  const totals = { sum: 0, counts: [0], seen: new Map() }
  for (const rt of [alone, local])
    expect((await rejection(() => run(rt, { ...code, args: { totals } }))).message).toMatch('would be lost')
  expect(totals).toEqual({ sum: 0, counts: [0], seen: new Map() })
})

test.each([
  [{ kernel: 'v[i] = 1' }, /kernel must be a synchronous function/],
  [{ kernel: async () => {} }, /asynchronous/],
  [{ kernel: (() => {}).bind(null) }, /no source/],
  [{ kernel() {}, module: 'file:///kernel.js' }, /module must be left out/],
  [{}, /needs `kernel`/],
  [{ kernel() {}, args: { mesh: { area() {} } } }, /args.mesh.area/],
  [{ kernel() {}, args: { bytes: new ArrayBuffer(8) } }, /args.bytes must be a typed array/],
])('a bad kernel or args is refused, case %#', async (options, message) => {
  expect((await rejection(() => run(alone, options))).message).toMatch(message)
})
