import { expect, test } from 'vitest'
import { independentGraph } from '../../dag/graph.ts'
import { Dag, loops } from '../../index.ts'
import { instructionsOf } from '../../runtime/cpu/stealing-graph.ts'
import { node, rejection, runtimesOf } from '../support/runtimes.ts'

const [alone, pair] = await runtimesOf(1, 2)
const independent = (size) => Dag.fromEdges(size, [], [])

test.each([
  [2, []],
  [3, ['--liftoff-only']],
  [8, ['--no-liftoff']],
])('random graphs on %i threads %j run each node once, after its predecessors', async (threads, flags) => {
  const run = await node([
    ...flags,
    'test/support/stealing-stress.js',
    `${threads}`,
    `${1000 * threads + 1}`,
    '200',
  ])
  expect(run).toEqual({ status: 0, stdout: '200\n', stderr: '' })
})

test.each([
  ['ilu0', [0, 1]],
  ['ic0', [0, 1]],
  ['pushMultiply', [0, 1]],
  ['multiply', []],
])('tasks of %s wait for the last of their owner only if they use its scratch space', (op, expected) => {
  const arena = { allocate: (type, length) => new type(length) }
  const tasks = { ...independentGraph(new Float32Array(4)), owner: Int32Array.of(0, 1, 0, 1) }
  const { graph } = instructionsOf(arena, tasks, (_, emit) => emit(op, 0, 0))
  expect([...graph.preds]).toEqual(expected)
})

test('work stealing is the default for a custom loop without costs', async () => {
  const strategyOf = async (costs, options?) =>
    (await pair.plan([loops.custom({ dag: independent(9), kernel() {}, costs })], options)).stats.strategy
  expect(await strategyOf(undefined)).toBe('work-stealing')
  expect(await strategyOf(100)).toBe('auto')
  expect(await strategyOf(undefined, { strategy: 'levelset' })).toBe('levelset')
})

test('the longest chain starts first', async () => {
  // Node 0 stands alone, 1 -> 2, and 3 -> 4 -> 5.
  const [order, next] = [new Int32Array(6), new Int32Array(1)]
  const kernel = (node, { order, next }) => (order[next[0]++] = node)
  const loop = loops.custom({ dag: Dag.fromEdges(6, [1, 3, 4], [2, 4, 5]), kernel, args: { order, next } })
  await (await alone.plan([loop])).run()
  expect([...order]).toEqual([3, 4, 5, 1, 2, 0])
})

/** Nodes from `long[0]` to `long[1]` wait, up to `long[2]` ms, until two of them have run side by side. */
function meeting(node, { long, inside, hasMet }) {
  if (node < long[0] || node >= long[1]) return
  if (Atomics.add(inside, 0, 1) > 0) Atomics.store(hasMet, 0, 1)
  for (const end = performance.now() + long[2]; performance.now() < end && !Atomics.load(hasMet, 0););
  Atomics.sub(inside, 0, 1)
}

test('long nodes that are neighbours among tiny ones are shared, at first and once they are aggregated', async () => {
  const args = {
    long: Int32Array.of(1000, 1002, 10_000),
    inside: new Int32Array(1),
    hasMet: new Int32Array(1),
  }
  using plan = await pair.plan([loops.custom({ dag: independent(200_000), kernel: meeting, args })])
  await plan.run()
  expect(args.hasMet[0]).toBe(1)

  args.long.fill(0)
  for (let run = 0; run < 3; run++) await plan.run()
  args.hasMet[0] = 0
  args.long.set([5000, 5008, 200])
  await plan.run()
  expect(args.hasMet[0]).toBe(1)
})

test.each([
  ['throws', 'KERNEL_FAILED', 1],
  ['dies', 'WORKER_FAILED', 2],
])('a worker that %s fails the run, and the next one works', async (_, code, how) => {
  const args = { fault: Int32Array.of(how), runs: new Int32Array(2000) }
  const kernel = (node, { fault, runs }) => {
    // Node disables this method in a worker. The caller is slow meanwhile, so that it leaves nodes to the worker.
    const isWorker = process.abort.disabled
    if (fault[0] === 1 && isWorker) throw new RangeError('no luck')
    if (fault[0] === 2 && isWorker) process.exit(3)
    if (fault[0] > 0) Atomics.wait(fault, 0, fault[0], 10)
    runs[node]++
  }
  using plan = await pair.plan([loops.custom({ dag: independent(2000), kernel, args })])
  expect((await rejection(() => plan.run())).code).toBe(code)
  args.fault[0] = 0
  args.runs.fill(0)
  await plan.run()
  expect(new Set(args.runs)).toEqual(new Set([1]))
})
