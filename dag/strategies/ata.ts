import { type Graph, listOfItems, quotientOf } from '../graph.ts'
import { levelsOf } from '../levels.ts'
import { SIGNAL_COST, TASK_COST } from '../machine.ts'
import { homesOf } from '../tiling/homes.ts'
import { nodeByNode, staged, type Strategy, type Target, type Traversal } from '../schedule.ts'
import { type Aggregation, dependentTasks, grainSize } from './parts/adaptive-tasks.ts'
import { dealLevels } from './parts/chunks.ts'
import { costsInOrder, cutEvenly, TaskList } from './parts/task-list.ts'

/** The grain on threads: each runs one node at a time, and a launch is a signal and the start of a task. */
export function threadGrain(graph: Graph, { threads }: Target): number {
  return grainSize(graph, { workers: threads, launchCost: SIGNAL_COST + TASK_COST })
}

/**
 * Adaptive task aggregation (Helal et al. 2019), with a tile as the user task (§III-A). Tiles are aggregated into
 * adaptive tasks, and each thread takes its own in SET order. A tile waits for other adaptive tasks point to point,
 * and within its own by `fine`: ready flags, or in-degree counters.
 */
export function ata(aggregate: Aggregation, fine: Traversal): Strategy {
  return (graph, target) => {
    const adaptive = aggregate(levelsOf(graph), threadGrain(graph, target))
    const within = { stageOf: listOfItems(adaptive), fine }
    return nodeByNode(graph, adaptive.idx, homesOf(graph, target.threads), target.threads, within)
  }
}

/**
 * The same with a row as the user task, as the paper has it on a GPU. Each adaptive task is a stage that waits for the whole of
 * those it depends on. Its nodes go to the threads in SET order, and wait for each other by `fine`.
 */
export function ataOfRows(aggregate: Aggregation, fine: Traversal): Strategy {
  return (graph, target) => {
    const { threads } = target
    const level = levelsOf(graph)
    const adaptive = aggregate(level, threadGrain(graph, target))
    const adaptiveOf = listOfItems(adaptive)
    const { ptr, idx } = adaptive
    const cost = costsInOrder(graph.cost, idx)
    const list = new TaskList()
    dependentTasks(graph, adaptive, adaptiveOf).forEach((isDependent, own) => {
      if (isDependent) dealLevels(list, cost, levelEnds(level, idx, ptr[own], ptr[own + 1]), threads, own)
      else cutEvenly(cost, ptr[own], ptr[own + 1], threads, (end, thread) => list.add(end, thread, own))
    })
    const { tasks, stage } = list.finish(idx)
    return { ...staged(tasks, stage, threads, quotientOf(graph, adaptive, adaptiveOf)), fine }
  }
}

/** The positions in first..end at which a level ends. */
function levelEnds(level: Int32Array, order: Int32Array, first: number, end: number): number[] {
  const ends: number[] = []
  for (let k = first + 1; k <= end; k++)
    if (k === end || level[order[k]] !== level[order[k - 1]]) ends.push(k)
  return ends
}
