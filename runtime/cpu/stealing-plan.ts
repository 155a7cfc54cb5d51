/* From the static schedule of a plan's loops to the graph that the work-stealing executor runs. */
import { type Graph, quotientOf } from '../../dag/graph.ts'
import type { LoopShape } from '../../dag/joint.ts'
import type { Tasks } from '../../dag/schedule.ts'
import type { StealingGraph } from './stealing-graph.ts'

export interface LoopTasks {
  /** Each task is one node of a user's loop, or the rows of built-in loops that a task of the schedule has in a row. */
  readonly graph: StealingGraph
  /** For each task, the user's loop that it belongs to, or -1. */
  readonly loopOf: Int32Array
  /** The rows of built-in loops, as tasks that can be cut into batches. A user's node leaves its task empty. */
  readonly builtIn: Tasks
}

/** Refines the tasks of a schedule of `graph`, the joint graph of `shapes`. The result holds no scratch array. */
export function loopTasksOf(graph: Graph, shapes: readonly LoopShape[], scheduled: Tasks): LoopTasks {
  const { size } = graph
  const loopPtr = graph.loops?.ptr ?? [0, size]
  const rowOf = graph.loops?.rowOf ?? shapes[0].rowOf
  const [ptr, builtInPtr] = [new Int32Array(size + 1), new Int32Array(size + 1)]
  const [loopOf, node, owner, group, builtInNodes] = Array.from({ length: 5 }, () => new Int32Array(size))
  let count = 0
  let builtInCount = 0
  for (let seed = 0; seed < scheduled.owner.length; seed++) {
    for (let k = scheduled.ptr[seed]; k < scheduled.ptr[seed + 1]; k++) {
      const member = scheduled.idx[k]
      let loop = 0
      while (member >= loopPtr[loop + 1]) loop++
      const isCustom = shapes[loop].costs !== undefined
      if (isCustom || k === scheduled.ptr[seed] || loopOf[count - 1] >= 0) {
        loopOf[count] = isCustom ? loop : -1
        node[count] = rowOf ? rowOf[member] : member
        owner[count] = scheduled.owner[seed]
        group[count] = seed
        count++
      }
      if (!isCustom) builtInNodes[builtInCount++] = member
      ptr[count] = k + 1
      builtInPtr[count] = builtInCount
    }
  }
  const quotient = quotientOf(graph, { ptr: ptr.subarray(0, count + 1), idx: scheduled.idx })
  const owners = owner.slice(0, count)
  return {
    graph: { ...quotient, node: node.slice(0, count), owner: owners, group: group.slice(0, count) },
    loopOf: loopOf.slice(0, count),
    builtIn: { ptr: builtInPtr.slice(0, count + 1), idx: builtInNodes.slice(0, builtInCount), owner: owners },
  }
}
