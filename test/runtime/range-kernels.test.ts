import { afterAll, expect, test } from 'vitest'
import { createRuntime, Dag, loops } from '../../index.ts'

const rt = await createRuntime({ threads: 2 })
afterAll(() => rt.close())

async function run(loop, options?) {
  using plan = await rt.plan([loop], options)
  await plan.run()
  return plan.stats
}

test.each(['auto', 'serial', 'work-stealing', 'levelset'])(
  '%s gives each row to one call',
  async (strategy) => {
    for (const size of [0, 1, 100_003]) {
      const args = { visits: new Int32Array(size), calls: new Int32Array(1) }
      const range = (first, end, { visits, calls }) => {
        Atomics.add(calls, 0, 1)
        for (let i = first; i < end; i++) visits[i]++
      }
      await run(loops.custom({ size, range, args }), { strategy })
      expect(args.visits.findIndex((visits) => visits !== 1)).toBe(-1)
      expect(args.calls[0]).toBeLessThan(100)
    }
  },
)

test('a few rows of unknown cost are shared between the threads', async () => {
  expect(await run(loops.custom({ size: 64, range: () => {} }))).toMatchObject({
    strategy: 'auto',
    threads: 2,
  })
})

test('the kernel may be a module', async () => {
  const x = Float64Array.of(1, 2, 3)
  await run(
    loops.custom({ size: 3, module: new URL('./kernels/double-range.js', import.meta.url), args: { x } }),
  )
  expect([...x]).toEqual([2, 4, 6])
})

test.each([5, 99_000])('an error at row %i names the range that has it', async (bad) => {
  const range = (first, end, { bad }) => {
    if (first <= bad && bad < end) throw new Error('bad row')
  }
  const error = await run(loops.custom({ size: 100_000, range, args: { bad } })).catch((thrown) => thrown)
  const [first, last] = /rows (\d+) to (\d+): bad row/.exec(error.message).slice(1).map(Number)
  expect([error.code, first <= bad, bad <= last]).toEqual(['KERNEL_FAILED', true, true])
})

const range = () => {}
test.each([
  [{ range }, /size must be an integer/],
  [{ size: -1, range }, /size must be an integer/],
  [{ size: 2 }, /needs `range`/],
  [{ size: 2, kernel: range }, /Leave out `kernel`/],
  [{ dag: Dag.fromEdges(2, [], []), range }, /Leave out `dag`/],
  [{ dag: Dag.fromEdges(2, [], []), size: 2, kernel: range }, /Leave out `size`/],
  [{ size: 2, range: async () => {} }, /range must be a synchronous function \(first, end, args\)/],
])('bad call %# is refused', (options, message) => {
  expect(() => loops.custom(options)).toThrow(message)
})
