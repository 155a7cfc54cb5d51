import { eachEvenRange, eachRange } from '../base/resumable.ts'
import type { Adjacency } from '../reorder/adjacency.ts'
import { NONE } from '../reorder/passes/graph.ts'
import type { Scope } from '../runtime/memory.ts'
import type { GraphHandle } from './kernels.ts'
import { identityIn, type Job, type Machine, rawInts } from './machine.ts'
import type { ResidentMatrix } from './resident.ts'

/** A graph whose vertices each stand for some rows, which are eliminated together. */
export interface RowGraph extends Adjacency {
  readonly handle: GraphHandle
  readonly rows: number
  readonly edges: number
  /** Vertex v is the rows members[memberPtr[v]..memberPtr[v + 1]). */
  readonly memberPtr: Int32Array
  readonly members: Int32Array
}

/** Rows with the same label are one vertex. */
export interface Labels {
  readonly label: Int32Array
  readonly count: number
}

/** The graph of B + Bᵀ, where B is the diagonal blocks of a matrix in the rows [first, end). */
export function* symmetrized(
  machine: Machine,
  scope: Scope,
  matrix: ResidentMatrix,
  first: number,
  end: number,
): Job<Adjacency> {
  const { kernels } = machine
  const size = end - first
  const entries = matrix.rowPtr[end] - matrix.rowPtr[first]
  const [ptr, adj] = [rawInts(scope, size + 1), rawInts(scope, 2 * entries)]
  yield* machine.borrow(function* (work) {
    const [next, seenBy] = [machine.filledInts(work, size + 1, 0), machine.filledInts(work, size, NONE)]
    yield* eachEvenRange(size, entries, (from, to) =>
      kernels.countBothWays(matrix.handle, first, from, to, next),
    )
    kernels.accumulate(size, next)
    yield* eachEvenRange(size, entries, (from, to) =>
      kernels.listBothWays(matrix.handle, first, from, to, next, adj),
    )
    ptr[0] = 0
    yield* eachEvenRange(size, entries, (from, to) => kernels.dropRepeats(next, seenBy, from, to, ptr, adj))
  })
  return { size, ptr, adj }
}

/** The graph of a symmetric pattern, which may have loops. It joins rows by their labels, or if they are 'twins', or not at all. */
export function* rowGraphOf(
  machine: Machine,
  scope: Scope,
  pattern: Adjacency,
  joining: Labels | 'twins' | 'none',
): Job<RowGraph> {
  const { kernels } = machine
  const rows = pattern.size
  const entries = pattern.ptr[rows]
  const areTwins = joining === 'twins'
  const { label, count: size } = areTwins
    ? yield* twinsOf(machine, scope, pattern)
    : joining === 'none'
      ? { label: identityIn(scope, rows), count: rows }
      : joining
  const [memberPtr, ptr, members, weight, adj] = [size + 1, size + 1, rows, size, entries].map((length) =>
    rawInts(scope, length),
  )
  const seenBy = machine.filledInts(scope, size, NONE)
  kernels.listMembers(rows, label, size, memberPtr, members, weight)
  ptr[0] = 0
  yield* eachEvenRange(size, entries, (from, to) =>
    kernels.contractLabels(
      pattern.ptr,
      pattern.adj,
      label,
      areTwins,
      memberPtr,
      members,
      seenBy,
      from,
      to,
      ptr,
      adj,
    ),
  )
  scope.free(seenBy)
  machine.openWorkspace(scope)
  const handle = kernels.newGraph(size, ptr, adj, weight)
  return { handle, size, rows, edges: ptr[size], ptr, adj, memberPtr, members }
}

function twinsOf(machine: Machine, scope: Scope, { size, ptr, adj }: Adjacency): Job<Labels> {
  const { kernels } = machine
  const label = machine.filledInts(scope, size, NONE)
  return machine.borrow(function* (work) {
    const [hash, seenBy] = [rawInts(work, size), machine.filledInts(work, size, NONE)]
    let count = 0
    yield* eachRange(ptr, (from, to) => kernels.hashNeighborhoods(ptr, adj, from, to, hash))
    yield* eachEvenRange(
      size,
      ptr[size],
      (from, to) => (count = kernels.labelTwins(ptr, adj, hash, seenBy, from, to, label, count)),
    )
    return { label, count }
  })
}
