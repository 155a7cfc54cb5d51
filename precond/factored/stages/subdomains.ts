/* Block Jacobi and additive Schwarz: the matrices of the subdomains, as the blocks of one matrix. */
import { eachIndex, type Resumable } from '../../../base/resumable.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import { type Adjacency, findAdjacency } from '../../../reorder/adjacency.ts'
import { findPartition } from '../../../reorder/partition.ts'
import { gatherValues, identity, orderByLabel } from '../../../reorder/permutation.ts'
import { Subgraphs } from '../../../reorder/subgraphs.ts'
import { requireBudget } from '../budget.ts'
import type { Staged } from './stage.ts'

/** One level of a nested decomposition: each domain is cut into parts, which grow by `overlap` layers within it. */
export interface Cut {
  readonly parts: number
  readonly overlap: number
}

interface Domain {
  /** Ascending, so that a block keeps the matrix's order. */
  readonly rows: Int32Array
  /** 1 for the rows that it owns, 0 for those of its overlap. */
  readonly owns: Uint8Array
}

/**
 * Restricted additive Schwarz takes each unknown from the domain that owns it, nested as in Yang et al.
 * With `isAdditive` it sums over all the domains that hold it, which is symmetric.
 */
export function* subdomains(
  A: CsrMatrix,
  cuts: readonly Cut[],
  isAdditive: boolean,
  budget: number,
): Resumable<Staged> {
  const graph = yield* findAdjacency(A)
  const subgraphs = new Subgraphs(graph)
  let domains: Domain[] = [{ rows: identity(A.rows), owns: new Uint8Array(A.rows).fill(1) }]
  let [size, entries] = [0, 0]
  for (const cut of cuts) {
    const pieces: Domain[] = []
    size = entries = 0
    for (const domain of domains) {
      const induced = domain.rows.length === A.rows ? graph : subgraphs.induced(domain.rows)
      const count = Math.max(1, Math.min(cut.parts, induced.size))
      const part = yield* findPartition(induced, count)
      for (const piece of split(domain, induced, part, { ...cut, parts: count })) {
        pieces.push(piece)
        requireBudget((size += piece.rows.length), budget)
        for (const row of piece.rows) entries += A.rowPtr[row + 1] - A.rowPtr[row]
        yield
      }
    }
    domains = pieces
  }
  requireBudget(entries, budget)
  return yield* blockDiagonal(A, domains, size, entries, isAdditive)
}

function* split(
  domain: Domain,
  graph: Adjacency,
  part: Int32Array,
  { parts: count, overlap }: Cut,
): Generator<Domain> {
  const { order, ptr } = orderByLabel(part, count)
  const heldBy = new Int32Array(graph.size).fill(-1)
  const members = new Int32Array(graph.size)
  for (let p = 0; p < count; p++) {
    let size = 0
    for (let k = ptr[p]; k < ptr[p + 1]; k++) heldBy[(members[size++] = order[k])] = p
    for (let layer = 0, k = 0; layer < overlap && k < size; layer++) {
      for (const end = size; k < end; k++) {
        for (let edge = graph.ptr[members[k]]; edge < graph.ptr[members[k] + 1]; edge++) {
          if (heldBy[graph.adj[edge]] !== p) heldBy[(members[size++] = graph.adj[edge])] = p
        }
      }
    }
    const local = members.subarray(0, size).sort()
    const owns = new Uint8Array(size)
    for (let k = 0; k < size; k++) owns[k] = part[local[k]] === p ? domain.owns[local[k]] : 0
    yield { rows: local.map((v) => domain.rows[v]), owns }
  }
}

function* blockDiagonal(
  A: CsrMatrix,
  domains: readonly Domain[],
  size: number,
  capacity: number,
  isAdditive: boolean,
): Resumable<Staged> {
  const index = new Int32Array(size)
  const owned = new Float64Array(size)
  const rowPtr = new Int32Array(size + 1)
  const colIdx = new Int32Array(capacity)
  const entryOf = new Int32Array(capacity)
  const position = new Int32Array(A.rows).fill(-1)
  let first = 0
  let count = 0
  for (const { rows, owns } of domains) {
    index.set(rows, first)
    owned.set(owns, first)
    for (let i = 0; i < rows.length; i++) position[rows[i]] = first + i
    yield* eachIndex(rows.length, (i) => {
      for (let k = A.rowPtr[rows[i]], end = A.rowPtr[rows[i] + 1]; k < end; k++) {
        if (position[A.colIdx[k]] < first) continue
        colIdx[count] = position[A.colIdx[k]]
        entryOf[count++] = k
      }
      rowPtr[first + i + 1] = count
      return A.rowPtr[rows[i] + 1] - A.rowPtr[rows[i]]
    })
    first += rows.length
  }
  const source = entryOf.slice(0, count)
  const values = gatherValues(A.values, source)
  yield
  const all = { index, weight: new Float64Array(size).fill(1) }
  return {
    matrix: { rows: size, cols: size, rowPtr, colIdx: colIdx.slice(0, count), values },
    frame: { rows: all, cols: isAdditive ? all : { index, weight: owned } },
    source,
  }
}
