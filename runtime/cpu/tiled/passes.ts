import { independentGraph, type Lists } from '../../../dag/graph.ts'
import type { Access } from '../../../dag/joint.ts'
import { ROW_COST } from '../../../dag/machine.ts'
import { type CpuStrategy, strategyFor } from '../../../dag/strategies/index.ts'
import { jointTileGraph, type TileShape } from '../../../dag/tiling/joint.ts'
import type { Arena } from '../../../kernels/arena.ts'
import type { Kernel } from '../../../kernels/batches.ts'
import { identity } from '../../../reorder/permutation.ts'
import type { Operator } from '../../steps/operands.ts'
import { batchProgramOf, compile, threadsOf } from '../compile.ts'
import { independently, type Program } from '../program.ts'
import type { TiledSpace } from './space.ts'

/** A loop whose nodes are the tiles of a space. */
export interface Pass extends TileShape {
  readonly accesses: Access[]
  /** Each makes one of its kernels, given the thread of each node. */
  readonly kernels: ((thread: Int32Array) => Kernel)[]
}

export function access(
  mode: Access['mode'],
  array: object,
  space: TiledSpace,
  elements: 'own' | Lists = 'own',
): Access {
  return { mode, array, elements, length: space.size }
}

export function independentPass(space: TiledSpace, rowCost: number): Pass {
  const cost = new Float32Array(space.size).map((_, tile) => rowCost * space.rowsIn(tile))
  return { graph: { ...independentGraph(cost), home: space.home }, accesses: [], kernels: [] }
}

/** A pass whose node k runs batch k of a packed operator. */
export function passOver(
  { pattern, entries, backward }: Operator,
  space: TiledSpace,
  isSweep: boolean,
): Pass {
  const pass = independentPass(space, ROW_COST + pattern.colIdx.length / Math.max(1, pattern.rows))
  if (entries === 'all') return pass
  if (!backward)
    return { ...pass, graph: isSweep ? space.forward : { ...pass.graph, home: space.forward.home } }
  const { cost, home } = space.backward
  return {
    ...pass,
    graph: isSweep ? space.backward : { ...independentGraph(cost), home },
    rowOf: identity(space.size).reverse(),
  }
}

/**
 * One program for some passes, scheduled as the loops of a plan are. A strategy whose nodes are rows has had its
 * say in making the tiles, so `auto` schedules those.
 */
export function programOf(
  arena: Arena,
  passes: readonly Pass[],
  strategy: CpuStrategy,
  threads: number,
): Program {
  if (passes.every(({ graph }) => graph.size === 1 && graph.home[0] === 0)) {
    const kernels = passes.flatMap((pass) => pass.kernels.map((bind) => bind(pass.graph.home)))
    return independently(arena, [0], kernels)
  }
  const graph = jointTileGraph(passes)
  const schedule = (strategy.tiles ? strategy : strategyFor('auto', 'cpu')).schedule(graph, { threads })
  const tasks = batchProgramOf(graph, schedule, { steals: strategy.steals })
  const loops = passes.map((pass, index) => {
    const thread = threadsOf(tasks, index, pass.graph.size)
    const kernels = pass.kernels.map((bind) => bind(thread))
    const kernel: Kernel = (tile, emit) => kernels.forEach((own) => own(tile, emit))
    // Steps work in place, so none can be run ahead of its turn.
    return { kernel, rehearsal: (): Kernel => () => {} }
  })
  return compile(arena, tasks, loops, strategy)
}
