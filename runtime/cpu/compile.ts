/*
 * The one compiler from a schedule to a program. Plans, the steps of a solver and the solvers with their own layout
 * all describe their work as loops whose kernels run a batch at a time, and a schedule of those batches.
 */
import { InputError } from '../../base/errors.ts'
import { copyOfGraph, type Graph } from '../../dag/graph.ts'
import type { Schedule } from '../../dag/schedule.ts'
import type { CpuStrategy } from '../../dag/strategies/index.ts'
import { loopOf } from '../../dag/strategies/parts/runs.ts'
import { renumber } from '../../dag/toposort.ts'
import type { Arena } from '../../kernels/arena.ts'
import type { Emit } from '../../kernels/batches.ts'
import type { BoundLoop } from '../../kernels/loop.ts'
import { assemble, type Program, type Synchronisation, synchronisationOf } from './program.ts'
import type { StealingGraph } from './stealing-graph.ts'
import { stealingProgram } from './stealing.ts'

/** Task t makes the calls ptr[t]..ptr[t + 1]; call c runs batch batch[c] of loop loop[c]. */
export interface Calls {
  readonly ptr: ArrayLike<number>
  readonly loop: ArrayLike<number>
  readonly batch: ArrayLike<number>
}

/** All that the compiler needs of a schedule. It holds no scratch memory of the inspection. */
export interface TaskProgram {
  readonly calls: Calls
  readonly sync: Synchronisation
  /** As in `Schedule`. */
  readonly stage?: Int32Array
  readonly rehearses?: Int32Array
  /** Under work stealing, the graph of the tasks, and for each the user's loop that it is one node of, or -1. */
  readonly stolen?: { readonly graph: StealingGraph; readonly loopOf?: Int32Array }
}

export function taskProgramOf(graph: Graph, schedule: Schedule, calls: Calls): TaskProgram {
  const { stage, rehearses } = schedule
  return {
    calls,
    sync: synchronisationOf(graph, schedule),
    stage: stage?.slice(),
    rehearses: rehearses?.slice(),
  }
}

/** For a graph whose nodes are the batches themselves, such as tiles. Its loops are numbered from `firstLoop`. */
export function batchProgramOf(
  graph: Graph,
  schedule: Schedule,
  { firstLoop = 0, steals = false } = {},
): TaskProgram {
  const { ptr, idx, owner } = schedule.tasks
  const loopPtr = graph.loops?.ptr ?? Int32Array.of(0, graph.size)
  const loop = idx.map((node) => loopOf(loopPtr, node))
  const calls = {
    ptr: ptr.slice(),
    loop: loop.map((own) => firstLoop + own),
    batch: idx.map((node, call) => node - loopPtr[loop[call]]),
  }
  const program = taskProgramOf(graph, schedule, calls)
  // The schedule that seeds work stealing has a task for each node.
  return steals
    ? { ...program, stolen: { graph: { ...copyOfGraph(renumber(graph, idx)), owner: owner.slice() } } }
    : program
}

/** The thread of each batch of a loop that has `count` of them. */
export function threadsOf({ calls, sync }: TaskProgram, loop: number, count: number): Int32Array {
  const thread = new Int32Array(count)
  sync.owner.forEach((owner, task) => {
    for (let call = calls.ptr[task]; call < calls.ptr[task + 1]; call++)
      if (calls.loop[call] === loop) thread[calls.batch[call]] = owner
  })
  return thread
}

export function compile(
  arena: Arena,
  { calls, sync, stage, rehearses, stolen }: TaskProgram,
  loops: readonly Pick<BoundLoop, 'kernel' | 'rehearsal' | 'loaded'>[],
  strategy?: Pick<CpuStrategy, 'name'>,
): Program {
  const emitTask = (task: number, emit: Emit): void => {
    const rehearsed = rehearses?.[task] ?? -1
    const source = rehearsed < 0 ? task : rehearsed
    for (let call = calls.ptr[source]; call < calls.ptr[source + 1]; call++) {
      const loop = loops[calls.loop[call]]
      const kernel = rehearsed < 0 ? loop.kernel : loop.rehearsal?.(stage![task] % 2 === 0 ? 0 : 1)
      if (kernel) kernel(calls.batch[call], emit)
      else {
        const message = `The strategy '${strategy?.name}' is for triangular solves by rows, which loop ${calls.loop[call]} is not.`
        throw new InputError('INVALID_OPTION', message, { option: 'strategy' })
      }
    }
  }
  const kernel = stolen?.loopOf?.map((index) => (index < 0 ? 0 : loops[index].loaded!))
  const program = stolen
    ? stealingProgram(arena, { ...stolen.graph, kernel }, sync.threads, emitTask)
    : assemble(arena, sync, emitTask)
  return { ...program, isElastic: strategy?.name === 'auto' }
}
