import { describe, expect, test } from 'vitest'
import { Dag, gallery, loops, multiply } from '../../index.ts'
import * as reference from '../../kernels/reference.ts'
import { seededRandom } from '../../base/random.ts'
import { distance, fromEntries, randomVector } from '../support/matrices.ts'
import { rejection, runtimesOf } from '../support/runtimes.ts'

const runtimes = await runtimesOf(1, 2, 3, 8)
const rt = runtimes[1]
const [DEPTH, SQUARE] = ['depth', 'square'].map((name) => new URL(`kernels/${name}.js`, import.meta.url))

/** Layers of nodes under shuffled numbers, each waiting for two of the layer before: its depth is its layer. */
function layered(layers, width) {
  const random = seededRandom(5)
  const size = layers * width
  const keys = Array.from({ length: size }, random)
  const name = keys.map((_, k) => k).sort((a, b) => keys[a] - keys[b])
  const before = (k) => name[(Math.floor(k / width) - 1) * width + Math.floor(random() * width)]
  const edges = name.flatMap((node, k) =>
    k < width
      ? []
      : [
          [node, before(k), 1],
          [node, before(k), 1],
        ],
  )
  const { rowPtr: predPtr, colIdx: preds } = fromEntries(size, edges)
  const expected = new Int32Array(size)
  name.forEach((node, k) => (expected[node] = Math.floor(k / width) + 1))
  const dag = Dag.fromEdges(
    size,
    edges.map((edge) => edge[1]),
    edges.map((edge) => edge[0]),
  )
  return {
    dag,
    expected,
    args: {
      predPtr,
      preds,
      depth: new Int32Array(size),
      thread: new Int32Array(size),
      fault: Int32Array.of(-1),
    },
  }
}

describe('a custom loop', () => {
  test.each([
    'auto',
    'serial',
    'levelset',
    'syncfree',
    'syncfree-push',
    'ata-ca',
    'ata-la',
    'lbc',
    'work-stealing',
  ])('under %s runs each node after its predecessors', async (strategy) => {
    for (const runtime of runtimes) {
      const { dag, expected, args } = layered(12, 300)
      using plan = await runtime.plan([loops.custom({ dag, module: DEPTH, args })], { strategy })
      await plan.run()
      expect(args.depth).toEqual(expected)
    }
  })

  test('takes threads when its costs repay them', async () => {
    const threadsAt = async (costs) => {
      const { dag, args } = layered(4, 100)
      await (await rt.plan([loops.custom({ dag, module: DEPTH, args, costs })], { strategy: 'auto' })).run()
      return new Set(args.thread).size
    }
    expect([await threadsAt(2), await threadsAt(1e5), await threadsAt(undefined)]).toEqual([1, 2, 2])
  })

  test.each(['auto', 'ico', 'wavefront', 'work-stealing'])(
    'fuses under %s with built-in loops, as far as it declares its accesses',
    async (strategy) => {
      const A = gallery('poisson2d:150', { seed: 1 })
      const [b, x, y, z] = [randomVector(A.rows), rt.vector(A.rows), rt.vector(A.rows), rt.vector(A.rows)]
      const expected = multiply(
        A,
        reference.trsv(A, b).map((value) => value * value),
      )
      for (const declared of [{ reads: { x: 'own' }, writes: { y: 'own' } }, {}]) {
        const square = loops.custom({
          dag: Dag.fromEdges(A.rows, [], []),
          module: SQUARE,
          args: { x, y },
          costs: 5,
          ...declared,
        })
        using plan = await rt.plan(
          [loops.trsv(A, b, x), square, loops.spmv(A, y, z), loops.axpby(0, b, 0, b, x)],
          { strategy },
        )
        await plan.run()
        expect(distance(z, expected)).toBeLessThan(1e-13)
      }
    },
  )

  test.each(['the calling thread', 'a worker'])(
    'rejects with what a kernel throws on %s, and then works again',
    async (where) => {
      const { dag, expected, args } = layered(6, 200)
      using plan = await rt.plan([loops.custom({ dag, module: DEPTH, args })], { strategy: 'auto' })
      await plan.run()
      const node = (args.fault[0] = args.thread.findIndex(
        (thread) => (thread !== 0) === (where === 'a worker'),
      ))
      const error = await rejection(() => plan.run())
      expect(error).toMatchObject({
        code: 'KERNEL_FAILED',
        place: { nodes: [node] },
        message: expect.stringContaining(`no depth for ${node}`),
      })
      expect(error.cause).toBeInstanceOf(RangeError)
      args.fault[0] = -1
      args.depth.fill(0)
      await plan.run()
      expect(args.depth).toEqual(expected)
    },
  )

  test('rejects when a worker dies during a run, and the next run works', async () => {
    for (const runtime of runtimes.slice(1, 3)) {
      const { dag, expected, args } = layered(6, 200)
      using plan = await runtime.plan([loops.custom({ dag, module: DEPTH, args })], { strategy: 'auto' })
      args.fault[0] = -2
      expect((await rejection(() => plan.run())).code).toBe('WORKER_FAILED')
      args.fault[0] = -1
      await plan.run()
      expect(args.depth).toEqual(expected)
    }
  })

  const dag = Dag.fromEdges(3, [0], [1])
  const args = { x: new Float64Array(3), y: new Float64Array(2) }
  test.each([
    [{ dag: {}, module: SQUARE }, /dag must be a Dag/],
    [{ dag, module: './square.js' }, /new URL/],
    [{ dag, module: new URL('kernels/absent.js', import.meta.url) }, /cannot be loaded/],
    [{ dag, module: SQUARE, args: { f() {} } }, /args.f/],
    [{ dag, module: SQUARE, args, reads: { z: 'own' } }, /Unknown option 'z'/],
    [{ dag, module: SQUARE, args, writes: { y: 'own' } }, /y has length 2/],
    [{ dag, module: SQUARE, args, costs: [1, 2] }, /costs has length 2/],
  ])('refuses bad options, case %#', async (options, message) => {
    expect((await rejection(() => rt.plan([loops.custom(options)]))).message).toMatch(message)
  })
})
