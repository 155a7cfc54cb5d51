import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import type { Graph } from '../../dag/graph.ts'
import { levelsOf } from '../../dag/levels.ts'
import { threadGrain } from '../../dag/strategies/ata.ts'
import {
  concurrencyAware,
  dependentTasks,
  grainSize,
  localityAware,
} from '../../dag/strategies/parts/adaptive-tasks.ts'
import {
  anyGraph,
  arraysOf,
  chains,
  edgeless,
  edgesOf,
  graphOf,
  gridGraph,
  scaled,
  SEEDED,
} from './graphs.ts'
import { ascending, plan, stageOfNodes, stagesOf, stagesWithFineWaits } from './schedules.ts'

const grid = scaled(gridGraph('poisson3d:20'), 50)
const level = levelsOf(grid)
const grain = threadGrain(grid, { threads: 3 })
const adaptiveTasks = (name: string): number[][] => stagesOf(plan(name, grid, 3)).map((tasks) => tasks.flat())

describe('the grain', () => {
  it('makes a task last 100 launches (Eq. 2)', () => {
    expect(grainSize(edgeless(10, 5), { workers: 4, launchCost: 600 })).toBe(12_000)
  })

  it('fills the device (Eq. 1), and exceeds 1', () => {
    expect(grainSize(edgeless(10, 1e6), { workers: 2560, launchCost: 600 })).toBe(2560)
    expect(grainSize(edgeless(10, 1e6), { workers: 1, launchCost: 600 })).toBe(2)
  })
})

describe('aggregation', () => {
  const graph = graphOf([[], [0], [], [1], [1], [1], [3], [6]])

  it('by concurrency takes whole levels (Alg. 3)', () => {
    const adaptive = concurrencyAware(levelsOf(graph), 3)
    expect(arraysOf(adaptive)).toEqual([
      [0, 2, 1],
      [3, 4, 5],
      [6, 7],
    ])
    expect([...dependentTasks(graph, adaptive)]).toEqual([1, 0, 1])
  })

  it('by locality takes consecutive nodes (Alg. 4)', () => {
    expect(arraysOf(localityAware(levelsOf(graph), 5))).toEqual([
      [0, 2, 1, 3, 4],
      [5, 6, 7],
    ])
  })

  it('by concurrency closes a task at the first level that brings it to the grain', () => {
    const closesInTime = (graph: Graph, grain: number): void => {
      const level = levelsOf(graph)
      const tasks = arraysOf(concurrencyAware(level, grain))
      tasks.forEach((nodes, task) => {
        const last = level[nodes.at(-1)!]
        expect(nodes.filter((node) => level[node] < last).length).toBeLessThan(grain)
        if (task + 1 === tasks.length) return
        expect(nodes.length).toBeGreaterThanOrEqual(grain)
        expect(level[tasks[task + 1][0]]).toBe(last + 1)
      })
    }
    fc.assert(fc.property(anyGraph, fc.integer({ min: 2, max: 30 }), closesInTime), SEEDED)
  })
})

describe.each(['ata-ca-rows', 'ata-ca-rows-push', 'ata-la-rows', 'ata-la-rows-push'])('%s', (name) => {
  const schedule = plan(name, grid, 3)

  it('pulls or pushes as named', () => expect(schedule.fine).toBe(name.endsWith('push') ? 'push' : 'pull'))

  it('has at least S rows in each adaptive task but the last', () => {
    const sizes = adaptiveTasks(name).map((nodes) => nodes.length)
    expect(sizes.length).toBeGreaterThan(10)
    expect(Math.min(...sizes.slice(0, -1))).toBeGreaterThanOrEqual(grain)
  })

  it('runs each in SET order: by level, then index', () => {
    for (const nodes of adaptiveTasks(name)) {
      expect(nodes).toEqual(nodes.toSorted((a, b) => level[a] - level[b] || a - b))
    }
  })

  it('has coarse waits only between adaptive tasks, and fine ones inside', () => {
    const { waits, stage } = schedule
    expect(waits.idx.length).toBeGreaterThan(0)
    expect(stagesWithFineWaits(grid, schedule).size).toBeGreaterThan(0)
    expect(
      arraysOf(waits).every((awaited, task) => awaited.every((other) => stage![other] < stage![task])),
    ).toBe(true)
  })
})

describe('adaptive tasks', () => {
  it('without an edge inside are shared out once, and have no waits inside', () => {
    const schedule = plan('ata-ca-rows', grid, 3)
    const stage = stageOfNodes(schedule)
    const dependent = new Set(
      edgesOf(grid).flatMap(([from, to]) => (stage[from] === stage[to] ? [stage[to]] : [])),
    )
    const independent = stagesOf(schedule).filter((_, own) => !dependent.has(own))
    expect(independent.length).toBeGreaterThan(5)
    expect(independent.map((tasks) => tasks.length)).toEqual(independent.map(() => 3))
    expect([...stagesWithFineWaits(grid, schedule)].filter((own) => !dependent.has(own))).toEqual([])
  })

  it('by locality are S consecutive rows', () => {
    expect(adaptiveTasks('ata-la-rows').flatMap(ascending)).toEqual(Array.from(level.keys()))
    expect(
      new Set(
        adaptiveTasks('ata-la-rows')
          .slice(0, -1)
          .map((nodes) => nodes.length),
      ),
    ).toEqual(new Set([grain]))
  })

  it('that do not depend on each other have no barrier between them', () => {
    const length = threadGrain(edgeless(1, 500), { threads: 2 })
    const schedule = plan('ata-la-rows', chains(4, length, 500), 2)
    expect(stagesOf(schedule)).toHaveLength(4)
    expect(schedule.waits.idx).toHaveLength(0)
  })
})
