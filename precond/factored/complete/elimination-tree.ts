/* The structure of a Cholesky factor, in time near that of reading the matrix. Node k is vertex order[k]. */
import type { Adjacency } from '../../../reorder/adjacency.ts'
import { identity, invert } from '../../../reorder/permutation.ts'

export const ROOT = -1

/** The parent of each column: the first row below the diagonal in which the factor has an entry (Liu 1986). */
export function eliminationTree({ size, ptr, adj }: Adjacency, order: Int32Array): Int32Array {
  const position = invert(order)
  const parent = new Int32Array(size).fill(ROOT)
  const ancestor = new Int32Array(size).fill(ROOT)
  for (let row = 0; row < size; row++) {
    for (let edge = ptr[order[row]], end = ptr[order[row] + 1]; edge < end; edge++) {
      for (let node = position[adj[edge]]; node !== ROOT && node < row;) {
        const next = ancestor[node]
        ancestor[node] = row
        if (next === ROOT) parent[node] = row
        node = next
      }
    }
  }
  return parent
}

/** New numbers for the nodes of a forest with parents after children, under which every subtree is contiguous. */
export function postorderRanks(parent: Int32Array): Int32Array {
  const span = new Int32Array(parent.length).fill(1)
  for (let node = 0; node < parent.length; node++) if (parent[node] !== ROOT) span[parent[node]] += span[node]
  const rank = new Int32Array(parent.length)
  const free = new Int32Array(parent.length)
  for (let node = parent.length - 1, rootsEnd = parent.length; node >= 0; node--) {
    const start = parent[node] === ROOT ? (rootsEnd -= span[node]) : (free[parent[node]] -= span[node])
    free[node] = rank[node] = start + span[node] - 1
  }
  return rank
}

/**
 * The entries in each column of the factor, diagonal included, for a postordered tree (Gilbert, Ng and Peyton 1994).
 * A row's entries form a subtree: each of its leaves adds one, and each meeting of two paths takes one away.
 */
export function columnCounts(
  { size, ptr, adj }: Adjacency,
  order: Int32Array,
  parent: Int32Array,
): Int32Array {
  const position = invert(order)
  const count = new Int32Array(size)
  const firstBelow = identity(size)
  const lastLeaf = new Int32Array(size).fill(-1)
  const group = identity(size)
  for (let col = 0; col < size; col++) {
    if (firstBelow[col] === col) count[col]++
    for (let edge = ptr[order[col]], end = ptr[order[col] + 1]; edge < end; edge++) {
      const row = position[adj[edge]]
      if (row < col || lastLeaf[row] >= firstBelow[col]) continue
      count[col]++
      let meeting = lastLeaf[row]
      lastLeaf[row] = col
      if (meeting < 0) continue
      while (group[meeting] !== meeting) meeting = group[meeting] = group[group[meeting]]
      count[meeting]--
    }
    const above = parent[col]
    if (above === ROOT) continue
    group[col] = above
    count[above]--
    firstBelow[above] = Math.min(firstBelow[above], firstBelow[col])
  }
  for (let col = 0; col < size; col++) if (parent[col] !== ROOT) count[parent[col]] += count[col]
  return count
}
