import { describe, expect, it } from 'vitest'
import { totalCost } from '../../dag/graph.ts'
import { levelSets, levelsOf } from '../../dag/levels.ts'
import { CHUNK_COST } from '../../dag/strategies/parts/chunks.ts'
import { gallery } from '../../gallery/index.ts'
import { arraysOf, chains, edgeless, graphOf, gridGraph, loopsOf, plansOn, scaled } from './graphs.ts'
import { ascending, costOf, plan, stagesOf, stagesWithFineWaits } from './schedules.ts'

const grid = scaled(gridGraph('poisson3d:16'), 10)
const level = levelsOf(grid)

describe.each(['levelset', 'levelset-push'])('%s', (name) => {
  it('fuses narrow levels on one thread, and shares wide ones between barriers', () => {
    const graph = graphOf([[], [0], [1], [1], [2], [3], [4, 5], [6]], 1e5)
    const schedule = plan(name, graph, 2)
    expect(stagesOf(schedule)).toEqual([[[0, 1]], [[2], [3]], [[4], [5]], [[6, 7]]])
    expect([...schedule.tasks.owner]).toEqual([0, 0, 1, 0, 1, 0])
    expect(arraysOf(schedule.waits)).toEqual([[], [], [0], [2], [1], [4]])
  })

  it('cuts a wide level evenly by cost', () => {
    const graph = graphOf([[], [], [], []], [3e5, 1e5, 1e5, 1e5])
    expect(stagesOf(plan(name, graph, 2))).toEqual([[[0], [1, 2, 3]]])
  })

  it('runs in level order, with a single level in any shared stage', () => {
    const schedule = plan(name, grid, 3)
    const levels = Array.from(schedule.tasks.idx, (node) => level[node])
    expect(levels).toEqual(ascending(levels))
    const shared = stagesOf(schedule).filter((tasks) => tasks.length > 1)
    expect(shared.length).toBeGreaterThan(20)
    for (const tasks of shared) expect(new Set(tasks.flat().map((node) => level[node])).size).toBe(1)
  })

  it('is one task for a chain, or on one thread', () => {
    expect(plan(name, chains(1, 100, 1e5), 8).tasks.owner).toHaveLength(1)
    expect(plan(name, grid, 1).tasks.owner).toHaveLength(1)
  })
})

describe('wavefront', () => {
  const graph = plansOn(gallery('poisson3d:8')).solveProduct
  const stages = stagesOf(plan('wavefront', graph, 3))

  it('has a stage for each level of the joint graph', () => {
    expect(stages.map((tasks) => ascending(tasks.flat()))).toEqual(arraysOf(levelSets(levelsOf(graph))))
  })

  it('gives a thread the same rows of each loop, and spreads parts too small for that', () => {
    const wide = loopsOf(
      [
        [[], []],
        [[], []],
      ],
      1,
    )
    expect(stagesOf(plan('wavefront', wide, 2))).toEqual([
      [
        [0, 2],
        [1, 3],
      ],
    ])
    expect(stagesOf(plan('wavefront', loopsOf([[[]], [[]]], 1), 2))).toEqual([[[0], [1]]])
  })

  it("keeps each loop's nodes together in a share", () => {
    const loops = stages.flat().map((nodes) => nodes.map((node) => Number(node >= graph.loops!.ptr[1])))
    expect(loops.some((share) => new Set(share).size === 2)).toBe(true)
    expect(loops).toEqual(loops.map(ascending))
  })
})

describe('the sync-free strategies', () => {
  it.each([
    ['syncfree-rows', 'pull'],
    ['syncfree-rows-push', 'push'],
  ])('%s deals small chunks in turn, which wait node by node', (name, fine) => {
    const schedule = plan(name, grid, 3)
    expect(schedule.fine).toBe(fine)
    expect(schedule.waits.idx).toHaveLength(0)
    expect(stagesWithFineWaits(grid, schedule)).toEqual(new Set([0]))
    expect(schedule.tasks.owner).toEqual(schedule.tasks.owner.map((_, task) => task % 3))
    for (const nodes of arraysOf(schedule.tasks)) expect(costOf(grid, nodes)).toBeLessThan(1.1 * CHUNK_COST)
  })

  it('syncfree dispatches in level order, and only whole levels share a chunk', () => {
    const { tasks } = plan('syncfree-rows', grid, 2)
    const levels = levelSets(level)
    expect(tasks.idx).toEqual(levels.idx)
    arraysOf(tasks).forEach((nodes, task) => {
      if (level[nodes[0]] === level[nodes.at(-1)!]) return
      expect(levels.ptr).toContain(tasks.ptr[task])
      expect(levels.ptr).toContain(tasks.ptr[task + 1])
    })
  })

  it('syncfree-push keeps the natural order, and does not look at the edges', () => {
    const { tasks } = plan('syncfree-rows-push', grid, 2)
    expect(tasks.idx).toEqual(tasks.idx.toSorted())
    expect(tasks.owner).toHaveLength(Math.ceil(totalCost(grid) / CHUNK_COST))
    expect(plan('syncfree-rows-push', { ...edgeless(grid.size), cost: grid.cost }, 2).tasks).toEqual(tasks)
  })
})
