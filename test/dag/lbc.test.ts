import { describe, expect, it } from 'vitest'
import { listOfItems } from '../../dag/graph.ts'
import { countLevels, levelsOf } from '../../dag/levels.ts'
import { eliminationTree } from '../../reorder/elimination-tree.ts'
import { packBins } from '../../dag/strategies/fusion/bins.ts'
import { triangleGraph } from '../../dag/triangle.ts'
import { chains, dissected, edgesOf, graphOf, scaled } from './graphs.ts'
import { efficiency, partitionsOf, plan, stagesOf } from './schedules.ts'

const mesh = dissected('poisson3d27:16')
const HEAVY = 1e5

describe('packBins', () => {
  it('places large items by size', () => {
    expect([...packBins(Float64Array.of(1, 1, 4, 2), 2)]).toEqual([0, 0, 1, 0])
  })

  it('keeps neighbours together where that is even', () => {
    expect([...packBins(Float64Array.of(5, 5, 5, 5), 2)]).toEqual([0, 0, 1, 1])
  })

  it('levels the bins around a large item with consecutive small ones', () => {
    const times = (count: number, value: number): number[] => Array(count).fill(value)
    const bin = packBins(Float64Array.of(...times(150, 1), 150, ...times(300, 1)), 3)
    expect([...bin]).toEqual([...times(50, 0), ...times(100, 1), 0, ...times(100, 1), ...times(200, 2)])
  })
})

describe('eliminationTree', () => {
  it('links each node to its first successor, counting fill', () => {
    expect([...eliminationTree(graphOf([[], [], [0], [0, 1], []]))]).toEqual([2, 3, 3, 5, 5])
  })
})

describe('lbc', () => {
  it.each(['lower', 'upper'] as const)(
    'keeps the subtrees of a dissection whole, in its %s triangle',
    (part) => {
      const graph = triangleGraph(dissected('fem2d:100'), part)
      const { tasks } = plan('lbc', graph, 2)
      const thread = listOfItems(tasks).map((task) => tasks.owner[task])
      const crossing = edgesOf(graph).filter(([from, to]) => thread[from] !== thread[to])
      expect(crossing.length).toBeLessThan(0.03 * graph.preds.length)
      expect(efficiency('lbc', graph, 2)).toBeGreaterThan(0.85)
    },
  )

  it('coarsens levels for as long as their components balance', () => {
    expect(partitionsOf('lbc', chains(2, 3, HEAVY), 2)).toEqual([
      [
        [0, 1, 2],
        [3, 4, 5],
      ],
    ])
    const joined = graphOf([[], [0], [], [2], [1, 3], [4]], HEAVY)
    expect(partitionsOf('lbc', joined, 2)).toEqual([
      [
        [0, 1],
        [2, 3],
      ],
      [[4, 5]],
    ])
  })

  it.each(['lower', 'upper'] as const)(
    'needs few barriers in the %s triangle of a dissected mesh',
    (part) => {
      const graph = scaled(triangleGraph(mesh, part), 10)
      expect(stagesOf(plan('lbc', graph, 2)).length).toBeLessThan(countLevels(levelsOf(graph)) / 4)
      expect(efficiency('lbc', graph, 2)).toBeGreaterThan(0.85)
    },
  )
})
