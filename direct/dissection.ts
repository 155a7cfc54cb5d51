/* Nested dissection on every thread. The pieces are independent, so who orders which does not change the result. */
import { COARSE_EDGE_FACTOR } from '../reorder/passes/coarsening.ts'
import { Scope } from '../runtime/memory.ts'
import type { RowGraph } from './graph.ts'
import type { Handle } from './kernels.ts'
import { independentTasks, type Job, type Machine, rawInts } from './machine.ts'

/** Between rounds, idle threads are given pieces. A round is about this share of one pass over the graph. */
const ROUND_SHARE = 0.5
const MIN_ROUND_READS = 50_000
const MAX_ROUND_READS = 2e6
const READ_NS = 10

/** Dissections at work for each thread. More than one evens out the lengths of their rounds. */
const PER_THREAD = 2

interface Share {
  readonly scope: Scope
  readonly workspace: Handle<'Workspace'>
  readonly dissection: Handle<'Dissection'>
}

/** Rearranges `order`, which lists the vertices of a graph. */
export function* dissect(
  machine: Machine,
  { handle: graph, edges, rows }: RowGraph,
  order: Int32Array,
): Job<void> {
  const { kernels, threads } = machine
  const reads = Math.min(Math.max(ROUND_SHARE * edges, MIN_ROUND_READS), MAX_ROUND_READS)
  const wanted = threads === 1 ? 1 : PER_THREAD * threads
  let shares: Share[] = []

  const takeUp = (start: number, count: number): void => {
    const scope = new Scope(machine.heap)
    const bytes = workspaceBytes(rows, count, kernels.degreeSum(graph, order.subarray(start), count))
    const workspace = machine.openWorkspace(scope, bytes)
    shares.push({ scope, workspace, dissection: kernels.newDissection(graph, order, start, count) })
  }

  try {
    takeUp(0, order.length)
    while (shares.length > 0) {
      shares = yield* machine.borrow((scope) => runRound(machine, scope, shares, reads))
      while (shares.length > 0 && shares.length < wanted) {
        const sizes = shares.map(({ dissection }) => kernels.spareSize(dissection))
        const largest = Math.max(...sizes)
        if (largest === 0) break
        takeUp(kernels.giveAway(shares[sizes.indexOf(largest)].dissection), largest)
      }
    }
  } finally {
    for (const { scope } of shares) scope.dispose()
  }
}

/** Advances every share, and returns those that are not done. */
function* runRound(machine: Machine, scope: Scope, shares: Share[], reads: number): Job<Share[]> {
  const fields = rawInts(scope, 3 * shares.length)
  fields.set(shares.flatMap(({ workspace, dissection }) => [workspace, dissection, reads]))
  yield* machine.run(independentTasks('dissect', scope, shares.length, READ_NS * reads), fields.byteOffset)
  return shares.filter((share, k) => {
    if (fields[3 * k + 2] === 0) share.scope.dispose()
    return fields[3 * k + 2] !== 0
  })
}

/**
 * A bound for a piece of the graph of so many rows. An edge is two integers on each level. The levels shrink by a
 * tenth at least, and a leaf's halo has no more vertices than the leaf has edges.
 */
function workspaceBytes(rows: number, count: number, edges: number): number {
  return 8 * (COARSE_EDGE_FACTOR + 1) * edges + 400 * count + 80 * Math.min(rows, edges) + 8 * rows + 65_536
}
