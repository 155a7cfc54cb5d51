import { type Graph, groupByLabel, type Lists } from './graph.ts'
import { rawInts } from './scratch.ts'

/** Level of each node: 0 without predecessors, else one more than its deepest predecessor. */
export function levelsOf({ size, predPtr, preds }: Graph): Int32Array {
  const level = rawInts(size)
  for (let node = 0, edge = predPtr[0]; node < size; node++) {
    let deepest = -1
    for (const end = predPtr[node + 1]; edge < end; edge++) deepest = Math.max(deepest, level[preds[edge]])
    level[node] = deepest + 1
  }
  return level
}

/** The number of distinct labels, for labels that run from 0 without gaps. */
export function countLevels(level: Int32Array): number {
  let deepest = -1
  for (let node = 0; node < level.length; node++) deepest = Math.max(deepest, level[node])
  return deepest + 1
}

/** The nodes of each level, ascending. */
export function levelSets(level: Int32Array): Lists {
  return groupByLabel(level, countLevels(level))
}
