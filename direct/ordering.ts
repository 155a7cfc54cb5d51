/* Chooses a fill-reducing order by the work that it leaves. */
import { SLICE_WORK, sliceOf } from '../base/resumable.ts'
import { orderGraph, type OrderingName } from '../reorder/orderings.ts'
import type { Scope } from '../runtime/memory.ts'
import { CAPACITY_BYTES } from './capacity.ts'
import { dissect } from './dissection.ts'
import type { RowGraph } from './graph.ts'
import { identityIn, intsIn, type Job, type Machine, rawInts, rawReals } from './machine.ts'

/** A graph in the postorder of an elimination tree, whose nodes are the positions in that order. */
export interface Elimination {
  readonly ordering: OrderingName
  readonly graph: RowGraph
  readonly order: Int32Array
  readonly parent: Int32Array
  /** The rows of each node's first column. */
  readonly count: Int32Array
  /** Of the Cholesky factor. */
  readonly entries: number
  readonly flops: number
}

/* Models in ns: of a symmetric factorisation with a few solves, and of nested dissection. */
const ENTRY_NS = 15
const FLOP_NS = 1 / 15
const factorNs = ({ entries, flops }: Elimination): number => ENTRY_NS * entries + FLOP_NS * flops
const dissectionNs = ({ size, edges }: RowGraph): number => 6e6 + 900 * size + 150 * edges

/** On a mesh, nested dissection leaves about three quarters of minimum degree's entries, and two fifths of its flops. */
const expectedSavingNs = ({ entries, flops }: Elimination): number =>
  0.25 * ENTRY_NS * entries + 0.6 * FLOP_NS * flops

/** Nested dissection is not tried where it would need to leave this many times fewer entries for the factors to fit. */
const BEST_FILL_RATIO = 4

/** Whether an ordering is of the whole of each set of indistinguishable rows, which it may then take as one. */
export const joinsTwins = (ordering: OrderingName | 'auto'): boolean =>
  ['auto', 'amd', 'nd'].includes(ordering)

/** The elimination in the named order, or else in the better one. `triangles` is the work in real Cholesky factorisations: two for LU. */
export function* chooseElimination(
  machine: Machine,
  scope: Scope,
  graph: RowGraph,
  ordering: OrderingName | 'auto',
  triangles: number,
): Job<Elimination> {
  machine.progress = { phase: 'analyse', fraction: 0.1 }
  const first = yield* eliminate(machine, scope, graph, ordering === 'auto' ? 'amd' : ordering)
  if (ordering !== 'auto' || triangles * expectedSavingNs(first) < dissectionNs(graph)) return first
  if (8 * first.entries > BEST_FILL_RATIO * CAPACITY_BYTES) return first
  machine.progress = { phase: 'analyse', fraction: 0.4 }
  const second = yield* eliminate(machine, scope, graph, 'nd')
  return factorNs(second) < factorNs(first) ? second : first
}

function* eliminate(
  machine: Machine,
  scope: Scope,
  graph: RowGraph,
  ordering: OrderingName,
): Job<Elimination> {
  const { kernels } = machine
  const { handle, size } = graph
  const order = yield* orderOf(machine, scope, graph, ordering)
  const [position, parent, count] = [size, size, size].map((length) => rawInts(scope, length))
  const totals = rawReals(scope, 2)
  yield* machine.borrow(function* (work) {
    machine.openWorkspace(work, 12 * size)
    const symbolic = kernels.newSymbolicCholesky(handle, order, position, parent, count)
    while (!kernels.advanceSymbolicCholesky(symbolic, sliceOf(size, graph.edges))) yield
  })
  kernels.measureFactor(handle, order, count, totals)
  yield
  return { ordering, graph, order, parent, count, entries: totals[0], flops: totals[1] }
}

function* orderOf(machine: Machine, scope: Scope, graph: RowGraph, ordering: OrderingName): Job<Int32Array> {
  if (ordering !== 'amd' && ordering !== 'nd') return intsIn(scope, yield* orderGraph(graph, ordering))
  const order = identityIn(scope, graph.size)
  if (ordering === 'nd') yield* dissect(machine, graph, order)
  else yield* machine.borrow((work) => minimumDegree(machine, work, graph, order))
  return order
}

function* minimumDegree(machine: Machine, scope: Scope, graph: RowGraph, order: Int32Array): Job<void> {
  machine.openWorkspace(scope, 6 * graph.edges + 64 * graph.size + 4 * graph.rows)
  const ordering = machine.kernels.newMinimumDegree(graph.handle, order)
  while (!machine.kernels.advanceMinimumDegree(ordering, SLICE_WORK)) yield
}
