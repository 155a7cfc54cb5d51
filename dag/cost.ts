/* The one model of time, on the machine of machine.ts with a core for each thread. */
import { type Graph, listOfItems, quotientOf } from './graph.ts'
import { CROSSING_COST, FORK_COST, REUSE_GAIN, REUSE_WINDOW, SIGNAL_COST, TASK_COST } from './machine.ts'
import type { Schedule } from './schedule.ts'

/** Nodes placed on threads one by one, each after its predecessors. */
export class Timeline {
  readonly owner: Int32Array
  readonly end: Float64Array
  /** When each thread is next free. */
  readonly clock: Float64Array
  private readonly graph: Graph
  private readonly signal: number

  /** `signal` is the time that a result takes to reach another thread. */
  constructor(graph: Graph, threads: number, signal = SIGNAL_COST) {
    this.graph = graph
    this.signal = signal
    this.owner = new Int32Array(graph.size)
    this.end = new Float64Array(graph.size)
    this.clock = new Float64Array(threads)
  }

  /** When a node would end on a thread. It waits for other threads' results, and pays for the cache lines they are in. */
  endOn(node: number, thread: number, work = this.graph.cost[node], earliest = this.clock[thread]): number {
    const { predPtr, preds, weight } = this.graph
    let start = earliest
    let duration = work
    for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++) {
      if (this.owner[preds[edge]] === thread) continue
      start = Math.max(start, this.end[preds[edge]] + this.signal)
      if (weight) duration += weight[edge] * CROSSING_COST
    }
    return start + duration
  }

  place(node: number, thread: number, end = this.endOn(node, thread)): void {
    this.owner[node] = thread
    this.clock[thread] = this.end[node] = end
  }
}

/** Predicted time of a schedule, in cost units. */
export function predictTime(graph: Graph, schedule: Schedule): number {
  const taskOf = listOfItems(schedule.tasks)
  const tasks = quotientOf(graph, schedule.tasks, taskOf)
  const saved = reuseSavings(graph, schedule, taskOf, tasks)
  return simulate({ ...tasks, cost: tasks.cost.map((cost, task) => cost - saved[task]) }, schedule)
}

/** The cost of the heaviest chain: no schedule is faster, on any number of threads. */
export function criticalPath({ size, predPtr, preds, cost }: Graph): number {
  const end = new Float64Array(size)
  let longest = 0
  for (let node = 0; node < size; node++) {
    for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++)
      end[node] = Math.max(end[node], end[preds[edge]])
    end[node] += cost[node]
    longest = Math.max(longest, end[node])
  }
  return longest
}

/** When the last task ends, if each starts as soon as it may. The nodes of `graph` are the schedule's tasks. */
export function simulate(graph: Graph, schedule: Schedule, signal = SIGNAL_COST): number {
  const { threads, tasks, waits, rehearses } = schedule
  const timeline = new Timeline(graph, threads, signal)
  tasks.owner.forEach((thread, task) => {
    let start = timeline.clock[thread]
    // A wait costs a trip between the cores even when it is over before it begins.
    for (let k = waits.ptr[task]; k < waits.ptr[task + 1]; k++)
      start = Math.max(start + signal / 2, timeline.end[waits.idx[k]] + signal)
    const work = TASK_COST + graph.cost[rehearses && rehearses[task] >= 0 ? rehearses[task] : task]
    timeline.place(task, thread, timeline.endOn(task, thread, work, start))
  })
  return Math.max(...timeline.clock) + (tasks.owner.some((thread) => thread > 0) ? FORK_COST : 0)
}

/** For each task, the time saved on nodes that find the data of an earlier loop still in their core's cache. */
function reuseSavings(graph: Graph, schedule: Schedule, taskOf: Int32Array, tasks: Graph): Float64Array {
  const saved = new Float64Array(tasks.size)
  if (!graph.loops) return saved
  const { ptr: loopPtr, reuse } = graph.loops
  const { owner } = schedule.tasks
  const workBefore = new Float64Array(tasks.size)
  const work = new Float64Array(schedule.threads)
  for (let task = 0; task < tasks.size; task++) {
    workBefore[task] = work[owner[task]]
    work[owner[task]] += tasks.cost[task]
  }
  const isWarm = (from: number, task: number): boolean =>
    owner[from] === owner[task] && workBefore[task] + tasks.cost[task] - workBefore[from] <= REUSE_WINDOW
  for (let loop = 1; loop + 1 < loopPtr.length; loop++) {
    const gain = REUSE_GAIN * Math.min(1, reuse[loop] / 2)
    for (let node = loopPtr[loop]; node < loopPtr[loop + 1]; node++) {
      let edge = graph.predPtr[node]
      const end = graph.predPtr[node + 1]
      while (
        edge < end &&
        !(graph.preds[edge] < loopPtr[loop] && isWarm(taskOf[graph.preds[edge]], taskOf[node]))
      ) {
        edge++
      }
      if (edge < end) saved[taskOf[node]] += gain * graph.cost[node]
    }
  }
  return saved
}
