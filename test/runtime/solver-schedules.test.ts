/* A solver's steps are scheduled as graphs of tiles. The schedules must honour the graphs, and the graphs the steps. */
import { expect, test } from 'vitest'
import { seededRandom } from '../../base/random.ts'
import { checkSchedule } from '../../dag/check.ts'
import { successorsOf } from '../../dag/graph.ts'
import { nodeByNode } from '../../dag/schedule.ts'
import { gallery, strategies } from '../../index.ts'
import { distance, randomVector, sameBits } from '../support/matrices.ts'
import { runtimesOf } from '../support/runtimes.ts'
import { withScheduler } from '../support/scheduling.ts'

const [rt] = await runtimesOf(3)
const [grid, mesh] = ['poisson2d:130', 'fem2d:100'].map((name) => gallery(name, { seed: 1 }))

async function iterate(A, options) {
  using solver = await rt.solver(A, { ...options, maxiter: 3 })
  return (await solver.solve(randomVector(A.rows))).x
}

/** Iterates with every schedule checked, and returns x and how many schedules had several loops. */
async function iterateChecked(A, options) {
  let joint = 0
  const checked = (graph, target, original) => {
    const schedule = original(graph, target)
    checkSchedule(graph, schedule)
    if (graph.loops) joint++
    return schedule
  }
  const x = await withScheduler(['auto', options.strategy ?? 'auto'], checked, () => iterate(A, options))
  return { x, joint }
}

/** The nodes on one thread, in an order that honours nothing but the edges. `pick` chooses among so many ready ones. */
function inAnyOrder(graph, threads, pick) {
  const { ptr, idx } = successorsOf(graph)
  const waiting = new Int32Array(graph.size).map((_, node) => graph.predPtr[node + 1] - graph.predPtr[node])
  const ready = [...waiting.keys()].filter((node) => waiting[node] === 0)
  const order = new Int32Array(graph.size).map(() => {
    const [node] = ready.sort((a, b) => a - b).splice(pick(ready.length), 1)
    for (const next of idx.subarray(ptr[node], ptr[node + 1])) if (--waiting[next] === 0) ready.push(next)
    return node
  })
  return nodeByNode(graph, order, new Int32Array(graph.size), threads)
}

test.each([
  ['cg', 'ic0', grid],
  ['pipelined-cg', 'ic0', mesh],
  ['bicgstab', 'ilu0', mesh],
  ['gmres', 'ilu0', grid],
  ['minres', 'ssor', mesh],
  ['cg', 'amg', grid],
  ['sor', 'none', mesh],
])(
  '%s with %s has valid schedules, and the same bits in any order that their graphs allow',
  async (method, precond, A) => {
    const { x, joint } = await iterateChecked(A, { method, precond })
    expect(joint).toBeGreaterThan(0)
    const random = seededRandom(1)
    for (const pick of [(count) => count - 1, (count) => Math.floor(count * random())]) {
      const reordered = (graph, { threads }) => inAnyOrder(graph, threads, pick)
      expect(
        sameBits(await withScheduler(['auto'], reordered, () => iterate(A, { method, precond })), x),
      ).toBe(true)
    }
  },
)

const small = gallery('fem2d:50', { seed: 1 })
const expected = await iterate(small, { method: 'cg', precond: 'ic0', strategy: 'serial' })

test.each(strategies().filter(({ forSolvers, backends }) => forSolvers && backends.includes('cpu')))(
  "a solver's schedules are valid under $name",
  async ({ name: strategy }) => {
    const { x } = await iterateChecked(small, { method: 'cg', precond: 'ic0', strategy })
    expect(distance(x, expected)).toBeLessThan(1e-12)
  },
)
