/* From the loops of a plan to tiles, and to a schedule of those. */
import { predictTime } from './cost.ts'
import { type Graph, type TileGraph, totalCost } from './graph.ts'
import { fusibleGroups, type LoopShape } from './joint.ts'
import type { Schedule } from './schedule.ts'
import { type CpuStrategy, strategyFor } from './strategies/index.ts'
import { rawInts } from '../base/scratch.ts'
import { loopOf } from './strategies/parts/runs.ts'
import { jointTileGraph, tileShapes } from './tiling/joint.ts'
import { type TiledLoop, tileLoops } from './tiling/loops.ts'

/** What tiling costs for each node and edge, and the share of a thread's time that interleaving saves. */
const INSPECTION = { perNode: 100, perEdge: 20, saving: 0.4 }

/** A strategy with a rival must promise to take less than this share of its time, as the model is rough. */
const RIVAL_MARGIN = 0.97

/** Consecutive loops that run as one program. */
export interface TileGroup {
  readonly firstLoop: number
  readonly graph: TileGraph
  readonly schedule: Schedule
}

export interface TilePlan {
  readonly loops: readonly TiledLoop[]
  readonly groups: readonly TileGroup[]
  /** Whether a loop may find the data of an earlier one in the cache. */
  readonly isFused: boolean
}

export function scheduleTiles(
  shapes: readonly LoopShape[],
  strategy: CpuStrategy,
  threads: number,
): TilePlan {
  const isFused = strategy.tiles !== 'apart' && shapes.length > 1
  const loops = tileLoops(shapes, strategy.tiles === 'serial' ? 1 : threads, isFused)
  let firstLoop = 0
  const groups = fusibleGroups(tileShapes(loops), (shape) => shape).map((group) => {
    const graph = jointTileGraph(group)
    const own = { firstLoop, graph, schedule: strategy.schedule(graph, { threads }) }
    firstLoop += group.length
    return own
  })
  const plan = { loops, groups, isFused }
  if (!strategy.rival || !isFused) return plan
  const rival = scheduleTiles(shapes, strategyFor(strategy.rival, 'cpu'), threads)
  return timeOf(plan) < RIVAL_MARGIN * timeOf(rival) ? plan : rival
}

/** Whether some runs would save more time than it takes to tile the loops. */
export function repaysTiling(shapes: readonly LoopShape[], threads: number, runs: number): boolean {
  if (runs === Infinity) return true
  let balance = 0
  for (const { graph } of shapes) {
    balance += runs * totalCost(graph) * (1 - (1 - INSPECTION.saving) / threads)
    balance -= INSPECTION.perNode * graph.size + INSPECTION.perEdge * graph.preds.length
  }
  return balance > 0
}

function timeOf({ groups }: TilePlan): number {
  return groups.reduce((time, { graph, schedule }) => time + predictTime(graph, schedule), 0)
}

/** The schedule that a strategy gives the rows of a fusible group of loops, whose joint graph is `graph`. */
export function rowScheduleOf(
  shapes: readonly LoopShape[],
  graph: Graph,
  strategy: CpuStrategy,
  threads: number,
): Schedule {
  if (!strategy.tiles) return strategy.schedule(graph, { threads })
  const { loops, groups } = scheduleTiles(shapes, strategy, threads)
  const [{ graph: tiles, schedule }] = groups
  const { tasks } = schedule
  const [ptr, idx] = [new Int32Array(tasks.ptr.length), rawInts(graph.size)]
  for (let task = 0, count = 0; task < tasks.owner.length; task++) {
    for (const node of tasks.idx.subarray(tasks.ptr[task], tasks.ptr[task + 1])) {
      const loop = tiles.loops ? loopOf(tiles.loops.ptr, node) : 0
      const [tile, firstRow] = [node - (tiles.loops?.ptr[loop] ?? 0), graph.loops?.ptr[loop] ?? 0]
      const { members } = loops[loop]
      for (let k = members.ptr[tile]; k < members.ptr[tile + 1]; k++) idx[count++] = firstRow + members.idx[k]
    }
    ptr[task + 1] = count
  }
  return { ...schedule, tasks: { ptr, idx, owner: tasks.owner } }
}
