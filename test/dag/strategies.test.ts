import { describe, expect, it } from 'vitest'
import { checkSchedule } from '../../dag/check.ts'
import { cluster } from '../../dag/tiling/cluster.ts'
import { rowScheduleOf } from '../../dag/schedule-tiles.ts'
import { STRATEGIES, strategyNamed } from '../../dag/strategies/index.ts'
import { seededRandom } from '../../base/random.ts'
import { failure } from '../matrix/failure.ts'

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
