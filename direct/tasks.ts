/* The graphs of tasks of a multifrontal factorisation and of its solves. */
import type { Graph } from '../dag/graph.ts'
import type { Scope } from '../runtime/memory.ts'
import { intsIn, type Tasks } from './machine.ts'
import type { FrontTree, Groups } from './tree.ts'

/** In the order of the kernels' enum. */
const STAGES = ['group', 'open', 'assemble', 'panel', 'pack', 'update', 'close'] as const

/** Bounds on a share of a stage, in ns: the price of a task, and the delay of an abort. */
const MIN_SHARE_NS = 25_000
const MAX_SHARE_NS = 8e6

/** Shares of a stage for each thread. More than one lets a thread that comes late still take its part. */
const SHARES_PER_THREAD = 4

/* A model of the stages, in ns for one triangle. */
const ASSEMBLE_ENTRY_NS = 1.5
const PACK_ENTRY_NS = 3
const FLOP_NS = 1 / 15
const SOLVE_ENTRY_NS = 0.8

class GraphBuilder {
  private readonly predPtr = [0]
  private readonly preds: number[] = []
  private readonly cost: number[] = []

  /** Returns the number of the new task. */
  add(ns: number, preds: Iterable<number>): number {
    for (const pred of preds) this.preds.push(pred)
    this.predPtr.push(this.preds.length)
    return this.cost.push(ns) - 1
  }

  finish(): Graph {
    const { predPtr, preds, cost } = this
    return {
      size: cost.length,
      predPtr: new Int32Array(predPtr),
      preds: new Int32Array(preds),
      cost: new Float32Array(cost),
    }
  }
}

const childrenOf = ({ childPtr, children }: Groups, group: number): Int32Array =>
  children.subarray(childPtr[group], childPtr[group + 1])

/**
 * A group is one task, after its children. A large front is opened and assembled; then each panel is factorised by one
 * task, and packed and subtracted by several. `fields` tells the kernels what each task is.
 */
export function factorTasks(
  scope: Scope,
  tree: FrontTree,
  triangles: number,
  panelWidth: number,
  threads: number,
): Tasks & { fields: Int32Array } {
  const { groups, pivotPtr, borderPtr } = tree
  const builder = new GraphBuilder()
  const fields: number[] = []
  const lastTask = new Int32Array(groups.count)
  const mostShares = threads === 1 ? 1 : SHARES_PER_THREAD * threads

  for (let group = 0; group < groups.count; group++) {
    let previous = Array.from(childrenOf(groups, group), (child) => lastTask[child])
    const addTask = (stage: (typeof STAGES)[number], ns: number, share = 0, shares = 1): number => {
      fields.push(STAGES.indexOf(stage), group, share, shares)
      return builder.add(triangles * ns, previous)
    }
    const addShared = (stage: (typeof STAGES)[number], ns: number): void => {
      const wanted = Math.min(mostShares, Math.ceil((triangles * ns) / MIN_SHARE_NS))
      const shares = Math.max(1, wanted, Math.ceil((triangles * ns) / MAX_SHARE_NS))
      previous = Array.from({ length: shares }, (_, share) => addTask(stage, ns / shares, share, shares))
    }

    if (groups.isLarge[group]) {
      const front = groups.ptr[group]
      const pivots = pivotPtr[front + 1] - pivotPtr[front]
      const order = pivots + borderPtr[front + 1] - borderPtr[front]
      const panels = Math.ceil(pivots / panelWidth)
      const width = pivots / panels
      previous = [addTask('open', order)]
      addShared('assemble', (ASSEMBLE_ENTRY_NS * order * order) / 2)
      for (let panel = 0; panel < panels; panel++) {
        const rest = order - (panel + 1) * width
        previous = [addTask('panel', width ** 3 * FLOP_NS, panel)]
        addShared('pack', rest * width * (PACK_ENTRY_NS + width * FLOP_NS))
        addShared('update', rest * rest * width * FLOP_NS)
      }
      lastTask[group] = addTask('close', order)
    } else lastTask[group] = addTask('group', groups.ns[group])
  }
  return { operation: 'factor', scope, graph: builder.finish(), fields: intsIn(scope, fields) }
}

/** The forward solves go up the tree of groups, and then the backward solves come down it. */
export function solveTasks(scope: Scope, { groups }: FrontTree, hasBackward: boolean): Tasks {
  const { count, parent, entries } = groups
  const builder = new GraphBuilder()
  for (let group = 0; group < count; group++)
    builder.add(SOLVE_ENTRY_NS * entries[group], childrenOf(groups, group))
  for (let group = count - 1; group >= 0 && hasBackward; group--)
    builder.add(SOLVE_ENTRY_NS * entries[group], [
      parent[group] === count ? group : 2 * count - 1 - parent[group],
    ])
  return { operation: 'substitute', scope, graph: builder.finish() }
}
