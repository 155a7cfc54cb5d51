import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { ata } from '../../dag/device/strategies.ts'
import { levelsOf } from '../../dag/levels.ts'
import { STRATEGIES, strategyNamed } from '../../dag/strategies/index.ts'
import { concurrencyAware, localityAware } from '../../dag/strategies/parts/adaptive-tasks.ts'
import { triangleGraph } from '../../dag/triangle.ts'
import { createRuntime, gallery, loops } from '../../index.ts'
import { backwardError } from '../../kernels/backward-error.ts'
import * as reference from '../../kernels/reference.ts'
import { Buffers } from '../../runtime/gpu/buffers.ts'
import { RowPlan } from '../../runtime/gpu/rows.ts'
import { triangularOnDevice } from '../../runtime/gpu/triangular.ts'
import { Lifetime } from '../../runtime/lifetime.ts'
import { gpuRuntime } from '../support/gpu.ts'
import {
  dense,
  distance,
  fromEntries,
  ones,
  randomMatrix,
  randomVector,
  scaled,
  shapes,
} from '../support/matrices.ts'
import { rejection } from '../support/runtimes.ts'

const { gpu, engine } = await gpuRuntime()
const names = STRATEGIES.filter(
  ({ name, backends }) => backends.includes('gpu') && !['unfused', 'wavefront'].includes(name),
).map(({ name }) => name)

const range = (length, entriesOf) => Array.from({ length }, (_, i) => entriesOf(i)).flat()
const chain = fromEntries(
  100_000,
  range(100_000, (i) =>
    i > 0
      ? [
          [i, i, 2],
          [i, i - 1, -1],
        ]
      : [[0, 0, 2]],
  ),
)
const arrow = fromEntries(
  50_000,
  range(50_000, (i) => [
    [i, i, 3],
    [49_999, i, 1 / (1 + (i % 7))],
  ]),
)

async function errorOn(A, options) {
  const b = randomVector(A.rows)
  using T = await gpu.triangular(A, options)
  await T.solve(ones(A.rows))
  return backwardError(A, b, await T.solve(b), options)
}

describe.runIf(gpu).each(names)('%s on the GPU', (strategy) => {
  test('solves random patterns to single precision', () =>
    fc.assert(
      fc.asyncProperty(
        shapes,
        fc.constantFrom('lower', 'upper'),
        fc.boolean(),
        async (shape, part, transpose) => {
          expect(await errorOn(randomMatrix(shape), { strategy, part, transpose })).toBeLessThan(1e-6)
        },
      ),
      { seed: 3, numRuns: 8 },
    ))

  test('finishes a chain of 100,000 rows, and a very long row', async () => {
    for (const A of [chain, arrow]) expect(await errorOn(A, { strategy })).toBeLessThan(1e-5)
  })

  test('finishes when every workgroup that would wait gives up', async () => {
    const device = await engine.device()
    const { patience } = device
    device.patience = 0
    try {
      const A = gallery('poisson3d27:14', { seed: 1 })
      expect(await errorOn(A, { strategy })).toBeLessThan(1e-6)
      for (const kind of strategyNamed(strategy).layout ? [] : ['ilu0', 'ic0']) {
        const F = { ...A, values: new Float64Array(A.values.length) }
        await (await gpu.plan([loops[kind](A, F)], { strategy })).run()
        expect(distance(F.values, reference[kind](A).values)).toBeLessThan(1e-6)
      }
    } finally {
      device.patience = patience
    }
  })
})

describe.runIf(gpu)('a triangular solve on the GPU', () => {
  test('finds the levels on the device', async () => {
    const graph = triangleGraph(randomMatrix({ rows: 5000, perRow: 4 }), 'lower')
    expect(await RowPlan.analyse(new Buffers(await engine.device(), new Lifetime()), graph)).toEqual(
      levelsOf(graph),
    )
  })

  test('takes a tenth as many dispatches under ATA as there are levels, as counted at the device', async () => {
    const A = gallery('poisson2d:300')
    for (const strategy of ['ata-ca', 'ata-la']) {
      using L = await gpu.triangular(A, { strategy })
      const traffic = (await engine.device()).meter()
      await L.solve(ones(A.rows))
      expect(traffic()).toMatchObject({ dispatches: L.stats.dispatches, readbacks: 1 })
      expect(L.stats).toMatchObject({ backend: 'gpu', levels: 599 })
      expect(L.stats.dispatches).toBeLessThanOrEqual(59)
    }
  })

  test.each([concurrencyAware, localityAware])(
    'runs adaptive tasks that poll after ones that do not',
    async (aggregate) => {
      const A = fromEntries(
        3000,
        range(3000, (i) => [
          [i, i, 2],
          ...(i >= 1000
            ? [
                [i, i - 1000, 1],
                [i, i - 1, -1],
              ]
            : []),
        ]),
      )
      const [b, x] = [randomVector(3000), new Float64Array(3000)]
      const L = await triangularOnDevice(
        await engine.device(),
        new Lifetime(),
        A,
        {},
        { onDevice: ata(aggregate, () => 1000) },
      )
      await L.solve(b, x, 1)
      expect([L.counts.dispatches, backwardError(A, b, x) < 1e-6]).toEqual([5, true])
    },
  )

  test('takes more chunks than one dispatch has workgroups', async () => {
    const rows = 65_600 * 64
    const rowPtr = new Int32Array(rows + 1).map((_, row) => row)
    const A = {
      rows,
      cols: rows,
      rowPtr,
      colIdx: rowPtr.slice(0, rows),
      values: new Float64Array(rows).fill(4),
    }
    for (const strategy of ['levelset', 'yuenyeung']) {
      using L = await gpu.triangular(A, { strategy })
      expect(L.stats.tasks).toBeGreaterThan(65_535)
      expect((await L.solve(ones(rows))).every((value) => value === 0.25)).toBe(true)
    }
  })

  test('scales values that f32 cannot hold, takes new ones, and several right-hand sides', async () => {
    const A = gallery('poisson2d:20', { seed: 1 })
    const B = randomVector(2 * A.rows).map((value) => 1e100 * value)
    using L = await gpu.triangular(scaled(A, 1e-80))
    await L.update(scaled(A, 1e150).values)
    const second = (M) => M.filter((_, k) => k % 2 === 1)
    expect(distance(second(await L.solveMany(B)), reference.trsv(scaled(A, 1e150), second(B)))).toBeLessThan(
      1e-6,
    )
  })

  test.each([
    [
      'a value out of range',
      () =>
        errorOn(
          dense([
            [1, 0],
            [1e60, 1],
          ]),
        ),
      'OUT_OF_RANGE',
      /Element 1 of values/,
    ],
    ['a zero pivot', () => errorOn({ ...dense([[1]]), values: Float64Array.of(0) }), 'ZERO_PIVOT', /row 0/],
    [
      'overflow',
      () =>
        errorOn(
          dense([
            [1, 0, 0],
            [1e25, 1, 0],
            [0, 1e25, 1],
          ]),
        ),
      'NOT_FINITE',
      /index 2/,
    ],
    [
      'a strategy for threads',
      () => errorOn(dense([[1]]), { strategy: 'race' }),
      'INVALID_OPTION',
      /not run on the GPU/,
    ],
    [
      'a buffer over the limit',
      async () => (await engine.device()).buffer(2 ** 40, 'This'),
      'TOO_LARGE',
      /MiB/,
    ],
  ])('refuses %s by name', async (_, action, code, message) => {
    expect(await rejection(action)).toMatchObject({ code, message: expect.stringMatching(message) })
  })

  test('reports the loss of its device, and new plans get a new one', async () => {
    const A = gallery('poisson2d:10')
    const L = await gpu.triangular(A)
    const device = await engine.device()
    device.raw.destroy()
    expect((await rejection(() => L.solve(ones(100)))).code).toBe('DEVICE_LOST')
    L.dispose()
    expect(await errorOn(A)).toBeLessThan(1e-6)
  })

  test("is not chosen by backend: 'auto' on a software adapter", async () => {
    await using rt = await createRuntime({ backend: 'auto' })
    expect(rt.backend).toBe((await engine.device()).isSoftware ? 'cpu' : 'gpu')
  })
})
