/* Strategies that users bring. */
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { checkSchedule } from '../check.ts'
import { independentGraph } from '../graph.ts'
import { pointToPoint, type Strategy } from '../schedule.ts'

/** What a strategy is given. Node i waits for preds[predPtr[i]..predPtr[i + 1]), which are all lower than i. */
export interface TaskGraph {
  readonly size: number
  readonly predPtr: Int32Array
  readonly preds: Int32Array
  /** The work of each node, in matrix entries. */
  readonly cost: Float32Array
}

/** Nodes that one thread runs in this order, without a pause. */
export interface Task {
  readonly thread: number
  readonly nodes: ArrayLike<number>
}

/** A strategy of your own, for `registerStrategy`. */
export interface StrategyDefinition {
  readonly name: string
  readonly summary?: string
  /** The tasks, each after those that hold its predecessors. The runtime derives the waits, and checks it all. */
  schedule(graph: TaskGraph, target: { readonly threads: number }): Iterable<Task>
}

export function checkedStrategy(definition: StrategyDefinition): Strategy {
  return (graph, { threads }) => {
    const { size, predPtr, preds, cost } = graph
    // Copies, because the graph's own arrays are lent, and a strategy might keep or change them.
    const given = definition.schedule(
      { size, predPtr: predPtr.slice(), preds: preds.slice(), cost: cost.slice() },
      { threads },
    )
    const list = Symbol.iterator in Object(given) ? [...given] : [given as never]
    const ptr = new Int32Array(list.length + 1)
    list.forEach((task, index) => {
      if (!Number.isInteger(task?.thread) || !Number.isInteger(task.nodes?.length)) {
        const message = `Task ${index} of the strategy '${definition.name}' must be { thread, nodes }, but is ${describe(task)}.`
        throw new InputError('INVALID_SCHEDULE', message, { index })
      }
      ptr[index + 1] = ptr[index] + task.nodes.length
    })
    const tasks = {
      ptr,
      idx: new Int32Array(ptr[list.length]),
      owner: Int32Array.from(list, ({ thread }) => thread),
    }
    list.forEach(({ nodes }, index) => tasks.idx.set(nodes, ptr[index]))
    // Waits can be derived only from tasks that hold each node once.
    checkSchedule(independentGraph(cost), {
      threads,
      tasks,
      waits: { ptr: new Int32Array(ptr.length), idx: new Int32Array(0) },
    })
    const schedule = pointToPoint(graph, tasks, threads)
    checkSchedule(graph, schedule)
    return schedule
  }
}
