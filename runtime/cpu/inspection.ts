import { jointGraph, type LoopShape } from '../../dag/joint.ts'
import { depthOf } from '../../dag/levels.ts'
import type { Strategy } from '../../dag/schedule.ts'
import type { Arena } from '../../kernels/arena.ts'
import { type Cut, cutIntoBatches } from './cut.ts'
import { type Synchronisation, synchronisationOf } from './program.ts'

/** What packing needs of a schedule. It holds none of the scratch arrays of the graph. */
export interface Inspection extends Cut {
  readonly levels: number
  readonly sync: Synchronisation
  readonly stage?: Int32Array
  readonly rehearses?: Int32Array
}

export function inspect(
  arena: Arena,
  shapes: readonly LoopShape[],
  strategy: Strategy,
  threads: number,
): Inspection {
  const graph = jointGraph(shapes)
  const schedule = strategy(graph, { threads })
  return {
    ...cutIntoBatches(arena, shapes, schedule),
    levels: depthOf(graph),
    sync: synchronisationOf(graph, schedule),
    stage: schedule.stage?.slice(),
    rehearses: schedule.rehearses?.slice(),
  }
}
