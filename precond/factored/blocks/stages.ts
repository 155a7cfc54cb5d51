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
    return yield* reordered(A, new Int32Array(A.rows).map(rowAt))
  }
  const filled: Stage = function* (A, budget) {
    const blocks = blockPattern(A, size)
    yield
    const pattern = yield* levelPattern(blocks, level, budget, size * size)
    yield
    const source = blockSources(A, pattern, size)
    yield
    return { matrix: { ...pattern, values: stagedValues(A.values, source) }, source }
  }
  return ordering === 'natural' ? [filled] : [ordered, filled]
}
