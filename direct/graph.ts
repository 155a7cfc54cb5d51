import type { Adjacency } from '../reorder/adjacency.ts'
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

/** The graph of B + Bᵀ, where B is the diagonal blocks of a matrix in the rows [from, to). */
export function* symmetrized(
  machine: Machine,
  scope: Scope,
  matrix: ResidentMatrix,
  from: number,
  to: number,
): Job<Adjacency> {
  const size = to - from
  const ptr = rawInts(scope, size + 1)
  const adj = rawInts(scope, 2 * (matrix.rowPtr[to] - matrix.rowPtr[from]))
  machine.withWorkspace(8 * size, () => machine.kernels.symmetrize(matrix.handle, from, to, ptr, adj))
  yield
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
  let labels: Labels
  if (joining === 'twins') {
    const label = rawInts(scope, rows)
    const count = machine.withWorkspace(8 * rows, () =>
      kernels.labelIndistinguishable(rows, pattern.ptr, pattern.adj, label),
    )
    labels = { label, count }
    yield
  } else labels = joining === 'none' ? { label: identityIn(scope, rows), count: rows } : joining

  const size = labels.count
  const [memberPtr, ptr] = [rawInts(scope, size + 1), rawInts(scope, size + 1)]
  const [members, weight, adj] = [rows, size, pattern.ptr[rows]].map((length) => rawInts(scope, length))
  const edges = machine.withWorkspace(4 * size, () =>
    kernels.contractLabels(
      rows,
      pattern.ptr,
      pattern.adj,
      labels.label,
      size,
      joining === 'twins',
      memberPtr,
      members,
      weight,
      ptr,
      adj,
    ),
  )
  machine.openWorkspace(scope)
  const handle = kernels.newGraph(size, ptr, adj, weight)
  yield
  return { handle, size, rows, edges, ptr, adj, memberPtr, members }
}
