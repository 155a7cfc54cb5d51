/* Tiles for graphs that have no fronts to cut: they are taken from the partitions of level coarsening (LBC). */
import { simulate } from '../cost.ts'
import { type Graph, listOfItems, quotientOf, totalCost } from '../graph.ts'
import { depthOf } from '../levels.ts'
import { CACHE_COST, CROSSING_COST, LINE_SHIFT, minSpeedupFor, UNCACHED_COST } from '../machine.ts'
import { staged, type Tasks } from '../schedule.ts'
import { balancedLevels } from '../strategies/fusion/balanced-levels.ts'
import { wPartitions } from '../strategies/fusion/partitioning.ts'
import { costsInOrder, cutEvenly, sumOf, TaskList } from '../strategies/parts/task-list.ts'
import type { Clustering } from './cluster.ts'

/** LBC is tried on rows this long where tiles keep the threads less busy than `below`, and must win by `margin`. */
const LONG_ROWS = { rowLength: 24, below: 0.8, margin: 1.1 }

/** It is also tried on levels this wide. Lines cross its barriers in bulk, and overlap to this share of the cost. */
const WIDE_LEVELS = { width: 64, crossing: 1 / 6 }

/**
 * Better tiles than `found`, if LBC has any. The rows of a complete factor form a tree, whose subtrees it finds.
 * And where the numbering hides the fronts of a wide graph, it can still tell the components of a few levels apart.
 */
export function subtreeTiles(graph: Graph, threads: number, found: Clustering): Clustering | undefined {
  if (threads === 1) return undefined
  const work = totalCost(graph)
  const hasLongRows =
    graph.preds.length >= LONG_ROWS.rowLength * graph.size && work <= LONG_ROWS.below * threads * found.time
  const isWide =
    found.graph.home.every((thread) => thread === 0) &&
    work > UNCACHED_COST &&
    graph.size >= WIDE_LEVELS.width * depthOf(graph)
  if (!hasLongRows && !isWide) return undefined

  const { tasks, stage } = wPartitions(balancedLevels(graph, threads), threads)
  const [schedule, partitions] = [staged(tasks, stage, threads), quotientOf(graph, tasks)]
  const time = simulate(partitions, schedule)
  if (hasLongRows && LONG_ROWS.margin * time < found.time) return tilesOf(graph, tasks, time)
  if (!isWide) return undefined
  const { crossing } = WIDE_LEVELS
  const overlapped =
    simulate({ ...partitions, weight: partitions.weight.map((lines) => crossing * lines) }, schedule) +
    (crossing * CROSSING_COST * linesWrittenByTwo(tasks)) / threads
  return minSpeedupFor(work) * overlapped < work ? tilesOf(graph, tasks, overlapped) : undefined
}

/** Cuts each task to the size of the cache. */
function tilesOf(graph: Graph, { ptr, idx, owner }: Tasks, time: number): Clustering {
  const [list, cost] = [new TaskList(), costsInOrder(graph.cost, idx)]
  owner.forEach((thread, task) => {
    const parts = Math.max(1, Math.ceil(sumOf(cost, ptr[task], ptr[task + 1]) / CACHE_COST))
    cutEvenly(cost, ptr[task], ptr[task + 1], parts, (end) => list.add(end, thread, 0))
  })
  const { tasks: tiles } = list.finish(idx)
  return { tiles, graph: { ...quotientOf(graph, tiles), home: tiles.owner }, time }
}

/** The cache lines of the result in which more than one thread has rows. */
function linesWrittenByTwo(tasks: Tasks): number {
  const taskOf = listOfItems(tasks)
  let lines = 0
  for (let node = 1, last = -1; node < taskOf.length; node++) {
    const line = node >> LINE_SHIFT
    if (line === last || (node - 1) >> LINE_SHIFT !== line) continue
    if (tasks.owner[taskOf[node]] === tasks.owner[taskOf[node - 1]]) continue
    last = line
    lines++
  }
  return lines
}
