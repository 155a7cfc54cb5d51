/* The strategies on tiles: each must stay its paper's algorithm, and honour every edge between rows. */
import { describe, expect, it } from 'vitest'
import { checkSchedule } from '../../dag/check.ts'
import { predictTime } from '../../dag/cost.ts'
import { listOfItems } from '../../dag/graph.ts'
import { jointDepth } from '../../dag/joint-depth.ts'
import { jointGraph } from '../../dag/joint.ts'
import { depthOf, levelsOf } from '../../dag/levels.ts'
import { rowScheduleOf, scheduleTiles } from '../../dag/schedule-tiles.ts'
import { threadGrain } from '../../dag/strategies/ata.ts'
import { STRATEGIES, strategyNamed } from '../../dag/strategies/index.ts'
import { gallery, loops } from '../../index.ts'
import { randomMatrix } from '../support/matrices.ts'
import { arraysOf, edgesOf } from './graphs.ts'
import { stageOfNodes, stagesOf, stagesWithFineWaits } from './schedules.ts'

function plansOn(A) {
  const [b, x, y] = [0, 1, 2].map(() => new Float64Array(A.rows))
  const F = { ...A, values: new Float64Array(A.values.length) }
  const plans = {
    solve: [loops.trsv(A, b, x)],
    'solve and product': [loops.trsv(A, b, x), loops.spmv(A, x, y)],
    'both triangles in place': [
      loops.trsv(A, x, x),
      loops.trsv(A, x, x, { part: 'upper' }),
      loops.spmv(A, x, b),
    ],
    sweeps: [
      loops.gaussSeidel(A, b, x, { sweeps: 2, direction: 'symmetric' }),
      loops.dot(x, b, new Float64Array(1)),
    ],
    factor: [loops.scale(A, b, F), loops.ilu0(F, F), loops.trsv(F, b, x, { by: 'columns' })],
  }
  return Object.fromEntries(
    Object.entries(plans).map(([name, some]) => [
      name,
      some.flatMap(({ parts }) => parts.map(({ shape }) => shape)),
    ]),
  )
}

const tiled = (shapes, name, threads = 2) => scheduleTiles(shapes, strategyNamed(name), threads)
const onTiles = STRATEGIES.filter(({ tiles }) => tiles)

describe.each([
  ['a grid', gallery('poisson3d:18')],
  ['an unsymmetric pattern', randomMatrix({ rows: 5000, perRow: 5, reach: 400 })],
])('on %s', (_, A) => {
  it.each(Object.entries(plansOn(A)))(
    'every strategy honours the edges between the rows of: %s',
    (_, shapes) => {
      const rows = jointGraph(shapes)
      for (const strategy of onTiles)
        for (const threads of [2, 3]) checkSchedule(rows, rowScheduleOf(shapes, rows, strategy, threads))
      expect(jointDepth(shapes)).toBe(depthOf(rows))
    },
  )
})

const plans = plansOn(gallery('poisson3d:40'))

describe.each(['ata-ca', 'ata-la'])('%s on tiles', (name) => {
  const [{ graph, schedule }] = tiled(plans.solve, name).groups
  const [level, adaptive] = [levelsOf(graph), stagesOf(schedule).map((tasks) => tasks.flat())]

  it('aggregates at least S tiles into each adaptive task, in SET order', () => {
    expect(adaptive.length).toBeGreaterThan(2)
    for (const tiles of adaptive.slice(0, -1))
      expect(tiles.length).toBeGreaterThanOrEqual(threadGrain(graph, { threads: 2 }))
    for (const tiles of adaptive)
      expect(tiles).toEqual(tiles.toSorted((a, b) => level[a] - level[b] || a - b))
  })

  it(name === 'ata-ca' ? 'takes whole levels' : 'takes consecutive tiles', () => {
    const stage = stageOfNodes(schedule)
    if (name === 'ata-la') expect([...stage]).toEqual([...stage].sort((a, b) => a - b))
    else
      expect(new Set(level.map((own, tile) => own * graph.size + stage[tile])).size).toBe(new Set(level).size)
  })

  it('waits point to point: for a tile that it reads, and by flags only inside an adaptive task with edges', () => {
    const [stage, edges] = [stageOfNodes(schedule), edgesOf(graph)]
    const tileOf = schedule.tasks.idx
    arraysOf(schedule.waits).forEach((awaited, task) => {
      for (const other of awaited) expect(edges).toContainEqual([tileOf[other], tileOf[task]])
    })
    const dependent = new Set(
      edges.filter(([from, to]) => stage[from] === stage[to]).map(([, to]) => stage[to]),
    )
    expect([...stagesWithFineWaits(graph, schedule)].filter((own) => !dependent.has(own))).toEqual([])
    expect(new Set(schedule.tasks.owner).size).toBe(2)
  })
})

describe('ico on tiles', () => {
  it('has independent w-partitions in each s-partition, and pairs a tile with the same tile of the next solve', () => {
    const A = gallery('poisson3d:40')
    const [b, x, y] = [0, 1, 2].map(() => new Float64Array(A.rows))
    const shapes = [loops.trsv(A, b, x), loops.trsv(A, x, y)].map(({ parts }) => parts[0].shape)
    const [{ graph, schedule }] = tiled(shapes, 'ico').groups
    const [stage, thread] = [
      stageOfNodes(schedule),
      listOfItems(schedule.tasks).map((task) => schedule.tasks.owner[task]),
    ]
    for (const [from, to] of edgesOf(graph))
      expect(stage[from] < stage[to] || thread[from] === thread[to]).toBe(true)
    const half = graph.size / 2
    const paired = stage
      .subarray(0, half)
      .filter((own, tile) => own === stage[half + tile] && thread[tile] === thread[half + tile])
    expect(paired.length).toBeGreaterThan(0.9 * half)
  })
})

describe('auto', () => {
  const timeOf = ({ groups }) =>
    groups.reduce((time, { graph, schedule }) => time + predictTime(graph, schedule), 0)

  it.each(Object.keys(plans))('is never predicted to be slower than not fusing: %s', (name) => {
    expect(timeOf(tiled(plans[name], 'auto'))).toBeLessThanOrEqual(timeOf(tiled(plans[name], 'unfused')))
  })

  it('gives every loop the same tiles, and takes a tile through the product before the solve has ended', () => {
    const { loops: both, groups } = tiled(plansOn(gallery('poisson3d:70'))['solve and product'], 'auto')
    const [{ graph, schedule }] = groups
    expect(both[1].partition).toBe(both[0].partition)
    expect(schedule.tasks.idx.findIndex((node) => node >= graph.size / 2)).toBeLessThan(graph.size / 8)
  })
})
