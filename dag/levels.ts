import { runPass } from '../base/passes.ts'
import { type Graph, groupByLabel, type Lists } from './graph.ts'
import { rawInts } from '../base/scratch.ts'
import { findLevels } from './passes/graphs.ts'

/** Level of each node: 0 without predecessors, else one more than its deepest predecessor. */
export function levelsOf({ size, predPtr, preds }: Graph): Int32Array {
  const level = rawInts(size)
  runPass(findLevels, size, predPtr, preds, level)
  return level
}

/** The number of levels of a graph. */
export function depthOf({ size, predPtr, preds }: Graph): number {
  return runPass(findLevels, size, predPtr, preds, rawInts(size))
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
