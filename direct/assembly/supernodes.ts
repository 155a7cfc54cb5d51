/* From an ordered graph and its column counts to the tree of fronts. */
import { NONE, WeightedGraph } from '../../reorder/passes/graph'
import { filledInts, filledReals, Ints, rawInts, Reals } from './portable'

/* A model of the time of a symmetric front, in nanoseconds. An unsymmetric one takes twice as long. */
const FRONT_NS = 180.0
const FLOP_NS = 1.0 / 15
/** To clear an entry of an update matrix, update it, and add it to the parent. */
const UPDATE_ENTRY_NS = 1.6
/** To clear, scale and pack an entry of the factor. */
const FACTOR_ENTRY_NS = 2.5
/** What else a stored zero is charged, for its memory and for every solve that will read it. */
const ZERO_PENALTY_NS = 5.0
/** Nor may zeros be more than this share of a front that has more than a few. */
const MAX_ZERO_SHARE = 0.2
const FEW_ZEROS = 48.0

// @inline
export function entriesOf(pivots: f64, border: f64): f64 {
  return pivots * (border + (pivots + 1) / 2)
}

/** The sum of the squares of the columns' counts, which is the usual measure for Cholesky. */
// @inline
export function flopsOf(pivots: f64, border: f64): f64 {
  return pivots * (border * (border + pivots + 1) + ((pivots + 1) * (2 * pivots + 1)) / 6)
}

export function timeOf(pivots: f64, border: f64): f64 {
  const entries = FACTOR_ENTRY_NS * entriesOf(pivots, border) + UPDATE_ENTRY_NS * entriesOf(border, 0)
  return FRONT_NS + entries + FLOP_NS * flopsOf(pivots, border)
}

/** Sets `totals` to the entries and flops of the Cholesky factor. */
export function measureFactor(graph: WeightedGraph, order: Ints, count: Ints, totals: Reals): void {
  let entries = 0.0
  let flops = 0.0
  for (let node = 0; node < graph.size; node++) {
    const weight = graph.weight[order[node]]
    entries += entriesOf(weight, count[node] - weight)
    flops += flopsOf(weight, count[node] - weight)
  }
  totals[0] = entries
  totals[1] = flops
}

/**
 * Relaxed supernodes (Ashcraft and Grimes 1989): a node joins its parent wherever the model says that the zeros cost
 * less than a front of its own. Fills the front of each node, numbered in postorder, and returns their count.
 */
export function amalgamate(graph: WeightedGraph, order: Ints, parent: Ints, count: Ints, frontOf: Ints): i32 {
  const size = graph.size
  const pivots = rawInts(size)
  const border = rawInts(size)
  const zeros = filledReals(size, 0)
  const firstChild = filledInts(size + 1, NONE)
  const nextSibling = rawInts(size)
  for (let node = 0; node < size; node++) {
    pivots[node] = graph.weight[order[node]]
    border[node] = count[node] - pivots[node]
    frontOf[node] = 0
    for (let child = firstChild[node]; child != NONE; child = nextSibling[child]) {
      const added = (pivots[child] as f64) * ((pivots[node] + border[node] - border[child]) as f64)
      const total = zeros[node] + zeros[child] + added
      if (
        added > 0 &&
        !isWorthMerging(pivots[child], border[child], pivots[node], border[node], added, total)
      )
        continue
      pivots[node] += pivots[child]
      zeros[node] = total
      frontOf[child] = NONE
    }
    // The child with the largest border has most to gain, so it is asked first.
    const head = firstChild[parent[node]]
    if (head == NONE || border[node] >= border[head]) {
      nextSibling[node] = head
      firstChild[parent[node]] = node
    } else {
      nextSibling[node] = nextSibling[head]
      nextSibling[head] = node
    }
  }
  let fronts = 0
  for (let node = 0; node < size; node++) if (frontOf[node] != NONE) frontOf[node] = fronts++
  for (let node = size - 1; node >= 0; node--)
    if (frontOf[node] == NONE) frontOf[node] = frontOf[parent[node]]
  return fronts
}

// @inline
function isWorthMerging(
  childPivots: f64,
  childBorder: f64,
  pivots: f64,
  border: f64,
  added: f64,
  zeros: f64,
): bool {
  if (zeros > FEW_ZEROS + MAX_ZERO_SHARE * entriesOf(childPivots + pivots, border)) return false
  const apart = timeOf(childPivots, childBorder) + timeOf(pivots, border)
  return timeOf(childPivots + pivots, border) + ZERO_PENALTY_NS * added < apart
}

/** The tree of fronts in postorder. Rows are named by their places in the order of elimination. */
@unmanaged
@final
export class FrontTree {
  constructor(
    readonly size: i32,
    /** order[place] is a row of the matrix, and `position` is the inverse. */
    readonly order: Ints,
    readonly position: Ints,
    /** Front s is to eliminate the places from pivotPtr[s] to pivotPtr[s + 1]. */
    readonly pivotPtr: Ints,
    /** Its other rows are border[borderPtr[s]..borderPtr[s + 1]), ascending. */
    readonly borderPtr: Ints,
    public border: Ints,
    /** `size` for a root. */
    readonly parent: Ints,
    readonly firstDescendant: Ints,
  ) {}

  // @inline
  pivotsOf(s: i32): i32 {
    return this.pivotPtr[s + 1] - this.pivotPtr[s]
  }

  // @inline
  borderOf(s: i32): i32 {
    return this.borderPtr[s + 1] - this.borderPtr[s]
  }

  /** The children of s are s - 1 and then each one's previous sibling, while that is a descendant of s. */
  // @inline
  previousSibling(child: i32): i32 {
    return this.firstDescendant[child] - 1
  }
}

/** Fills all of a tree but its borders, and the first place of each node. Returns the length of the borders. */
export function placeRows(
  tree: FrontTree,
  graph: WeightedGraph,
  order: Ints,
  parent: Ints,
  count: Ints,
  frontOf: Ints,
  memberPtr: Ints,
  members: Ints,
  placeOf: Ints,
): f64 {
  const size = graph.size
  const next = filledInts(tree.size, 0)
  // A front's last node is its highest, and so has the last word.
  for (let node = 0; node < size; node++) {
    const s = frontOf[node]
    const weight = graph.weight[order[node]]
    next[s] += weight
    tree.borderPtr[s + 1] = count[node] - weight
    tree.parent[s] = parent[node] == size ? tree.size : frontOf[parent[node]]
  }
  let borders = 0.0
  tree.pivotPtr[0] = 0
  tree.borderPtr[0] = 0
  for (let s = 0; s < tree.size; s++) {
    borders += tree.borderPtr[s + 1]
    tree.borderPtr[s + 1] += tree.borderPtr[s]
    tree.pivotPtr[s + 1] = tree.pivotPtr[s] + next[s]
    next[s] = tree.pivotPtr[s]
    tree.firstDescendant[s] = s
  }
  for (let s = 0; s < tree.size; s++) {
    const above = tree.parent[s]
    if (above < tree.size)
      tree.firstDescendant[above] = min(tree.firstDescendant[above], tree.firstDescendant[s])
  }
  for (let node = 0; node < size; node++) {
    let place = next[frontOf[node]]
    placeOf[node] = place
    for (let k = memberPtr[order[node]], end = memberPtr[order[node] + 1]; k < end; k++) {
      tree.order[place] = members[k]
      tree.position[members[k]] = place++
    }
    next[frontOf[node]] = place
  }
  return borders
}

/** Fills the borders. Each row, in ascending order, joins the fronts on the paths up from its neighbours. */
@unmanaged
@final
export class BorderSearch {
  private place: i32 = 0
  private next: Ints
  private seenBy: Ints
  private frontOfVertex: Ints
  /** Set at the first place of each vertex. */
  private vertexAt: Ints

  constructor(
    readonly tree: FrontTree,
    border: Ints,
    readonly graph: WeightedGraph,
    order: Ints,
    frontOf: Ints,
    placeOf: Ints,
  ) {
    this.next = rawInts(tree.size)
    this.seenBy = filledInts(tree.size, NONE)
    this.frontOfVertex = rawInts(graph.size)
    this.vertexAt = rawInts(graph.totalWeight)
    tree.border = border
    for (let s = 0; s < tree.size; s++) this.next[s] = tree.borderPtr[s]
    for (let node = 0; node < graph.size; node++) {
      this.frontOfVertex[order[node]] = frontOf[node]
      this.vertexAt[placeOf[node]] = order[node]
    }
  }

  /** Goes on until the places before `to` are done. */
  advanceTo(to: i32): void {
    const graph = this.graph
    const adj = graph.adj
    const parent = this.tree.parent
    const border = this.tree.border
    const frontOfVertex = this.frontOfVertex
    const seenBy = this.seenBy
    let place = this.place
    while (place < to) {
      const v = this.vertexAt[place]
      const own = frontOfVertex[v]
      const end = place + graph.weight[v]
      for (let edge = graph.ptr[v], stop = graph.ptr[v + 1]; edge < stop; edge++) {
        for (let s = frontOfVertex[adj[edge]]; s < own && seenBy[s] != v; s = parent[s]) {
          seenBy[s] = v
          let at = this.next[s]
          for (let row = place; row < end; row++) border[at++] = row
          this.next[s] = at
        }
      }
      place = end
    }
    this.place = place
  }
}
