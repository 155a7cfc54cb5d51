/* The elimination tree of a graph in some order. Its nodes are positions in that order, and a root's parent is `size`. */
import { filledInts, type Int, type Ints, rawInts, smaller } from '../../base/portable.ts'
import { NONE, type WeightedGraph } from './graph.ts'

/**
 * Adds the nodes [from, to) to the tree in `parent` (Liu 1986). Only the edges to earlier vertices are needed.
 * `ancestor` holds shortcuts from one call to the next.
 */
export function findParents(
  size: Int,
  ptr: Ints,
  adj: Ints,
  order: Ints,
  position: Ints,
  from: Int,
  to: Int,
  ancestor: Ints,
  parent: Ints,
): void {
  for (let node = from; node < to; node++) {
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
}

/** Changes an order to a postorder of its elimination tree, which has the same fill, and counts the factor's columns. */
export class SymbolicCholesky {
  private readonly graph: WeightedGraph
  private readonly order: Ints
  private readonly position: Ints
  private readonly parent: Ints
  private readonly count: Ints
  private readonly ancestor: Ints
  private readonly firstDescendant: Ints
  private readonly lastNeighbor: Ints
  /** How many nodes are in the tree, and then how many are counted. */
  private linked: Int = 0
  private counted: Int = 0
  private isPostordered: boolean = false

  /** It fills the inverse of the order, the tree, and the weight of the rows in each node's column, its own included. */
  constructor(graph: WeightedGraph, order: Ints, position: Ints, parent: Ints, count: Ints) {
    this.graph = graph
    this.order = order
    this.position = position
    this.parent = parent
    this.count = count
    this.ancestor = rawInts(graph.size + 1)
    this.firstDescendant = rawInts(graph.size + 1)
    this.lastNeighbor = filledInts(graph.size, NONE)
    for (let node = 0; node < graph.size; node++) position[order[node]] = node
  }

  /** Goes on for about this many nodes, and says whether it is done. */
  advance(nodes: Int): boolean {
    const graph = this.graph
    const size = graph.size
    if (this.linked < size) {
      const to = smaller(this.linked + nodes, size)
      findParents(
        size,
        graph.ptr,
        graph.adj,
        this.order,
        this.position,
        this.linked,
        to,
        this.ancestor,
        this.count,
      )
      this.linked = to
    } else if (!this.isPostordered) this.postorder(this.count)
    else this.countColumns(smaller(this.counted + nodes, size))
    return this.counted === size
  }

  /** Siblings keep their order. */
  private postorder(givenParent: Ints): void {
    const size = this.graph.size
    const order = this.order
    const position = this.position
    const rank = this.ancestor
    // First the size of each subtree; then, from the top down, where the room for its remaining children ends.
    const end = this.firstDescendant
    for (let node = 0; node < size; node++) end[node] = 1
    end[size] = 0
    for (let node = 0; node < size; node++) end[givenParent[node]] += end[node]
    rank[size] = size
    for (let node = size - 1; node >= 0; node--) {
      const above = givenParent[node]
      rank[node] = end[above] - 1
      end[above] -= end[node]
      end[node] = rank[node]
      this.parent[rank[node]] = rank[above]
      position[order[node]] = rank[node]
    }
    for (let v = 0; v < size; v++) {
      order[position[v]] = v
      this.firstDescendant[v] = v
      this.ancestor[v] = v
      this.count[v] = 0
    }
    this.isPostordered = true
  }

  /**
   * After Gilbert, Ng and Peyton (1994). Row i fills a subtree of the tree. Its weight is added at each leaf of that
   * subtree, and taken off where two branches meet and above i, so that sums over subtrees count it once.
   */
  private countColumns(to: Int): void {
    const ptr = this.graph.ptr
    const adj = this.graph.adj
    const weight = this.graph.weight
    const position = this.position
    const count = this.count
    const lastNeighbor = this.lastNeighbor
    for (let node = this.counted; node < to; node++) {
      const v = this.order[node]
      const first = this.firstDescendant[node]
      let own = first === node ? weight[v] : 0
      for (let edge = ptr[v], stop = ptr[v + 1]; edge < stop; edge++) {
        const row = position[adj[edge]]
        if (row < node) continue
        const previous = lastNeighbor[row]
        lastNeighbor[row] = node
        if (previous >= first) continue
        own += weight[adj[edge]]
        if (previous !== NONE) count[rootOf(this.ancestor, previous)] -= weight[adj[edge]]
      }
      count[node] += own
      const above = this.parent[node]
      if (above === this.graph.size) continue
      // Nothing more is taken off this node, so its sum can be passed up.
      count[above] += count[node] - weight[v]
      this.ancestor[node] = above
      if (first < this.firstDescendant[above]) this.firstDescendant[above] = first
    }
    this.counted = to
  }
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
