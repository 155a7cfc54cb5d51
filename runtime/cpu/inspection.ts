import { jointGraph, type LoopShape } from '../../dag/joint.ts'
import { depthOf } from '../../dag/levels.ts'
import type { CpuStrategy } from '../../dag/strategies/index.ts'
import type { Arena } from '../../kernels/arena.ts'
import { type Cut, cutIntoBatches } from './cut.ts'
import { type Synchronisation, synchronisationOf } from './program.ts'
import { type LoopTasks, loopTasksOf } from './stealing-plan.ts'

/** What packing needs of a schedule. It holds none of the scratch arrays of the graph. */
export interface Inspection extends Cut {
  readonly levels: number
  readonly sync: Synchronisation
  readonly stage?: Int32Array
  readonly rehearses?: Int32Array
  /** Under work stealing, the tasks that the cut is of. */
  readonly stolen?: LoopTasks
}

export function inspect(
  arena: Arena,
  shapes: readonly LoopShape[],
  strategy: CpuStrategy,
  threads: number,
): Inspection {
  const graph = jointGraph(shapes)
  const schedule = strategy.schedule(graph, { threads })
  const stolen = strategy.steals ? loopTasksOf(graph, shapes, schedule.tasks) : undefined
  return {
    ...cutIntoBatches(arena, shapes, stolen ? { ...schedule, tasks: stolen.builtIn } : schedule),
    stolen,
    levels: depthOf(graph),
    sync: synchronisationOf(graph, schedule),
    stage: schedule.stage?.slice(),
    rehearses: schedule.rehearses?.slice(),
  }
}
