import { identity, invert } from '../reorder/permutation.ts'
import { type Graph, type Lists, listOfItems, quotientOf } from './graph.ts'

/** Nodes grouped into tasks: task t runs the nodes idx[ptr[t]..ptr[t + 1]) in that order, on thread owner[t]. */
export interface Tasks extends Lists {
  readonly owner: Int32Array
}

/** How a node learns that its predecessors are done: it polls their flags, or they count down for it. */
export type Traversal = 'pull' | 'push'

/**
 * Plain data that an executor can run. Each thread takes its tasks in ascending order, and a task waits
 * only for lower ones, so no cycle of waits can form.
 */
export interface Schedule {
  readonly threads: number
  readonly tasks: Tasks
  /** For each task, the tasks of other threads that finish before it starts. */
  readonly waits: Lists
  /** For each task, the level, s-partition or adaptive task that it is a part of. */
  readonly stage?: Int32Array
  /** If set, an edge between two threads within one stage is honoured node by node, not by a wait. */
  readonly fine?: Traversal
  /** For each task, -1 or the later task whose rows it runs ahead of time, with the result discarded. */
  readonly rehearses?: Int32Array
}

/** What a strategy plans for. */
export interface Target {
  readonly threads: number
}

/** A pure function from a graph, whose nodes are tiles or rows, to a schedule. */
export type Strategy = (graph: Graph, target: Target) => Schedule

/** The schedule in which each task waits for just the tasks that hold its predecessors. */
export function pointToPoint(graph: Graph, tasks: Tasks, threads: number): Schedule {
  return { threads, tasks, waits: sparseWaits(quotientOf(graph, tasks), tasks.owner, threads) }
}

/**
 * The schedule that runs each node as a task of its own, in a topological `order`, on the thread `threadOf[node]`.
 * With `within`, each node has a stage, and the edges inside a stage are left to flags or counters.
 */
export function nodeByNode(
  { size, predPtr, preds }: Graph,
  order: Int32Array,
  threadOf: Int32Array,
  threads: number,
  within?: { readonly stageOf: Int32Array; readonly fine: Traversal },
): Schedule {
  const [taskOf, waits, stageOf] = [invert(order), new WaitList(size, threads), within?.stageOf]
  order.forEach((node, task) => {
    for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++) {
      const pred = preds[edge]
      if (!stageOf || stageOf[pred] !== stageOf[node]) waits.need(taskOf[pred], threadOf[pred])
    }
    waits.close(task, threadOf[node])
  })
  return {
    threads,
    tasks: { ptr: identity(size + 1), idx: order, owner: order.map((node) => threadOf[node]) },
    waits: waits.finish(),
    ...(within && { stage: order.map((node) => within.stageOf[node]), fine: within.fine }),
  }
}

/** The same schedule, in which each task also waits for every task of an earlier stage. Stages ascend with the tasks. */
export function withBarriers(schedule: Schedule, stage: Int32Array): Schedule {
  const { threads, tasks, waits: own } = schedule
  const waits = new WaitList(stage.length, threads)
  const last = new Int32Array(threads).fill(-1)
  let barrier = last.slice()
  tasks.owner.forEach((owner, task) => {
    if (task > 0 && stage[task] !== stage[task - 1]) barrier = last.slice()
    barrier.forEach((awaited, thread) => waits.need(awaited, thread))
    for (const awaited of own.idx.subarray(own.ptr[task], own.ptr[task + 1]))
      waits.need(awaited, tasks.owner[awaited])
    waits.close(task, owner)
    last[owner] = task
  })
  return { ...schedule, waits: waits.finish(), stage }
}

/**
 * The waits that honour a graph of tasks. Progress on a thread only rises, so a task waits for the latest
 * task that it needs of each other thread, unless its thread already has (Park et al. 2014).
 */
function sparseWaits({ size, predPtr, preds }: Graph, owner: Int32Array, threads: number): Lists {
  const waits = new WaitList(size, threads)
  for (let task = 0; task < size; task++) {
    for (let edge = predPtr[task]; edge < predPtr[task + 1]; edge++)
      waits.need(preds[edge], owner[preds[edge]])
    waits.close(task, owner[task])
  }
  return waits.finish()
}

/**
 * The schedule in which each task waits for the whole of every stage that precedes its own in `stages`:
 * without that graph, a barrier after each stage. Stages ascend with the tasks, and none is empty.
 */
export function staged(tasks: Tasks, stage: Int32Array, threads: number, stages?: Graph): Schedule {
  const { owner } = tasks
  const stageCount = owner.length === 0 ? 0 : stage[owner.length - 1] + 1
  const lastTask = new Int32Array(stageCount * threads).fill(-1)
  const waits = new WaitList(owner.length, threads)
  const needStage = (earlier: number): void => {
    for (let thread = 0; thread < threads; thread++) waits.need(lastTask[earlier * threads + thread], thread)
  }
  for (let task = 0; task < owner.length; task++) {
    const own = stage[task]
    if (lastTask[own * threads + owner[task]] < 0) {
      if (stages) stages.preds.subarray(stages.predPtr[own], stages.predPtr[own + 1]).forEach(needStage)
      else if (own > 0) needStage(own - 1)
    }
    lastTask[own * threads + owner[task]] = task
    waits.close(task, owner[task])
  }
  return { threads, tasks, waits: waits.finish(), stage }
}

/** Calls `visit` for each edge that the schedule honours node by node. */
export function forEachFineEdge(
  { predPtr, preds }: Graph,
  { tasks, stage, fine }: Schedule,
  visit: (from: number, to: number, fromTask: number, toTask: number) => void,
): void {
  if (!fine || !stage) return
  const { ptr, idx: order, owner } = tasks
  const taskOf = listOfItems(tasks)
  for (let task = 0; task < owner.length; task++) {
    for (let k = ptr[task]; k < ptr[task + 1]; k++) {
      const node = order[k]
      for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++) {
        const other = taskOf[preds[edge]]
        if (stage[other] === stage[task] && owner[other] !== owner[task])
          visit(preds[edge], node, other, task)
      }
    }
  }
}

/** Collects each task's waits, dropping those that its thread has already passed. */
class WaitList {
  private readonly threads: number
  private readonly ptr: Int32Array
  private readonly idx: number[] = []
  private readonly needed: Int32Array
  private readonly passed: Int32Array

  constructor(tasks: number, threads: number) {
    this.threads = threads
    this.ptr = new Int32Array(tasks + 1)
    this.needed = new Int32Array(threads).fill(-1)
    this.passed = new Int32Array(threads * threads).fill(-1)
  }

  need(task: number, owner: number): void {
    this.needed[owner] = Math.max(this.needed[owner], task)
  }

  close(task: number, owner: number): void {
    const { threads, needed, passed } = this
    for (let other = 0; other < threads; other++) {
      if (other !== owner && needed[other] > passed[owner * threads + other]) {
        passed[owner * threads + other] = needed[other]
        this.idx.push(needed[other])
      }
      needed[other] = -1
    }
    this.ptr[task + 1] = this.idx.length
  }

  finish(): Lists {
    return { ptr: this.ptr, idx: new Int32Array(this.idx) }
  }
}
