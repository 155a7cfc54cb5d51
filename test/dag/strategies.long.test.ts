import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { checkSchedule } from '../../dag/check.ts'
import type { Graph } from '../../dag/graph.ts'
import { STRATEGIES } from '../../dag/strategies/index.ts'
import { triangleGraph } from '../../dag/triangle.ts'
import { gallery } from '../../gallery/index.ts'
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
