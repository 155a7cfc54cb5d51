/* What the work-stealing executor prepares from a graph of tasks: instructions, aggregates, priorities and seeds. */
import { type Graph, groupByLabel, invertLists, quotientOf } from '../../dag/graph.ts'
import { CACHE_COST } from '../../dag/machine.ts'
import { type Op, OPS } from '../../kernels/abi.ts'
import { type Arena, ints, upload } from '../../kernels/arena.ts'
import type { Emit } from '../../kernels/batches.ts'
import { identity } from '../../reorder/permutation.ts'

/** Tasks, each numbered after its predecessors. `cost` is a hint, which sets priorities and finds the tiny tasks. */
export interface StealingGraph extends Graph {
  /** The id of the loaded kernel that all tasks call, or that each calls. With 0 or none, a task is instructions. */
  readonly kernel?: number | Int32Array
  /** The node on which each task calls its kernel. Default: the task's own number. */
  readonly node?: Int32Array
  /** The thread that is offered a task first, if it has no predecessor. Default: threads take turns. */
  readonly owner?: Int32Array
  /** Only consecutive tasks of one group are aggregated. Default: all are one group. */
  readonly group?: Int32Array
}

/** What a run starts from: the tasks, or the aggregates, which are the items from `first` on. */
export interface Items {
  readonly first: number
  readonly inDegree: Int32Array
  /** Thread t starts with the items seeds[seedPtr[t]..seedPtr[t + 1]), the most critical first. */
  readonly seeds: Int32Array
  readonly seedPtr: Int32Array
}

/** An aggregate has at most this many tasks: its share of the counters against the price of splitting it. */
const MAX_AGGREGATE_TASKS = 1024

/** Instructions that use no scratch space of the thread for which they were packed. */
const MOVABLE_OPS: ReadonlySet<Op> = new Set<Op>([
  'solve',
  'solveUnit',
  'multiply',
  'relax',
  'scaleMatrix',
  'accumulate',
  'combine',
  'dotBlocks',
  'sumBlocks',
  'normBlocks',
  'evaluate',
  'clearRows',
  'custom',
  'multiplyHyb',
  'multiplyHec',
  'multiplySell',
  'multiplyJad',
  'multiplyDia',
  'multiplyDiagonals',
])

/**
 * The kernel and operand of each task. Tasks that use their owner's scratch space may run on any thread, but
 * only one at a time, so the graph that is returned chains them.
 */
export function instructionsOf(
  arena: Arena,
  graph: StealingGraph,
  emitTask?: (task: number, emit: Emit) => void,
): { graph: StealingGraph; kernel: Int32Array; operand: Int32Array } {
  const { size, owner } = graph
  const kernel = typeof graph.kernel === 'object' ? upload(arena, graph.kernel) : ints(arena, size)
  if (typeof graph.kernel === 'number') kernel.fill(graph.kernel)
  const operand = upload(arena, graph.node ?? identity(size))
  const words: number[] = []
  const lastOfOwner = new Map<number, number>()
  const previous = new Map<number, number>()
  for (let task = 0; task < size; task++) {
    if (kernel[task] !== 0) continue
    operand[task] = 4 * words.length
    let isMovable = true
    emitTask?.(task, (op, first, second) => {
      words.push(OPS.indexOf(op), first, second)
      isMovable &&= MOVABLE_OPS.has(op)
    })
    words.push(OPS.indexOf('end'), 0, 0)
    if (isMovable || !owner) continue
    if (lastOfOwner.has(owner[task])) previous.set(task, lastOfOwner.get(owner[task])!)
    lastOfOwner.set(owner[task], task)
  }
  const { byteOffset } = upload(arena, Uint32Array.from(words))
  for (let task = 0; task < size; task++) if (kernel[task] === 0) operand[task] += byteOffset
  return { graph: previous.size > 0 ? withEdges(graph, previous) : graph, kernel, operand }
}

/** The graph in which some tasks have one more predecessor. */
function withEdges(graph: StealingGraph, extra: ReadonlyMap<number, number>): StealingGraph {
  const predPtr = new Int32Array(graph.size + 1)
  const preds = new Int32Array(graph.predPtr[graph.size] + extra.size)
  for (let task = 0, count = 0; task < graph.size; task++) {
    for (let edge = graph.predPtr[task]; edge < graph.predPtr[task + 1]; edge++)
      preds[count++] = graph.preds[edge]
    if (extra.has(task)) preds[count++] = extra.get(task)!
    predPtr[task + 1] = count
  }
  return { ...graph, predPtr, preds }
}

/** Adaptive tasks (Helal et al. 2019): runs of consecutive calls of one kernel that together cost about a tile. */
export function aggregate(
  graph: StealingGraph,
  kernel: Int32Array,
): { aggregates: StealingGraph; aggregatePtr: Int32Array; aggregateOf: Int32Array } {
  const { size, cost, group, owner } = graph
  const starts: number[] = []
  const aggregateOf = new Int32Array(size)
  for (let task = 0, first = 0, total = 0; task < size; task++) {
    total += cost[task]
    const isAlike = kernel[task] !== 0 && kernel[task] === kernel[first] && group?.[task] === group?.[first]
    if (task === 0 || !isAlike || total > CACHE_COST || task - first === MAX_AGGREGATE_TASKS) {
      first = task
      total = cost[task]
      starts.push(task)
    }
    aggregateOf[task] = starts.length - 1
  }
  const aggregatePtr = Int32Array.from([...starts, size])
  const quotient = quotientOf(graph, { ptr: aggregatePtr, idx: identity(size) }, aggregateOf)
  const aggregates = { ...quotient, owner: owner && Int32Array.from(starts, (task) => owner[task]) }
  return { aggregates, aggregatePtr, aggregateOf }
}

/** The successors of the tasks and then of the aggregates as one list of lists, and where a run of either starts. */
export function itemsOf(
  arena: Arena,
  tasks: StealingGraph,
  aggregates: StealingGraph,
  threads: number,
): { succPtr: Int32Array; succs: Int32Array; single: Items; aggregated: Items } {
  const succPtr = ints(arena, tasks.size + aggregates.size + 1)
  const succs = ints(arena, tasks.predPtr[tasks.size] + aggregates.predPtr[aggregates.size])

  const append = (graph: StealingGraph, first: number): Items => {
    const { size, predPtr, owner } = graph
    const priority = bottomLevels(graph)
    const byPriority = (a: number, b: number): number => priority[b] - priority[a] || a - b
    const { ptr, idx } = invertLists(
      { ptr: predPtr.subarray(0, size + 1), idx: graph.preds.subarray(0, predPtr[size]) },
      size,
    )
    const inDegree = new Int32Array(size)
    const roots: number[] = []
    for (let item = 0; item < size; item++) {
      sortRange(idx, ptr[item], ptr[item + 1], byPriority)
      let at = succPtr[first + item]
      for (let edge = ptr[item + 1] - 1; edge >= ptr[item]; edge--) succs[at++] = first + idx[edge]
      succPtr[first + item + 1] = at
      inDegree[item] = predPtr[item + 1] - predPtr[item]
      if (inDegree[item] === 0) roots.push(item)
    }
    roots.sort(byPriority)
    const seedOwner = new Int32Array(roots.length).map((_, k) => (owner?.[roots[k]] ?? k) % threads)
    const byThread = groupByLabel(seedOwner, threads)
    const seeds = byThread.idx.map((k) => first + roots[k])
    return { first, inDegree, seeds: upload(arena, seeds), seedPtr: byThread.ptr.slice() }
  }

  return { succPtr, succs, single: append(tasks, 0), aggregated: append(aggregates, tasks.size) }
}

/** For each node, the cost of the longest path that starts with it. The largest lies on the critical path. */
function bottomLevels({ size, predPtr, preds, cost }: Graph): Float64Array {
  const level = new Float64Array(size)
  for (let node = size - 1; node >= 0; node--) {
    level[node] += cost[node]
    for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++)
      level[preds[edge]] = Math.max(level[preds[edge]], level[node])
  }
  return level
}

/** Most lists have a few items, for which insertion is far cheaper than a call of `sort`. */
const MAX_INSERTION_SORT = 16

function sortRange(
  items: Int32Array,
  first: number,
  end: number,
  compare: (a: number, b: number) => number,
): void {
  if (end - first > MAX_INSERTION_SORT) return void items.subarray(first, end).sort(compare)
  for (let next = first + 1; next < end; next++) {
    const item = items[next]
    let at = next
    for (; at > first && compare(item, items[at - 1]) < 0; at--) items[at] = items[at - 1]
    items[at] = item
  }
}
