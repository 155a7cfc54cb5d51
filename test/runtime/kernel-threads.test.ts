/* What passes between a user's kernel and its caller, on whichever thread it runs. */
import { Worker } from 'node:worker_threads'
import { afterAll, describe, expect, test, vi } from 'vitest'
import { createHostedRuntime } from '../../api/hosted/index.ts'
import { Dag, loops } from '../../index.ts'
import { dense } from '../support/matrices.ts'
import { rejection, runtimesOf, script } from '../support/runtimes.ts'

const [local, other] = await runtimesOf(2, 1)
const hosted = await createHostedRuntime({ threads: 2 })
afterAll(() => hosted.close())

/** With these costs the first of two nodes runs on the runtime's own thread, and the second on a worker. */
const pair = { dag: Dag.fromEdges(2, [], []), costs: 1e7 }
const shared = (type, length) => new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT))

async function run(rt, options) {
  using plan = await rt.plan([loops.custom({ ...pair, ...options })])
  expect(plan.stats.threads).toBe(2)
  await plan.run()
}

describe.each([
  ['a runtime', local],
  ['a hosted runtime', hosted],
])('on %s', (_, rt) => {
  test.each([0, 1])(
    'an error at node %i keeps its class, its name, its fields and its causes',
    async (at) => {
      const kernel = (i, { at }) => {
        if (i !== at) return
        class BadCell extends RangeError {
          get name() {
            return 'BadCell'
          }
        }
        const cause = Object.assign(new TypeError('no corner'), { code: 'NO_CORNER' })
        const error = new BadCell('negative volume', { cause: new AggregateError([cause], 'corners') })
        throw Object.assign(error, {
          code: 'BAD_CELL',
          cell: { id: i, corners: [1n, 2n] },
          self: error,
          retry() {},
        })
      }
      const { code, cause } = await rejection(() => run(rt, { kernel, args: { at } }))
      expect([code, cause instanceof RangeError, cause.name, cause.message]).toEqual([
        'KERNEL_FAILED',
        true,
        'BadCell',
        'negative volume',
      ])
      expect([cause.code, cause.cell]).toEqual(['BAD_CELL', { id: at, corners: [1n, 2n] }])
      const [inner] = cause.cause.errors
      expect([inner instanceof TypeError, inner.message, inner.code]).toEqual([
        true,
        'no corner',
        'NO_CORNER',
      ])
    },
  )

  test('what is thrown on a worker and is no error arrives as it is', async () => {
    const kernel = (i) => {
      if (i === 1) throw { message: 'too hot', kelvin: 5000, cool() {} }
    }
    const { message, cause } = await rejection(() => run(rt, { kernel }))
    expect([message, cause]).toEqual([expect.stringMatching('too hot'), { message: 'too hot', kelvin: 5000 }])
  })

  test("kernels and their caller see each other's writes to a SharedArrayBuffer during a run", async () => {
    const [arrived, answer] = [shared(Int32Array, 2), shared(Int32Array, 1)]
    const seen = new Int32Array(2)
    // The worker's node waits for the caller, who answers once that node has arrived.
    const kernel = (i, { arrived, answer, seen }) => {
      Atomics.store(arrived, i, 1)
      if (i === 1) Atomics.wait(answer, 0, 0, 20_000)
      seen[i] = i * Atomics.load(answer, 0)
    }
    const timer = setInterval(
      () => arrived[1] && (Atomics.store(answer, 0, 42), Atomics.notify(answer, 0)),
      1,
    )
    await run(rt, { kernel, args: { arrived, answer, seen } }).finally(() => clearInterval(timer))
    expect([...seen, answer[0]]).toEqual([0, 42, 42])
  })

  test("built-in loops and kernels take turns on shared memory that is not the runtime's", async () => {
    const A = dense([
      [2, 0],
      [1, 4],
    ])
    for (const v of [shared(Float64Array, 2), other.vector(2)]) {
      const y = new Float64Array(2)
      const kernel = (i, { v }) => (v[i] *= 10)
      const tenfold = loops.custom({ ...pair, kernel, args: { v }, writes: { v: 'own' } })
      using plan = await rt.plan([
        loops.trsv(A, [2, 9], v),
        tenfold,
        loops.spmv(A, v, y),
        loops.axpby(1, y, 1, v),
        tenfold,
      ])
      await plan.run()
      expect([...v, ...y]).toEqual([300, 1100, 20, 90])
    }
  })

  test.each([
    'cov_1x2y().f[0]++; v[i] = (cov_1x2y().s[12]++, i > 0 ? (cov_1x2y().b[0][0]++, 7) : (cov_1x2y().b[0][1]++, 3))',
    'v[i] = (cov_1().cov_1_temp = 4 * i, cov_1().cov_1_temp ? cov_1().bT[0][0]++ : null, cov_1().cov_1_temp) + 3',
    'cov_1x2y.f[0]++; ++cov_1x2y.s[1]; v[i] = 3 + 4 * i',
    "__cov_a$B_.f['1']++; __cov_a$B_.b['1'][0]++; v[i] = 3 + 4 * i",
  ])('a kernel runs with the coverage counters in %s', async (body) => {
    const v = new Float64Array(2)
    await run(rt, { kernel: new Function('i', '{ v }', body), args: { v } })
    expect([...v]).toEqual([3, 7])
  })

  test.each([
    ['_slicedToArray', /compiler added.*newer target.*`module`/],
    ['__spreadArray', /compiler added.*newer target.*`module`/],
    ['tslib_1', /compiler added.*newer target.*`module`/],
    ['cov_matrix', /Pass that in `args`.*compiler added.*`module`/],
  ])('a kernel that needs %s is told what to do', async (name, advice) => {
    const { message } = await rejection(() => run(rt, { kernel: new Function('i', `${name}(i)`) }))
    expect(message).toContain(`'${name}' from outside`)
    expect(message).toMatch(advice)
  })
})

test("a worker is sent a kernel's args once, however often it goes off duty", async () => {
  const v = new Float64Array(2)
  const kernel = (i, { v, cells }) => (v[i] += cells[i].id)
  using plan = await local.plan([
    loops.custom({ ...pair, kernel, args: { v, cells: [{ id: 3 }, { id: 5 }] } }),
  ])
  const posts = vi.spyOn(Worker.prototype, 'postMessage')
  try {
    for (let round = 0; round < 3; round++) {
      await plan.run()
      // A new kernel ends the workers' sessions, as a pause does.
      await run(local, { kernel() {} })
    }
    const sessions = posts.mock.calls.map(([{ kernels }]) => [...(kernels?.values() ?? [])])
    expect(sessions.length).toBeGreaterThan(3)
    expect(sessions.flat().filter((sent) => sent?.args.cells)).toHaveLength(1)
  } finally {
    posts.mockRestore()
  }
  expect([...v]).toEqual([9, 15])
})

// These run in a process of their own: the test runner takes over the console, and loads modules in its own way.
test('all that kernels print arrives before their run ends, also if it fails', async () => {
  const { stdout, stderr } = await script(`
    import { createRuntime, Dag, loops } from 'sparseloom'
    import { createHostedRuntime } from 'sparseloom/hosted'
    const kernel = (i, { fails }) => {
      for (let line = 0; line < 3; line++) console.log(i)
      if (i === 1) console.error('warning')
      if (i === 1 && fails) throw new Error('failed')
    }
    for (const create of [createRuntime, createHostedRuntime]) {
      const rt = await create({ threads: 2 })
      for (const fails of [true, false]) {
        const plan = await rt.plan([loops.custom({ dag: Dag.fromEdges(2, [], []), costs: 1e7, kernel, args: { fails } })])
        await plan.run().catch(() => {})
        console.log('end')
      }
    }
    process.exit()`)
  const runs = stdout.split('end\n').map((lines) => lines.split('\n').sort().join(''))
  expect([runs, stderr]).toEqual([[...Array(4).fill('000111'), ''], 'warning\n'.repeat(4)])
})

test('a CommonJS kernel cannot lose a write to its args, and a strict one is not slowed for that', async () => {
  const { stdout } = await script(`
    import { createRuntime, Dag, loops } from 'sparseloom'
    const rt = await createRuntime({ threads: 1 })
    const [totals, isProxy] = [{ sum: 0 }, Int32Array.of(-1)]
    const args = { totals, byName: new Map([['totals', totals]]), isProxy }
    for (const file of ['commonjs/arrow.js', 'commonjs/member.js', 'reexport.js', 'commonjs/strict.js']) {
      const module = new URL(file, '${new URL('kernels/', import.meta.url)}')
      const plan = await rt.plan([loops.custom({ dag: Dag.fromEdges(1, [], []), module, args })])
      console.log(await plan.run().then(() => isProxy[0], ({ message }) => message.includes('would be lost')))
    }`)
  expect(stdout).toBe('true\ntrue\ntrue\n0\n')
})
