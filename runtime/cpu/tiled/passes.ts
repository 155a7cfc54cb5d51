import { listSchedule } from '../../../dag/list-schedule.ts'
import { independentGraph, type Lists } from '../../../dag/graph.ts'
import { type Access, jointGraph, type LoopShape } from '../../../dag/joint.ts'
import { ROW_COST } from '../../../dag/machine.ts'
import type { Arena } from '../../../kernels/arena.ts'
import type { Kernel } from '../../../kernels/batches.ts'
import { identity } from '../../../reorder/permutation.ts'
import type { Operator } from '../../steps/operands.ts'
import { assemble, independently, type Program, synchronisationOf } from '../program.ts'
import type { TiledSpace } from './layout.ts'

/** A loop whose nodes are the tiles of a space. */
export interface Pass extends LoopShape {
  readonly accesses: Access[]
  readonly owner: Int32Array
  readonly kernels: Kernel[]
}

export function access(
  mode: Access['mode'],
  array: object,
  layout: TiledSpace,
  elements: 'own' | Lists = 'own',
): Access {
  return { mode, array, elements, length: layout.size }
}

export function independentPass(layout: TiledSpace, rowCost: number): Pass {
  const cost = new Float32Array(layout.size).map((_, tile) => rowCost * layout.rowsIn(tile))
  return { graph: independentGraph(cost), accesses: [], owner: layout.owner, kernels: [] }
}

/** A pass whose node k runs batch k of an operator's stream. */
export function passOver(
  { pattern, entries, backward }: Operator,
  layout: TiledSpace,
  isSweep: boolean,
): Pass {
  const pass = independentPass(layout, ROW_COST + pattern.colIdx.length / Math.max(1, pattern.rows))
  if (entries === 'all') return pass
  if (!backward) return { ...pass, graph: isSweep ? layout.forward : pass.graph, owner: layout.sweeper }
  const graph = isSweep ? layout.backward : independentGraph(layout.backward.cost)
  return { ...pass, graph, rowOf: identity(layout.size).reverse(), owner: layout.sweeper.toReversed() }
}

/** One program for some passes, in which a tile goes through as many of them as it can while it is in the cache. */
export function programOf(arena: Arena, passes: readonly Pass[], threads: number): Program {
  if (passes.every(({ owner }) => owner.length === 1 && owner[0] === 0))
    return independently(
      arena,
      [0],
      passes.flatMap(({ kernels }) => kernels),
    )
  const nodes = passes.flatMap((pass) => Array.from(pass.owner, (_, node) => ({ pass, node })))
  const loopPtr = new Int32Array(passes.length + 1)
  passes.forEach(({ owner }, index) => (loopPtr[index + 1] = loopPtr[index] + owner.length))
  const graph = jointGraph(passes)
  const owners = Int32Array.from(nodes, ({ pass, node }) => pass.owner[node])
  const schedule = listSchedule(graph, loopPtr, owners, threads)
  return assemble(arena, synchronisationOf(graph, schedule), (task, emit) => {
    const { pass, node } = nodes[schedule.tasks.idx[task]]
    for (const kernel of pass.kernels) kernel(node, emit)
  })
}
