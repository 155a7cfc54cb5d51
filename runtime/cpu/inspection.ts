/* From the loops of a plan to batches of rows, and tasks that run them. */
import { cached } from '../../base/cached.ts'
import type { Lists } from '../../dag/graph.ts'
import { jointDepth } from '../../dag/joint-depth.ts'
import { fusibleGroups, jointGraph, type LoopShape } from '../../dag/joint.ts'
import { repaysTiling, rowScheduleOf, scheduleTiles } from '../../dag/schedule-tiles.ts'
import { type CpuStrategy, strategyFor } from '../../dag/strategies/index.ts'
import { interleave } from '../../dag/tiling/interleave.ts'
import type { TiledLoop } from '../../dag/tiling/loops.ts'
import { type Arena, upload } from '../../kernels/arena.ts'
import type { RowBatches } from '../../kernels/batches.ts'
import { batchProgramOf, type TaskProgram, taskProgramOf, threadsOf } from './compile.ts'
import { cutIntoBatches } from './cut.ts'
import { loopTasksOf } from './stealing-plan.ts'

/** What packing and compiling need. It holds no scratch memory of the inspection. */
export interface Inspection {
  readonly levels: number
  /** The batches of each loop. */
  readonly batches: RowBatches[]
  /** They run one after another. */
  readonly programs: TaskProgram[]
  /** Whether a loop may find the data of an earlier one in the cache. */
  readonly isFused: boolean
}

/** `isPacked` says of each loop whether it sweeps over packed rows, which it does best if they are interleaved. */
export function inspect(
  arena: Arena,
  shapes: readonly LoopShape[],
  isPacked: readonly boolean[],
  strategy: CpuStrategy,
  threads: number,
): Inspection {
  const skipsTiling =
    strategy.name === 'auto' && !repaysTiling(shapes, threads, strategy.expectedRuns ?? Infinity)
  const stealsNodes = strategy.steals && shapes.some(({ costs }) => costs !== undefined)
  const groups = fusibleGroups(shapes, (shape) => shape)
  const levels = groups.reduce((sum, group) => sum + jointDepth(group), 0)
  if (strategy.tiles && !skipsTiling && !stealsNodes)
    return { levels, ...overTiles(arena, shapes, isPacked, strategy, threads) }
  return {
    levels,
    ...overRows(arena, groups, skipsTiling ? strategyFor('serial', 'cpu') : strategy, threads),
  }
}

/** A batch is a tile. */
function overTiles(
  arena: Arena,
  shapes: readonly LoopShape[],
  isPacked: readonly boolean[],
  strategy: CpuStrategy,
  threads: number,
): Omit<Inspection, 'levels'> {
  const { loops, groups, isFused } = scheduleTiles(shapes, strategy, threads)
  const { steals } = strategy
  const programs = groups.map(({ graph, schedule, firstLoop }) =>
    batchProgramOf(graph, schedule, { firstLoop, steals }),
  )
  const [ascending, interleaved] = [new Map<Lists, Lists>(), new Map<Lists, Lists>()]
  const partitions = [...new Set(loops.map(({ partition }) => partition))]
  const batches = loops.map((loop, index): RowBatches => {
    const program = programs[groups.findLastIndex(({ firstLoop }) => firstLoop <= index)]
    const rows = cached(isPacked[index] ? interleaved : ascending, loop.members, () =>
      rowsOf(arena, loop, isPacked[index]),
    )
    const tiles = { partition: partitions.indexOf(loop.partition), tileOf: loop.tileOf.slice() }
    return { ...rows, thread: threadsOf(program, index, loop.graph.size), tiles }
  })
  return { batches, programs, isFused }
}

function rowsOf(
  arena: Arena,
  { shape: { graph, rowOf }, members }: TiledLoop,
  isInterleaved: boolean,
): Lists {
  const idx = upload(arena, isInterleaved ? interleave(graph, members).order : members.idx)
  if (rowOf) for (let k = 0; k < idx.length; k++) idx[k] = rowOf[idx[k]]
  return { ptr: members.ptr.slice(), idx }
}

/** A batch is the rows of one loop that a task runs in a row. */
function overRows(
  arena: Arena,
  groups: readonly LoopShape[][],
  strategy: CpuStrategy,
  threads: number,
): Omit<Inspection, 'levels'> {
  const batches: RowBatches[] = []
  const programs = groups.map((shapes): TaskProgram => {
    const [graph, firstLoop] = [jointGraph(shapes), batches.length]
    const schedule = rowScheduleOf(shapes, graph, strategy, threads)
    const stolen = strategy.steals ? loopTasksOf(graph, shapes, schedule.tasks) : undefined
    const cut = cutIntoBatches(arena, shapes, stolen?.builtIn ?? schedule.tasks, firstLoop)
    batches.push(...cut.batches)
    const loopOf = stolen?.loopOf.map((loop) => (loop < 0 ? loop : firstLoop + loop))
    return { ...taskProgramOf(graph, schedule, cut.calls), stolen: stolen && { graph: stolen.graph, loopOf } }
  })
  return { batches, programs, isFused: false }
}
