import { type Graph, successorsOf, totalCost } from '../graph.ts'
import { countLevels, levelSets } from '../levels.ts'
import { CACHE_COST, UNCACHED_COST } from '../machine.ts'
import type { Strategy } from '../schedule.ts'
import { newInts } from '../../base/scratch.ts'
import { serial } from './serial.ts'
import { orderInRuns } from './parts/runs.ts'
import { costsInOrder, cutEvenly, sumOf, TaskList } from './parts/task-list.ts'

/**
 * The redundant block-bidiagonal solve (Rehorst 2025, §3.4 and §4.4). Each block after the first is solved
 * provisionally, which waits for nothing and fills a thread's cache, and then corrected on that thread once
 * the block before it is. The parts of a block that was split share its stage.
 */
export const race: Strategy = (graph, { threads }) => {
  // Tiles that stay in one core's cache from run to run have nothing to gain from a provisional solve.
  if (graph.home && (threads === 1 || totalCost(graph) <= UNCACHED_COST)) return serial(graph, { threads })
  const quota = Math.max(1, Math.min(CACHE_COST, totalCost(graph) / threads))
  const { ptr, idx } = levelSets(mergeLevels(graph, bidiagonalLevels(graph), quota))
  const cost = costsInOrder(graph.cost, idx)
  const list = new TaskList()
  const [rehearses, waitPtr, awaited] = [[] as number[], [0], [] as number[]]
  let count = 0
  const addPart = (end: number, block: number): void => {
    const thread = count++ % threads
    if (count > 1) {
      list.add(list.end, thread, block)
      rehearses.push(list.length)
      waitPtr.push(awaited.length)
      if (threads > 1) awaited.push(list.length - 2)
    }
    list.add(end, thread, block)
    rehearses.push(-1)
    waitPtr.push(awaited.length)
  }
  for (let block = 0; block + 1 < ptr.length; block++) {
    const parts = Math.max(1, Math.ceil(sumOf(cost, ptr[block], ptr[block + 1]) / quota))
    cutEvenly(cost, ptr[block], ptr[block + 1], parts, (end) => addPart(end, block))
  }
  const { tasks, stage } = list.finish(idx)
  return {
    threads,
    tasks: { ...tasks, idx: orderInRuns(graph, tasks) },
    waits: { ptr: new Int32Array(waitPtr), idx: new Int32Array(awaited) },
    stage,
    rehearses: new Int32Array(rehearses),
  }
}

/**
 * Breadth-first levels that are also a topological order, so that an edge stays in its level or goes to the
 * next. A level is the unplaced successors of the one before, with all their unplaced ancestors.
 */
export function bidiagonalLevels(graph: Graph): Int32Array {
  const { size, predPtr, preds } = graph
  const { ptr: succPtr, idx: successors } = successorsOf(graph)
  const level = newInts(size).fill(-1)
  const queue = newInts(size)
  let tail = 0
  let depth = 0
  const place = (node: number): void => {
    if (level[node] < 0) level[(queue[tail++] = node)] = depth
  }
  for (let previous = 0, seed = 0; tail < size; depth++) {
    const first = tail
    for (let k = previous; k < first; k++) {
      for (let edge = succPtr[queue[k]]; edge < succPtr[queue[k] + 1]; edge++) place(successors[edge])
    }
    while (tail === first) place(seed++)
    for (let k = first; k < tail; k++) {
      for (let edge = predPtr[queue[k]]; edge < predPtr[queue[k] + 1]; edge++) place(preds[edge])
    }
    previous = first
  }
  return level
}

/** The block of each node: consecutive levels, while they stay within `quota`. */
function mergeLevels({ size, cost }: Graph, level: Int32Array, quota: number): Int32Array {
  const work = new Float64Array(countLevels(level))
  for (let node = 0; node < size; node++) work[level[node]] += cost[node]
  const blockOf = new Int32Array(work.length)
  for (let own = 1, load = work[0]; own < work.length; own++) {
    const fits = load + work[own] <= quota
    blockOf[own] = blockOf[own - 1] + (fits ? 0 : 1)
    load = fits ? load + work[own] : work[own]
  }
  const block = newInts(size)
  for (let node = 0; node < size; node++) block[node] = blockOf[level[node]]
  return block
}
