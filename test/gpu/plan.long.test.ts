import { describe, expect, test } from 'vitest'
import { Dag, gallery, loops, multiply } from '../../index.ts'
import * as reference from '../../kernels/reference.ts'
import { gpuRuntime } from '../support/gpu.ts'
import { distance, fromEntries, ones, randomVector, scaled } from '../support/matrices.ts'
import { rejection, script } from '../support/runtimes.ts'

const { gpu, engine } = await gpuRuntime()
const A = gallery('fem2d:30', { seed: 1 })
const vectors = (count) => Array.from({ length: count }, (_, k) => randomVector(A.rows, k))
const SQUARE = new URL('../runtime/kernels/square.js', import.meta.url)

describe.runIf(gpu)('a plan on the GPU', () => {
  test('multiplies rows that are empty, short and longer than workgroup memory, in one dispatch', async () => {
    const entries = Array.from({ length: 5000 }, (_, k) => [
      [700, k, 1 / (k + 1)],
      [(3 * k) % 650, k, k % 5],
    ]).flat()
    const [wide, x, y] = [fromEntries(900, entries, 5000), randomVector(5000), ones(900)]
    using plan = await gpu.plan([loops.spmv(wide, x, y)])
    await plan.update(scaled(wide, 2).values)
    await plan.run()
    expect([plan.stats.dispatches, distance(y, multiply(scaled(wide, 2), x)) < 1e-6]).toEqual([1, true])
  })

  test('fuses loops into fewer dispatches', async () => {
    const [u, v, w] = vectors(3)
    const both = [loops.trsv(A, u, v), loops.spmv(A, v, w)]
    const dispatches = async (strategy) => (await gpu.plan(both, { strategy })).stats.dispatches
    expect([await dispatches('auto'), await dispatches('unfused')]).toEqual([1, 2])
  })

  test('moves data between loops that are placed on either side', async () => {
    const [b, x, y] = vectors(3)
    const F = { ...A, values: new Float64Array(A.values.length) }
    using plan = await gpu.plan([
      loops.ic0(A, F).on('cpu'),
      loops.trsv(F, b, x),
      loops.spmv(A, x, y).on('cpu'),
      loops.axpby(2, y, 0, b, x),
    ])
    await plan.run()
    expect(plan.stats.backend).toBe('gpu+cpu')
    expect(distance(x, multiply(scaled(A, 2), reference.trsv(reference.ic0(A), b)))).toBeLessThan(1e-5)
  })

  test('runs the threads while an independent part is still on the device', async () => {
    const [b, x, y] = vectors(3)
    using plan = await gpu.plan([loops.spmv(A, b, x).on('cpu'), loops.trsv(A, b, y)])
    const traffic = (await engine.device()).meter()
    const [before, seen] = [y.slice(), []]
    engine.team.tracer = (program) => {
      seen.push({ sent: traffic().dispatches > 0, back: distance(y, before) > 0 })
      return engine.team.runTogether(program)
    }
    await plan.run().finally(() => (engine.team.tracer = undefined))
    expect(seen).toEqual([{ sent: true, back: false }])
    expect(distance(y, reference.trsv(A, b))).toBeLessThan(1e-5)
  })

  test("runs the caller's WGSL over a graph, and fused with built-in loops", async () => {
    const nodes = Array.from({ length: 199 }, (_, k) => k)
    const count = new Int32Array(200)
    const wgsl = 'if (i == 199u) { count[i] = first; return; }\ncount[i] = count[i + 1u] + 2;'
    await (
      await gpu.plan([
        loops.custom({
          dag: Dag.fromEdges(
            200,
            nodes.map((k) => k + 1),
            nodes,
          ),
          wgsl,
          args: { count, first: 5 },
        }),
      ])
    ).run()
    expect(count).toEqual(count.map((_, i) => 5 + 2 * (199 - i)))

    const [b, x, y, z] = vectors(4)
    const declared = {
      dag: Dag.fromEdges(A.rows, [], []),
      args: { x, y },
      reads: { x: 'own' },
      writes: { y: 'own' },
    }
    for (const [kernel, backend] of [
      [{ wgsl: 'y[i] = x[i] * x[i];' }, 'gpu'],
      [{ module: SQUARE }, 'gpu+cpu'],
    ]) {
      using plan = await gpu.plan([
        loops.trsv(A, b, x),
        loops.custom({ ...declared, ...kernel }),
        loops.spmv(A, y, z.fill(0)),
      ])
      await plan.run()
      expect(plan.stats.backend).toBe(backend)
      expect(
        distance(
          z,
          multiply(
            A,
            reference.trsv(A, b).map((value) => value * value),
          ),
        ),
      ).toBeLessThan(1e-5)
    }
  })

  test("names the line of an error in the caller's WGSL", async () => {
    const loop = loops.custom({
      dag: Dag.fromEdges(2, [], []),
      wgsl: 'let a = 1.0;\nv[i] = nothing;',
      args: { v: ones(2) },
    })
    expect(await rejection(() => gpu.plan([loop]))).toMatchObject({
      code: 'INVALID_KERNEL',
      place: { line: 2 },
      message: expect.stringContaining('nothing'),
    })
  })

  const runKernel = async (wgsl, args, size = 1) => {
    using plan = await gpu.plan([loops.custom({ dag: Dag.fromEdges(size, [], []), wgsl, args })])
    await plan.run()
  }

  test('leaves in double precision whatever a kernel does not change', async () => {
    const [x, y] = [Float64Array.of(0.1, 2 ** 24 + 1, NaN), Float64Array.of(0.7, 1 / 3, 0.3)]
    await runKernel('if (i == 0u) { y[i] = x[i]; }', { x, y }, 2)
    expect([...x, ...y]).toEqual([0.1, 2 ** 24 + 1, NaN, Math.fround(0.1), 1 / 3, 0.3])
  })

  test.each([
    ['y[i] = avogadro;', { avogadro: 6.022e23 }, 6.022e23],
    ['y[i] = charge;', { charge: -3e19 }, -3e19],
    ['y[i] = E / rho;', { E: 2.1e11, rho: 7800 }, 2.1e11 / 7800],
    ['y[i + first] = c * c * c;', { c: 299_792_458, first: 0 }, 299_792_458 ** 3],
    ['let square = k * k; y[i] = square * f32(n >> 20);', { k: 1e5, n: 2 ** 21 }, 2e10],
    ['y[i] = f32(bits >> 38);', { bits: 2 ** 40 }, 4],
    ['y[i] = Δx[i] + x[i] + xé[i] * Δt;', { Δx: ones(1), x: Float64Array.of(2), xé: ones(1), Δt: 0.5 }, 3.5],
    ['let buffer2 = kernel[i]; y[i] = buffer2 + buffer3 + row;', { kernel: ones(1), buffer3: 2, row: 4 }, 7],
  ])('takes the numbers and names in %s', async (wgsl, args, expected) => {
    const y = new Float64Array(1)
    await runKernel(wgsl, { y, ...args })
    expect(y[0] / expected).toBeCloseTo(1, 6)
  })

  test('refuses a division of whole numbers under any name, and an argument called i', async () => {
    const y = ones(1)
    expect((await rejection(() => runKernel('y[i] = Δt / h;', { y, Δt: 1, h: 2 }))).message).toMatch(
      'drops the remainder',
    )
    expect((await rejection(() => runKernel('y[0] = 1.0;', { y, i: ones(1) }))).place.option).toBe('args.i')
  })

  test('tells apart matrices that share only their row pointers', async () => {
    const diagonal = {
      rows: 2,
      cols: 2,
      rowPtr: Int32Array.of(0, 1, 2),
      colIdx: Int32Array.of(0, 1),
      values: ones(2),
    }
    const swap = { ...diagonal, colIdx: Int32Array.of(1, 0) }
    const [x, y, z] = [Float64Array.of(3, 4), ones(2), ones(2)]
    using plan = await gpu.plan([loops.spmv(diagonal, x, y), loops.spmv(swap, x, z)])
    await plan.run()
    expect([...y, ...z]).toEqual([3, 4, 4, 3])
  })

  test('refuses a vector that f32 cannot hold', async () => {
    const [x, y] = vectors(2)
    using plan = await gpu.plan([loops.spmv(A, x, y)])
    x[4] = 1e39
    expect(await rejection(() => plan.run())).toMatchObject({ code: 'OUT_OF_RANGE', place: { index: 4 } })
  })
})

test.runIf(process.platform === 'linux')(
  "backend: 'gpu' without an adapter is an error that says what to install",
  async () => {
    const { stdout } = await script(`
    import { createRuntime } from 'sparseloom'
    process.env.VK_ICD_FILENAMES = '/nonexistent.json'
    console.log(await createRuntime({ backend: 'gpu' }).catch((error) => error.code + ' ' + error.message))
    console.log((await createRuntime({ backend: 'auto' })).backend)`)
    expect(stdout).toMatch(/^BACKEND_UNAVAILABLE .*Install.*\ncpu\n$/)
  },
)
