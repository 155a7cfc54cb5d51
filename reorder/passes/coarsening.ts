import {
  allocationMark,
  filledInts,
  type Int,
  type Ints,
  intsFrom,
  rawInts,
  type Real,
  releaseTo,
  toInt,
  toReal,
} from '../../base/portable.ts'
import { NONE, WeightedGraph } from './graph.ts'
import type { Random } from './random.ts'

/** Coarsening stops at this many vertices. More gives the initial bisection more choice, at more cost a try. */
const COARSEST_SIZE = 80
/** A level that keeps more than this share of the vertices is not worth its memory and refinement. */
const STALLED_SHARE = 0.9
/** No vertex outweighs this share of the graph. Heavier ones coarsen further but are hard to balance. */
const HEAVIEST_SHARE = 2.0 / COARSEST_SIZE
/** With fewer vertices matched than this share, as around hubs, those that share a neighbour pair up too. */
const WELL_MATCHED_SHARE = 0.6
/** Vertices are visited at random within windows of this size. Larger is less biased and misses the cache. */
const SHUFFLE_WINDOW = 1024
/** The coarse graphs together have at most this many times the edges of the finest, which bounds their memory. */
export const COARSE_EDGE_FACTOR = 5

/** One of a series of ever coarser graphs, whose edges each stand for `edgeWeight` of the finest one's. */
export class Level {
  readonly graph: WeightedGraph
  readonly edgeWeight: Ints
  readonly finer: Level | null
  /** The vertex here that each vertex of the finer graph is part of. */
  readonly coarseOf: Ints
  /** How many more edges the coarser levels may have. */
  readonly spareEdges: Real

  constructor(graph: WeightedGraph, edgeWeight: Ints, finer: Level | null, coarseOf: Ints, spareEdges: Real) {
    this.graph = graph
    this.edgeWeight = edgeWeight
    this.finer = finer
    this.coarseOf = coarseOf
    this.spareEdges = spareEdges
  }

  /** The sides of the finer graph's vertices, from those of this one's. */
  project(side: Ints, finer: Level): Ints {
    const size = finer.graph.size
    const fineSide = rawInts(size)
    const coarseOf = this.coarseOf
    for (let v = 0; v < size; v++) fineSide[v] = side[coarseOf[v]]
    return fineSide
  }
}

export function finestLevel(graph: WeightedGraph): Level {
  const edges = graph.ptr[graph.size]
  return new Level(graph, filledInts(edges, 1), null, rawInts(0), COARSE_EDGE_FACTOR * toReal(edges))
}

/** Contracts a heavy-edge matching (Karypis and Kumar 1998). Null once the graph is small or stops shrinking. */
export function coarsen(level: Level, random: Random): Level | null {
  const graph = level.graph
  const size = graph.size
  if (size <= COARSEST_SIZE || toReal(graph.ptr[size]) > level.spareEdges) return null
  const heaviest = toInt(HEAVIEST_SHARE * graph.totalWeight) + 1
  const label = rawInts(size)
  const mate = filledInts(size, NONE)
  const mark = allocationMark()
  const matched = matchHeavyEdges(level, mate, heaviest, random)
  if (toReal(matched) < WELL_MATCHED_SHARE * size) matchSiblings(graph, mate, heaviest)
  releaseTo(mark)
  // Pairs are numbered by their lower member, which preserves the graph's locality.
  let count = 0
  for (let v = 0; v < size; v++) label[v] = mate[v] === NONE || mate[v] > v ? count++ : label[mate[v]]
  return toReal(count) > STALLED_SHARE * size ? null : contract(level, mate, label, count)
}

/** Pairs each vertex with the free neighbour across its heaviest edge. Returns how many were paired. */
function matchHeavyEdges(level: Level, mate: Ints, heaviest: Int, random: Random): Int {
  const size = level.graph.size
  const visits = rawInts(SHUFFLE_WINDOW)
  let matched = 0
  for (let first = 0; first < size; first += SHUFFLE_WINDOW) {
    const count = first + SHUFFLE_WINDOW < size ? SHUFFLE_WINDOW : size - first
    for (let k = 0; k < count; k++) {
      const slot = random.below(k + 1)
      visits[k] = visits[slot]
      visits[slot] = first + k
    }
    matched += matchVertices(level, visits, count, mate, heaviest)
  }
  return matched
}

function matchVertices(level: Level, visits: Ints, count: Int, mate: Ints, heaviest: Int): Int {
  const ptr = level.graph.ptr
  const adj = level.graph.adj
  const weight = level.graph.weight
  const edgeWeight = level.edgeWeight
  let matched = 0
  for (let k = 0; k < count; k++) {
    const v = visits[k]
    if (mate[v] !== NONE) continue
    const room = heaviest - weight[v]
    let best = NONE
    let bestWeight = 0
    for (let edge = ptr[v], stop = ptr[v + 1]; edge < stop; edge++) {
      const u = adj[edge]
      // Zero if u is taken or too heavy. Masks stand in for branches that no processor could predict.
      const offer = edgeWeight[edge] & ((mate[u] & (weight[u] - room - 1)) >> 31)
      const isBetter = (bestWeight - offer) >> 31
      best ^= (best ^ u) & isBetter
      bestWeight ^= (bestWeight ^ offer) & isBetter
    }
    if (best === NONE) continue
    mate[v] = best
    mate[best] = v
    matched += 2
  }
  return matched
}

/** Pairs free vertices that have the same first neighbour, or that both have none. */
function matchSiblings(graph: WeightedGraph, mate: Ints, heaviest: Int): void {
  const size = graph.size
  const ptr = graph.ptr
  const waitingAt = filledInts(size + 1, NONE)
  for (let v = 0; v < size; v++) {
    if (mate[v] !== NONE || 2 * graph.weight[v] > heaviest) continue
    const hub = ptr[v] < ptr[v + 1] ? graph.adj[ptr[v]] : size
    const sibling = waitingAt[hub]
    waitingAt[hub] = sibling === NONE ? v : NONE
    if (sibling === NONE) continue
    mate[v] = sibling
    mate[sibling] = v
  }
}

/** The graph with each pair made one vertex, and the weights of what is merged added up. */
function contract(fine: Level, mate: Ints, label: Ints, size: Int): Level {
  const fineEdges = fine.graph.ptr[fine.graph.size]
  const ptr = rawInts(size + 1)
  const weight = rawInts(size)
  // Slot 0 of both takes the edges inside a pair.
  const adj = rawInts(fineEdges + 2)
  const edgeWeight = rawInts(fineEdges + 2)
  const mark = allocationMark()
  const slotOf = filledInts(size, 0)
  ptr[0] = 0
  for (let v = 0, c = 0; c < size; v++) {
    if (label[v] !== c) continue
    const start = ptr[c] + 1
    let end = mergeEdges(fine, v, label, slotOf, adj, edgeWeight, start, start)
    weight[c] = fine.graph.weight[v]
    if (mate[v] !== NONE) {
      end = mergeEdges(fine, mate[v], label, slotOf, adj, edgeWeight, start, end)
      weight[c] += fine.graph.weight[mate[v]]
    }
    ptr[++c] = end - 1
  }
  releaseTo(mark)
  const graph = new WeightedGraph(size, ptr, intsFrom(adj, 1), weight)
  return new Level(graph, intsFrom(edgeWeight, 1), fine, label, fine.spareEdges - fineEdges)
}

/** Adds the edges of v to those of its coarse vertex, which so far fill [start, end). Returns the new end. */
function mergeEdges(
  fine: Level,
  v: Int,
  label: Ints,
  slotOf: Ints,
  adj: Ints,
  edgeWeight: Ints,
  start: Int,
  end: Int,
): Int {
  const fineAdj = fine.graph.adj
  const fineWeight = fine.edgeWeight
  const own = label[v]
  for (let edge = fine.graph.ptr[v], stop = fine.graph.ptr[v + 1]; edge < stop; edge++) {
    const neighbor = label[fineAdj[edge]]
    const isOther = -(neighbor ^ own) >> 31
    const known = slotOf[neighbor]
    const isNew = ((known - start) >> 31) & isOther
    const slot = (known ^ ((known ^ end) & isNew)) & isOther
    adj[end] = neighbor
    edgeWeight[end] = 0
    edgeWeight[slot] += fineWeight[edge]
    slotOf[neighbor] = slot
    end -= isNew
  }
  return end
}
