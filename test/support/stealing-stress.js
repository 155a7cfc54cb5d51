// node stealing-stress.js THREADS FIRST_SEED GRAPHS
// Runs seeded random graphs by work stealing, from the built package. Each node must run once, after its predecessors.
import { createRuntime, Dag, loops } from 'sparseloom'
import { seededRandom } from '../../dist/base/random.js'
import { RECORDS } from '../../dist/kernels/records.js'
import { stealingProgram } from '../../dist/runtime/cpu/stealing.js'
import { Engine } from '../../dist/runtime/engine.js'
import { Pacer } from '../../dist/runtime/pacer.js'

const [threads, firstSeed, graphs] = process.argv.slice(2).map(Number)

const MAX_NODES = 4000
const MAX_DEGREE = 4

/** One graph in this many goes through a plan, whose making costs far more than the run. */
const PLAN_EVERY = 100

/** A node takes `work` steps. With a negative count it asks every thread to split its aggregate, as a thief does. */
function kernel(node, { predPtr, preds, work, runs, early, interrupts, words }) {
  for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++) if (runs[preds[edge]] !== 1) early[0]++
  for (let step = 0; step < work[node]; step++) Atomics.load(early, 0)
  if (work[node] < 0 && words) for (const flag of interrupts) if (flag) words[flag] = 1
  Atomics.add(runs, node, 1)
}

/** Fills the arrays with a chain, a tree, a fan or a random graph, and returns its size. Most are small. */
function generate(random, { predPtr, preds, work }) {
  const below = (count) => Math.floor(random() * count)
  const size = 1 + below(random() < 0.02 ? MAX_NODES : 120)
  const [degree, reach, isFan] = [below(MAX_DEGREE + 1), [1, 4, 30, size][below(4)], random() < 0.15]
  for (let node = 0, edges = 0; node < size; node++) {
    const count = node === 0 ? 0 : isFan ? 1 : Math.max(0, degree - below(2))
    for (let k = 0; k < count; k++) preds[edges++] = isFan ? 0 : node - 1 - below(Math.min(reach, node))
    predPtr[node + 1] = edges
    work[node] = random() < 0.05 ? -1 : random() < 0.03 ? below(1000) : 0
  }
  return size
}

async function check(seed, size, { runs, early }, run) {
  runs.fill(0, 0, size)
  await run()
  const wrong = runs.subarray(0, size).findIndex((count) => count !== 1)
  if (wrong >= 0) throw new Error(`Seed ${seed}: node ${wrong} ran ${runs[wrong]} times.`)
  if (early[0] > 0) throw new Error(`Seed ${seed}: a node ran before its predecessor.`)
}

async function throughPlan(seed, size) {
  const { predPtr, preds, work, runs, early } = arrays
  const to = Array.from({ length: size }, (_, node) => Array(predPtr[node + 1] - predPtr[node]).fill(node))
  const dag = Dag.fromEdges(size, preds.slice(0, predPtr[size]), to.flat())
  const args = { predPtr, preds, work, runs, early }
  const plan = await rt.plan([loops.custom({ dag, kernel, args })])
  for (let run = 0; run < 2; run++) await check(seed, size, arrays, () => plan.run())
  plan.dispose()
}

async function throughExecutor(seed, size, random, scope) {
  const { predPtr, preds, interrupts } = arrays
  const scale = [10, 3000, 20_000][seed % 3]
  const cost = Float32Array.from({ length: size }, () => 1 + scale * random())
  const owner = seed % 2 ? Int32Array.from(cost, () => threads * random()) : undefined
  const program = stealingProgram(scope, { size, predPtr, preds, cost, owner, kernel: id }, threads)
  const { stealing } = program
  const offset = Object.keys(RECORDS.Deque).indexOf('interrupt')
  interrupts.fill(0).set(stealing.deques.map((deque) => deque.address() / 4 + offset))
  // The first run is of single tasks, and the second of aggregates, some of them split before they start.
  await check(seed, size, arrays, () => engine.team.run(program))
  stealing.finished(0)
  const splitRuns = stealing.record.get('splitRuns') / 4
  for (let k = 0; k + 1 < stealing.arrays.aggregatePtr.length; k++) words[splitRuns + k] = random() < 0.2
  await check(seed, size, arrays, () => engine.team.run(program, { pacer: new Pacer() }))
}

const [engine, rt] = await Promise.all([Engine.create({ threads }), createRuntime({ threads })])
// A view of the memory keeps its length, so the memory is grown first.
engine.release(engine.vector(2 ** 20))
const words = new Int32Array(engine.heap.memory.buffer)
const shared = (length) => new Int32Array(new SharedArrayBuffer(4 * length))
const arrays = {
  predPtr: shared(MAX_NODES + 1),
  preds: shared(MAX_NODES * MAX_DEGREE),
  work: shared(MAX_NODES),
  runs: shared(MAX_NODES),
  early: shared(1),
  interrupts: shared(threads),
}
const id = await engine.team.load({ source: String(kernel), args: { ...arrays, words } })
for (let seed = firstSeed; seed < firstSeed + graphs; seed++) {
  const random = seededRandom(seed)
  const size = generate(random, arrays)
  if (seed % PLAN_EVERY === 0) await throughPlan(seed, size)
  else await engine.borrow((scope) => throughExecutor(seed, size, random, scope))
}
await Promise.all([engine.close(), rt.close()])
console.log(graphs)
