import { InputError } from '../base/errors.ts'
import { type Graph, listOfItems } from './graph.ts'
import type { Schedule } from './schedule.ts'

/** Throws unless the schedule runs each node once, honours each edge, and has no cycle of waits. */
export function checkSchedule(graph: Graph, schedule: Schedule): void {
  checkTasks(schedule)
  const position = positionsOf(graph, schedule)
  const finished = finishedBefore(schedule)
  const { threads, tasks, stage, fine } = schedule
  const taskOf = listOfItems(tasks)
  for (let node = 0; node < graph.size; node++) {
    const task = taskOf[node]
    for (let edge = graph.predPtr[node]; edge < graph.predPtr[node + 1]; edge++) {
      const pred = graph.preds[edge]
      const other = taskOf[pred]
      const earlier = position[pred] < position[node]
      const sameThread = tasks.owner[other] === tasks.owner[task]
      const flagged = fine !== undefined && stage !== undefined && stage[other] === stage[task]
      const awaited = finished[task * threads + tasks.owner[other]] >= other
      if (!(earlier && (sameThread || flagged || awaited))) {
        fail(
          `node ${node} (task ${task}) may start before its predecessor ${pred} (task ${other}) ends`,
          pred,
          node,
        )
      }
    }
  }
}

function checkTasks({ threads, tasks, waits, stage, fine, rehearses }: Schedule): void {
  const count = tasks.owner.length
  for (const { ptr, idx } of [tasks, waits]) {
    const rising = ptr.every((start, list) => list === 0 || start >= ptr[list - 1])
    if (ptr.length !== count + 1 || ptr[0] !== 0 || ptr[count] !== idx.length || !rising) {
      fail(`its pointers do not divide ${idx.length} items among ${count} tasks`)
    }
  }
  if ([stage, rehearses].some((labels) => labels && labels.length !== count)) {
    fail(`it does not label each of its ${count} tasks`)
  }
  if (!stage && (fine || rehearses)) fail('it has fine dependencies or rehearsals, but no stages')
  tasks.owner.forEach((owner, task) => {
    if (owner < 0 || owner >= threads) fail(`task ${task} is on thread ${owner} of ${threads}`)
    const real = rehearses ? rehearses[task] : -1
    if (real >= 0 && (real <= task || tasks.owner[real] !== owner)) {
      fail(`task ${task} rehearses task ${real}, which is not a later one of its thread`)
    }
    if (real >= 0 && tasks.ptr[task + 1] > tasks.ptr[task]) fail(`task ${task} is a rehearsal, yet has nodes`)
  })
}

/** Where each node stands in the order of the tasks. */
function positionsOf({ size }: Graph, { tasks }: Schedule): Int32Array {
  const position = new Int32Array(size).fill(-1)
  tasks.idx.forEach((node, k) => {
    if (node < 0 || node >= size) fail(`it runs node ${node} of a graph of ${size}`, node)
    if (position[node] >= 0) fail(`node ${node} runs twice`, node)
    position[node] = k
  })
  const missing = position.indexOf(-1)
  if (missing >= 0) fail(`node ${missing} never runs`, missing)
  return position
}

/** Vector clocks: for each task and thread, the latest task of that thread known to have ended before it. */
function finishedBefore({ threads, tasks: { owner }, waits }: Schedule): Int32Array {
  const finished = new Int32Array(owner.length * threads).fill(-1)
  const previous = new Int32Array(threads).fill(-1)
  const learn = (task: number, ended: number): void => {
    for (let thread = 0; thread < threads; thread++) {
      const latest = thread === owner[ended] ? ended : finished[ended * threads + thread]
      finished[task * threads + thread] = Math.max(finished[task * threads + thread], latest)
    }
  }
  for (let task = 0; task < owner.length; task++) {
    if (previous[owner[task]] >= 0) learn(task, previous[owner[task]])
    for (let k = waits.ptr[task]; k < waits.ptr[task + 1]; k++) {
      const awaited = waits.idx[k]
      if (awaited < 0 || awaited >= task) {
        fail(`task ${task} waits for task ${awaited}, which is not an earlier one and could close a cycle`)
      }
      learn(task, awaited)
    }
    previous[owner[task]] = task
  }
  return finished
}

function fail(reason: string, ...nodes: number[]): never {
  throw new InputError('INVALID_SCHEDULE', `Invalid schedule: ${reason}.`, { nodes })
}
