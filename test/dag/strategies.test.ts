import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { checkSchedule } from '../../dag/check.ts'
import { cluster } from '../../dag/tiling/cluster.ts'
import type { Graph } from '../../dag/graph.ts'
import { rowScheduleOf } from '../../dag/schedule-tiles.ts'
import { STRATEGIES, strategyNamed } from '../../dag/strategies/index.ts'
import { triangleGraph } from '../../dag/triangle.ts'
import { gallery } from '../../gallery/index.ts'
import { seededRandom } from '../../base/random.ts'
import { failure } from '../matrix/failure.ts'
import {
  anyGraph,
  anyJointGraph,
  chains,
  dissected,
  edgeless,
  graphOf,
  gridGraph,
  plansOn,
  scaled,
  SEEDED,
  THREADS,
} from './graphs.ts'

const leaves = Array.from({ length: 500 }, (_, node) => node)
const corners = [
  edgeless(0),
  edgeless(1),
  edgeless(5000, 4),
  chains(1, 5000, 4),
  chains(3, 50, 1e30),
  chains(3, 50, 0),
  graphOf([[], ...leaves.map(() => [0])], 500),
  graphOf([...leaves.map(() => []), leaves], 500),
]
const grids = [
  gridGraph('poisson2d:120'),
  scaled(gridGraph('poisson3d27:10'), 20),
  triangleGraph(dissected('poisson2d:90'), 'lower'),
  triangleGraph(dissected('poisson3d:16'), 'upper'),
]
const plans = [gallery('poisson3d:9'), dissected('poisson2d:30')]
  .flatMap((P) => Object.values(plansOn(P)))
  .map((graph) => scaled(graph, 20))

describe.each(STRATEGIES.filter(({ schedule }) => schedule))('$name', ({ schedule }) => {
  const check = (graph: Graph): void => {
    for (const threads of THREADS) checkSchedule(graph, schedule(graph, { threads }))
  }

  it('is valid on empty graphs, chains, stars and extreme costs', () => corners.forEach(check))
  it('is valid on grids', () => grids.forEach(check))
  it('is valid on plans of several loops', () => plans.forEach(check))
  it('is valid on random graphs', () => fc.assert(fc.property(anyGraph, check), SEEDED))
  it('is valid on random joint graphs', () => fc.assert(fc.property(anyJointGraph, check), SEEDED))

  it('leaves the graph as it is, and repeats its schedule', () => {
    const graph = plans.at(-1)!
    const before = JSON.stringify(graph)
    expect(JSON.stringify(schedule(graph, { threads: 3 }))).toBe(
      JSON.stringify(schedule(graph, { threads: 3 })),
    )
    expect(JSON.stringify(graph)).toBe(before)
  })
})

describe('auto, on two random graphs whose nodes take turns', () => {
  function inTurns(turn) {
    const [size, random] = [65_536, seededRandom(1)]
    const predPtr = new Int32Array(size + 1)
    const preds = []
    for (let node = 0; node < size; node++) {
      const drawn = [0, 1, 2].map(() => node - 1 - Math.floor(3000 * random()))
      const own = drawn.filter(
        (pred) => pred >= 0 && (Math.floor(pred / turn) + Math.floor(node / turn)) % 2 === 0,
      )
      predPtr[node + 1] = preds.push(...new Set(own.sort((a, b) => a - b)))
    }
    return { size, predPtr, preds: Int32Array.from(preds), cost: new Float32Array(size).fill(5) }
  }
  const threadsOf = ({ tasks }) => new Set(tasks.owner).size

  it.each([
    [64, 2],
    [1, 1],
  ])('of %i, where tiles find nothing, has %i threads', (turn, threads) => {
    const graph = inTurns(turn)
    const schedule = rowScheduleOf([{ graph, accesses: [] }], graph, strategyNamed('auto'), 2)
    checkSchedule(graph, schedule)
    expect(new Set(cluster(graph, 2).graph.home).size).toBe(1)
    expect(threadsOf(schedule)).toBe(threads)
  })
})

describe('the table of strategies', () => {
  it('has distinct names, each with a summary and a back end', () => {
    expect(new Set(STRATEGIES.map(({ name }) => name)).size).toBe(STRATEGIES.length)
    for (const { name, summary, backends, pushes = false } of STRATEGIES) {
      expect(summary).toMatch(/^[A-Z].*\.$/)
      expect(backends).not.toHaveLength(0)
      expect(pushes).toBe(name.endsWith('-push'))
    }
  })

  it('suggests the nearest name', () => {
    expect(() => strategyNamed('levelsets')).toThrow(failure('INVALID_OPTION', "'levelset'"))
  })
})
