/* The aggregation of Helal et al. (2019, §III-C), for any executor: nothing here knows of threads. */
import { type Graph, type Lists, listOfItems, totalCost } from '../../graph.ts'
import { levelSets } from '../../levels.ts'
import { newInts } from '../../../base/scratch.ts'

/** R of Eq. 2: an adaptive task lasts this many times its launch. */
const LAUNCH_RATIO = 100

/** What the grain depends on. */
export interface Device {
  /** How many nodes must be in flight to fill it: compute units times occupancy. */
  readonly workers: number
  /** Launching an adaptive task, in cost units. */
  readonly launchCost: number
}

/** Adaptive tasks of about `grain` nodes, in a topological order, each in SET order: by level, then index. */
export type Aggregation = (level: Int32Array, grain: number) => Lists

/** S of Eqs. 1 and 2: enough nodes to fill the device and to dwarf a launch. */
export function grainSize(graph: Graph, { workers, launchCost }: Device): number {
  const work = totalCost(graph)
  const amortising = work > 0 ? Math.ceil((LAUNCH_RATIO * launchCost * graph.size) / work) : graph.size
  return Math.max(2, workers, amortising)
}

/** Alg. 3: whole levels, until a task holds at least `grain` nodes. */
export const concurrencyAware: Aggregation = (level, grain) => {
  const { ptr, idx } = levelSets(level)
  const ends = [0]
  for (const end of ptr.subarray(1)) {
    if (end - ends[ends.length - 1] >= grain || end === idx.length) ends.push(end)
  }
  return { ptr: new Int32Array(ends), idx }
}

/** Alg. 4: `grain` consecutive nodes a task. */
export const localityAware: Aggregation = (level, grain) => {
  const size = level.length
  const ptr = new Int32Array(Math.ceil(size / grain) + 1).map((_, task) => Math.min(size, task * grain))
  const next = ptr.slice()
  const byLevel = levelSets(level).idx
  const idx = newInts(size)
  for (let k = 0; k < size; k++) idx[next[Math.floor(byLevel[k] / grain)]++] = byLevel[k]
  return { ptr, idx }
}

/** For each adaptive task, 1 if it has an edge inside and so needs fine-grained dependency management. */
export function dependentTasks(graph: Graph, adaptive: Lists, taskOf = listOfItems(adaptive)): Uint8Array {
  const { size, predPtr, preds } = graph
  const dependent = new Uint8Array(adaptive.ptr.length - 1)
  for (let node = 0; node < size; node++) {
    const task = taskOf[node]
    for (let edge = predPtr[node]; !dependent[task] && edge < predPtr[node + 1]; edge++) {
      if (taskOf[preds[edge]] === task) dependent[task] = 1
    }
  }
  return dependent
}
