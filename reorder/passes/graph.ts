/* The files of this folder are portable: see base/portable.ts. */
import { filledInts, type Int, type Ints, rawInts } from '../../base/portable.ts'

export const NONE = -1

/** An undirected graph without loops, whose vertices each stand for `weight` rows of a matrix. */
export class WeightedGraph {
  readonly size: Int
  readonly ptr: Ints
  readonly adj: Ints
  readonly weight: Ints
  readonly totalWeight: Int

  constructor(size: Int, ptr: Ints, adj: Ints, weight: Ints) {
    let totalWeight = 0
    for (let v = 0; v < size; v++) totalWeight += weight[v]
    this.size = size
    this.ptr = ptr
    this.adj = adj
    this.weight = weight
    this.totalWeight = totalWeight
  }
}

/** The graph whose vertices each stand for one row. */
export function unweighted(size: Int, ptr: Ints, adj: Ints): WeightedGraph {
  return new WeightedGraph(size, ptr, adj, filledInts(size, 1))
}

/** The sum of the degrees of some vertices. */
export function degreeSum(graph: WeightedGraph, vertices: Ints, count: Int): Int {
  const ptr = graph.ptr
  let sum = 0
  for (let i = 0; i < count; i++) sum += ptr[vertices[i] + 1] - ptr[vertices[i]]
  return sum
}

/** The subgraph whose vertex i is vertices[i]. `local` is NONE for every vertex of the graph, before and after. */
export function inducedSubgraph(
  graph: WeightedGraph,
  vertices: Ints,
  count: Int,
  local: Ints,
): WeightedGraph {
  const wholePtr = graph.ptr
  const wholeAdj = graph.adj
  const ptr = rawInts(count + 1)
  const adj = rawInts(degreeSum(graph, vertices, count))
  const weight = rawInts(count)
  for (let i = 0; i < count; i++) local[vertices[i]] = i
  ptr[0] = 0
  for (let i = 0, end = 0; i < count; i++) {
    const v = vertices[i]
    for (let edge = wholePtr[v], stop = wholePtr[v + 1]; edge < stop; edge++) {
      const neighbor = local[wholeAdj[edge]]
      if (neighbor !== NONE) adj[end++] = neighbor
    }
    ptr[i + 1] = end
    weight[i] = graph.weight[v]
  }
  for (let i = 0; i < count; i++) local[vertices[i]] = NONE
  return new WeightedGraph(count, ptr, adj, weight)
}

/** The same followed by its halo (the neighbours outside), with every edge that touches `vertices`. */
export function subgraphWithHalo(
  graph: WeightedGraph,
  vertices: Ints,
  count: Int,
  local: Ints,
): WeightedGraph {
  const wholePtr = graph.ptr
  const wholeAdj = graph.adj
  const edges = degreeSum(graph, vertices, count)
  const room = count + edges < graph.size ? count + edges : graph.size
  const members = rawInts(room)
  const ptr = rawInts(room + 1)
  const adj = rawInts(2 * edges)
  let size = count
  for (let i = 0; i < count; i++) {
    members[i] = vertices[i]
    local[vertices[i]] = i
  }
  // Until the edges are all seen, ptr[h + 1] counts those of halo vertex h.
  ptr[0] = 0
  for (let i = 0, end = 0; i < count; i++) {
    for (let edge = wholePtr[members[i]], stop = wholePtr[members[i] + 1]; edge < stop; edge++) {
      const u = wholeAdj[edge]
      if (local[u] === NONE) {
        local[u] = size
        members[size++] = u
        ptr[size] = 0
      }
      adj[end++] = local[u]
      if (local[u] >= count) ptr[local[u] + 1] += 1
    }
    ptr[i + 1] = end
  }
  const next = rawInts(size)
  for (let h = count; h < size; h++) {
    next[h] = ptr[h]
    ptr[h + 1] += ptr[h]
  }
  for (let i = 0; i < count; i++) {
    for (let edge = ptr[i], stop = ptr[i + 1]; edge < stop; edge++) {
      const h = adj[edge]
      if (h < count) continue
      adj[next[h]] = i
      next[h] += 1
    }
  }
  const weight = next
  for (let i = 0; i < size; i++) {
    weight[i] = graph.weight[members[i]]
    local[members[i]] = NONE
  }
  return new WeightedGraph(size, ptr, adj, weight)
}
