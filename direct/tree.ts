/* The symbolic factorisation: the tree of fronts, and its groups. */
import { eachEvenRange, type Resumable } from '../base/resumable.ts'
import { orderByLabel } from '../reorder/permutation.ts'
import type { Scope } from '../runtime/memory.ts'
import type { TreeHandle } from './kernels.ts'
import { intsIn, type Machine, rawInts, rawReals } from './machine.ts'
import type { Elimination } from './ordering.ts'

/** assembly/supernodes.ts describes the arrays. */
export interface FrontTree {
  readonly handle: TreeHandle
  readonly rows: number
  readonly size: number
  readonly order: Int32Array
  readonly pivotPtr: Int32Array
  readonly borderPtr: Int32Array
  readonly border: Int32Array
  readonly parent: Int32Array
  readonly firstDescendant: Int32Array
  readonly largestOrder: number
  /** The most that the update matrices of a symmetric factorisation take at once, on one thread. */
  readonly updateBytes: number
  readonly groups: Groups
}

/** Ranges of fronts that tasks take. They form a tree too, in which `count` is the parent of a root. */
export interface Groups {
  readonly count: number
  readonly ptr: Int32Array
  readonly parent: Int32Array
  readonly childPtr: Int32Array
  readonly children: Int32Array
  /** Whether a group is one front that several tasks share. */
  readonly isLarge: Int32Array
  /** The modelled ns of each in a symmetric factorisation, and the entries that it stores. */
  readonly ns: Float64Array
  readonly entries: Float64Array
}

/** The tree of an elimination, in `scope`. `work` takes the arrays that it does not keep. */
export function* frontTreeOf(
  machine: Machine,
  scope: Scope,
  work: Scope,
  elimination: Elimination,
): Resumable<FrontTree> {
  const { kernels } = machine
  const { graph, order: nodes, parent: nodeParent, count } = elimination
  const { rows } = graph
  const [frontOf, placeOf] = [rawInts(work, graph.size), rawInts(work, graph.size)]
  const size = machine.withWorkspace(24 * graph.size, () =>
    kernels.amalgamate(graph.handle, nodes, nodeParent, count, frontOf),
  )
  yield
  const [order, places] = [rawInts(scope, rows), rawInts(scope, rows)]
  const [pivotPtr, borderPtr, parent, firstDescendant] = [1, 1, 0, 0].map((extra) =>
    rawInts(scope, size + extra),
  )
  machine.openWorkspace(scope)
  const handle = kernels.newFrontTree(size, order, places, pivotPtr, borderPtr, parent, firstDescendant)
  const borders = machine.withWorkspace(4 * size, () =>
    kernels.placeRows(
      handle,
      graph.handle,
      nodes,
      nodeParent,
      count,
      frontOf,
      graph.memberPtr,
      graph.members,
      placeOf,
    ),
  )
  yield
  const border = rawInts(scope, borders)
  machine.openWorkspace(work, 8 * size + 8 * rows)
  const search = kernels.newBorderSearch(handle, border, graph.handle, nodes, frontOf, placeOf)
  yield* eachEvenRange(rows, graph.edges + borders, (_, to) => kernels.findBorders(search, to))
  const groups = groupsOf(machine, scope, work, handle, parent)
  const [largestOrder, updateBytes] = [kernels.largestOrder(handle), kernels.predictUpdateBytes(handle)]
  return {
    handle,
    rows,
    size,
    order,
    pivotPtr,
    borderPtr,
    border,
    parent,
    firstDescendant,
    largestOrder,
    updateBytes,
    groups,
  }
}

function groupsOf(
  machine: Machine,
  scope: Scope,
  work: Scope,
  tree: TreeHandle,
  frontParent: Int32Array,
): Groups {
  const fronts = frontParent.length
  const [starts, flags] = [rawInts(work, fronts + 1), rawInts(work, fronts)]
  const count = machine.withWorkspace(8 * fronts, () => machine.kernels.findGroups(tree, starts, flags))
  const ptr = intsIn(scope, starts.subarray(0, count + 1))
  const [ns, entries] = [rawReals(scope, count), rawReals(scope, count)]
  machine.kernels.measureGroups(tree, count, ptr, ns, entries)
  const parent = new Int32Array(count).map((_, group) => groupOf(ptr, frontParent[ptr[group + 1] - 1]))
  const { order, ptr: childPtr } = orderByLabel(parent, count + 1)
  const isLarge = flags.slice(0, count)
  return {
    count,
    ptr,
    parent,
    childPtr: intsIn(scope, childPtr),
    children: intsIn(scope, order),
    isLarge,
    ns,
    entries,
  }
}

/** The last group that starts at or before a front. */
function groupOf(ptr: Int32Array, front: number): number {
  let group = 0
  for (let span = ptr.length; span > 1; span -= span >> 1)
    if (ptr[group + (span >> 1)] <= front) group += span >> 1
  return group
}
