import type { Pattern } from '../../../matrix/csr.ts'
import { adjacencyOf } from '../../../reorder/adjacency.ts'

import { type OrderingName, orderingOf } from '../../../reorder/orderings.ts'
import { columnCounts, eliminationTree, postorderRanks, ROOT } from './elimination-tree.ts'

/** A supernode may hold this share of zeros, or this many: wasted arithmetic against fewer fronts to assemble. */
const ZERO_SHARE = 0.08
const FREE_ZEROS = 16

/** The cost of a complete factorisation that pivots on the diagonal of the pattern of A + A^T. */
export interface Fill {
  /** In L and U together, as a budget counts them. */
  readonly entries: number
  /** Of Cholesky; LU takes twice as many. */
  readonly flops: number
}

export interface Analysis extends Fill {
  /** The order of elimination, a postorder of its tree. */
  readonly order: Int32Array
  readonly parent: Int32Array
  /** Supernode s has the columns superPtr[s]..superPtr[s + 1] of that order. */
  readonly superPtr: Int32Array
}

const analyses = new WeakMap<Int32Array, { rowPtr: Int32Array; ordering: OrderingName; analysis: Analysis }>()

/** The symbolic factorisation, which is kept for as long as the pattern's arrays live. */
export function analysisOf(A: Pattern, ordering: OrderingName): Analysis {
  const known = analyses.get(A.colIdx)
  if (known?.rowPtr === A.rowPtr && known.ordering === ordering) return known.analysis
  const analysis = analyse(A, ordering)
  analyses.set(A.colIdx, { rowPtr: A.rowPtr, ordering, analysis })
  return analysis
}

function analyse(A: Pattern, ordering: OrderingName): Analysis {
  const graph = adjacencyOf(A)
  const given = orderingOf(A, ordering)
  const tree = eliminationTree(graph, given)
  const rank = postorderRanks(tree)
  const order = new Int32Array(A.rows)
  const parent = new Int32Array(A.rows)
  for (let node = 0; node < A.rows; node++) {
    order[rank[node]] = given[node]
    parent[rank[node]] = tree[node] === ROOT ? ROOT : rank[tree[node]]
  }
  const count = columnCounts(graph, order, parent)
  let entries = 0
  let flops = 0
  for (let col = 0; col < A.rows; col++) {
    entries += 2 * count[col] - 1
    flops += count[col] * count[col]
  }
  return { entries, flops, order, parent, superPtr: supernodes(parent, count) }
}

/** Chains of the tree whose columns have nearly the same rows. */
function supernodes(parent: Int32Array, count: Int32Array): Int32Array {
  const superPtr = new Int32Array(parent.length + 1)
  let size = 0
  for (let col = 1, zeros = 0; col <= parent.length; col++) {
    if (parent[col - 1] === col) {
      const width = col - superPtr[size]
      const added = width * (count[col] + 1 - count[col - 1])
      zeros += added
      if (added === 0 || zeros <= FREE_ZEROS + ZERO_SHARE * (width + 1) * (count[col] + width / 2)) continue
    }
    superPtr[++size] = col
    zeros = 0
  }
  return superPtr.slice(0, size + 1)
}
