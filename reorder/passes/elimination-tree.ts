/* The elimination tree of a graph in some order. Its nodes are positions in that order, and a root's parent is `size`. */
import { allocationMark, filledInts, type Int, type Ints, rawInts, releaseTo } from '../../base/portable.ts'
import { NONE, type WeightedGraph } from './graph.ts'

/** Fills `parent` (Liu 1986). Only the edges to earlier vertices are needed. */
export function findParents(
  size: Int,
  ptr: Ints,
  adj: Ints,
  order: Ints,
  position: Ints,
  parent: Ints,
): void {
  const mark = allocationMark()
  const ancestor = rawInts(size)
  for (let node = 0; node < size; node++) {
    parent[node] = size
    ancestor[node] = size
    for (let edge = ptr[order[node]], stop = ptr[order[node] + 1]; edge < stop; edge++) {
      for (let lower = position[adj[edge]]; lower < node;) {
        const next = ancestor[lower]
        ancestor[lower] = node
        if (next === size) parent[lower] = node
        lower = next
      }
    }
  }
  releaseTo(mark)
}

/** Fills `rank` with each node's place in the postorder that keeps siblings in order. Parents follow their children. */
export function rankInPostorder(size: Int, parent: Ints, rank: Ints): void {
  const mark = allocationMark()
  // First the size of each subtree; then, from the top down, where the room for its remaining children ends.
  const end = filledInts(size + 1, 1)
  for (let node = 0; node < size; node++) end[parent[node]] += end[node]
  end[size] = size
  for (let node = size - 1; node >= 0; node--) {
    rank[node] = end[parent[node]] - 1
    end[parent[node]] -= end[node]
    end[node] = rank[node]
  }
  releaseTo(mark)
}

/** Changes `order` to a postorder of its elimination tree, which has the same fill, and fills `position` and `parent`. */
export function postorder(graph: WeightedGraph, order: Ints, position: Ints, parent: Ints): void {
  const size = graph.size
  const mark = allocationMark()
  const givenParent = rawInts(size)
  const rank = rawInts(size + 1)
  for (let node = 0; node < size; node++) position[order[node]] = node
  findParents(size, graph.ptr, graph.adj, order, position, givenParent)
  rankInPostorder(size, givenParent, rank)
  rank[size] = size
  for (let node = 0; node < size; node++) {
    parent[rank[node]] = rank[givenParent[node]]
    position[order[node]] = rank[node]
  }
  for (let v = 0; v < size; v++) order[position[v]] = v
  releaseTo(mark)
}

/**
 * The weight of the rows of each node's column in the Cholesky factor, its own included, for a tree in postorder
 * (Gilbert, Ng and Peyton 1994). Row i fills a subtree of the tree. Its weight is added at each leaf of that subtree
 * and taken off where two branches meet and above i, so that sums over subtrees count it once.
 */
export function countColumns(
  graph: WeightedGraph,
  order: Ints,
  position: Ints,
  parent: Ints,
  count: Ints,
): void {
  const size = graph.size
  const ptr = graph.ptr
  const adj = graph.adj
  const mark = allocationMark()
  const firstDescendant = rawInts(size + 1)
  const lastNeighbor = filledInts(size, NONE)
  const ancestor = rawInts(size)
  for (let node = 0; node < size; node++) {
    firstDescendant[node] = node
    ancestor[node] = node
    count[node] = 0
  }
  firstDescendant[size] = 0
  for (let node = 0; node < size; node++) {
    const v = order[node]
    const first = firstDescendant[node]
    let own = first === node ? graph.weight[v] : 0
    for (let edge = ptr[v], stop = ptr[v + 1]; edge < stop; edge++) {
      const row = position[adj[edge]]
      if (row < node) continue
      const previous = lastNeighbor[row]
      lastNeighbor[row] = node
      if (previous >= first) continue
      const weight = graph.weight[adj[edge]]
      own += weight
      if (previous !== NONE) count[rootOf(ancestor, previous)] -= weight
    }
    count[node] += own
    const above = parent[node]
    if (above === size) continue
    // Nothing more is taken off this node, so its sum can be passed up.
    count[above] += count[node] - graph.weight[v]
    ancestor[node] = above
    if (first < firstDescendant[above]) firstDescendant[above] = first
  }
  releaseTo(mark)
}

/** The root of a node's set, halving the path to it. */
// @inline
function rootOf(ancestor: Ints, node: Int): Int {
  while (ancestor[node] !== node) {
    ancestor[node] = ancestor[ancestor[node]]
    node = ancestor[node]
  }
  return node
}
