import { cluster, minSpeedupFor } from '../cluster/cluster.ts'
import { interleave } from '../cluster/interleave.ts'
import { predictTime, simulate } from '../cost.ts'
import { type Graph, listOfItems, loopGraphs, quotientOf, totalCost } from '../graph.ts'
import { depthOf } from '../levels.ts'
import { CROSSING_COST, LINE_SHIFT, UNCACHED_COST } from '../machine.ts'
import type { Schedule, Strategy } from '../schedule.ts'
import { newInts } from '../scratch.ts'
import { lbc } from './lbc.ts'

/** LBC is tried on rows this long where tiles keep the threads less busy than `below`, and must win by `margin`. */
const SUBTREES = { rowLength: 24, below: 0.8, margin: 1.1 }

/** It is also tried on levels this wide. Lines cross its barriers in bulk, and overlap to this share of the cost. */
const STAGES = { width: 64, crossing: 1 / 6 }

/** Each loop clustered and interleaved on its own, with a barrier between one loop and the next. */
export const unfused: Strategy = (graph, { threads }) => {
  const schedules = loopGraphs(graph).map((loop) => clustered(loop, threads))
  return schedules.length === 1 ? schedules[0] : inSequence(schedules, graph.size, threads)
}

function clustered(graph: Graph, threads: number): Schedule {
  const { schedule, tiles } = cluster(graph, threads)
  return (
    subtreesIfFaster(graph, schedule) ??
    stagesIfFaster(graph, schedule) ?? {
      ...schedule,
      tasks: { ...schedule.tasks, idx: interleave(graph, tiles).order },
    }
  )
}

/** The rows of a complete factor form a tree, whose subtrees LBC finds and tiles do not. */
function subtreesIfFaster(graph: Graph, tiled: Schedule): Schedule | undefined {
  const { threads } = tiled
  if (threads === 1 || graph.preds.length < SUBTREES.rowLength * graph.size) return undefined
  const time = predictTime(graph, tiled)
  if (totalCost(graph) > SUBTREES.below * threads * time) return undefined
  const schedule = lbc(graph, { threads })
  return SUBTREES.margin * predictTime(graph, schedule) < time ? schedule : undefined
}

/** Where the numbering hides the fronts of a wide graph, tiles stay on one thread. Its components still part. */
function stagesIfFaster(graph: Graph, { threads, tasks }: Schedule): Schedule | undefined {
  if (threads === 1 || tasks.owner.some((thread) => thread > 0)) return undefined
  const work = totalCost(graph)
  if (work <= UNCACHED_COST || graph.size < STAGES.width * depthOf(graph)) return undefined
  const schedule = lbc(graph, { threads })
  const stages = quotientOf(graph, schedule.tasks)
  const time =
    simulate({ ...stages, weight: stages.weight.map((lines) => STAGES.crossing * lines) }, schedule) +
    (STAGES.crossing * CROSSING_COST * linesWrittenByTwo(schedule)) / threads
  return minSpeedupFor(work) * time < work ? schedule : undefined
}

/** The cache lines of the result in which more than one thread has rows. */
function linesWrittenByTwo({ tasks }: Schedule): number {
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

function inSequence(schedules: readonly Schedule[], size: number, threads: number): Schedule {
  const order = newInts(size)
  const [taskPtr, owners, waitPtr, awaited] = [[0], [] as number[], [0], [] as number[]]
  const lastTask = new Int32Array(threads).fill(-1)
  for (const { tasks, waits } of schedules) {
    const [firstNode, firstTask] = [taskPtr[owners.length], owners.length]
    const barrier = lastTask.slice()
    for (let k = 0; k < tasks.idx.length; k++) order[firstNode + k] = firstNode + tasks.idx[k]
    tasks.owner.forEach((owner, task) => {
      if (lastTask[owner] < firstTask)
        awaited.push(...barrier.filter((last, other) => last >= 0 && other !== owner))
      for (let k = waits.ptr[task]; k < waits.ptr[task + 1]; k++) awaited.push(firstTask + waits.idx[k])
      lastTask[owner] = owners.push(owner) - 1
      taskPtr.push(firstNode + tasks.ptr[task + 1])
      waitPtr.push(awaited.length)
    })
  }
  return {
    threads,
    tasks: { ptr: new Int32Array(taskPtr), idx: order, owner: new Int32Array(owners) },
    waits: { ptr: new Int32Array(waitPtr), idx: new Int32Array(awaited) },
  }
}
