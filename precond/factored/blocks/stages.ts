import { blockPattern, blockSources } from '../../../matrix/bsr.ts'
import { findOrdering, type OrderingName } from '../../../reorder/orderings.ts'
import { levelPattern } from '../stages/level-fill.ts'
import { reordered } from '../stages/rearranging.ts'
import { type Stage, stagedValues } from '../stages/stage.ts'

/** Orders the graph of the blocks, and pads them to ILU(level). What comes out has a block for each entry. */
export function blockStages(size: number, ordering: OrderingName, level: number): Stage[] {
  const ordered: Stage = function* (A) {
    const order = yield* findOrdering(blockPattern(A, size), ordering)
    const rowAt = (_: number, k: number): number => order[Math.floor(k / size)] * size + (k % size)
    return reordered(A, new Int32Array(A.rows).map(rowAt))
  }
  const filled: Stage = (A, budget) => {
    const pattern = levelPattern(blockPattern(A, size), level, budget, size * size)
    const source = blockSources(A, pattern, size)
    return { matrix: { ...pattern, values: stagedValues(A.values, source) }, source }
  }
  return ordering === 'natural' ? [filled] : [ordered, filled]
}
