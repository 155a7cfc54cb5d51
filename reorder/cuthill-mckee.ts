import { bucketPointers } from '../base/buckets.ts'

/** An undirected graph without self-loops: the neighbours of v are adj[ptr[v]..ptr[v + 1]). */
export interface Adjacency {
  readonly size: number
  readonly ptr: Int32Array
  readonly adj: Int32Array
}

/** Bounds the search for a start, which nearly always settles in two or three sweeps, to linear time. */
const MAX_SWEEPS = 8

/** Reverse Cuthill-McKee, order[new] = old, each component from a pseudo-peripheral node (George and Liu). */
export function reverseCuthillMcKee(graph: Adjacency): Int32Array {
  const { size, ptr } = graph
  const degree = new Int32Array(size)
  for (let node = 0; node < size; node++) degree[node] = ptr[node + 1] - ptr[node]
  const byDegree = ascending(degree)
  const sorted = withNeighboursIn(byDegree, graph)
  const order = new Int32Array(size)
  const level = new Int32Array(size)

  let placed = 0
  for (const seed of byDegree) {
    if (level[seed] > 0) continue
    const end = sweep(sorted, seed, level, order, placed)
    for (let sweeps = 1, depth = 1; sweeps < MAX_SWEEPS && level[order[end - 1]] > depth; sweeps++) {
      depth = level[order[end - 1]]
      let root = order[end - 1]
      for (let k = end - 1; level[order[k]] === depth; k--)
        if (degree[order[k]] < degree[root]) root = order[k]
      for (let k = placed; k < end; k++) level[order[k]] = 0
      sweep(sorted, root, level, order, placed)
    }
    placed = end
  }
  return order.reverse()
}

/** Queues root's component breadth first from `start`, with levels from 1; returns where it ends. */
function sweep(
  { ptr, adj }: Adjacency,
  root: number,
  level: Int32Array,
  queue: Int32Array,
  start: number,
): number {
  let end = start
  queue[end++] = root
  level[root] = 1
  for (let head = start; head < end; head++) {
    const node = queue[head]
    for (let edge = ptr[node]; edge < ptr[node + 1]; edge++) {
      const neighbour = adj[edge]
      if (level[neighbour] > 0) continue
      level[neighbour] = level[node] + 1
      queue[end++] = neighbour
    }
  }
  return end
}

/** The nodes by ascending degree, then by index. */
function ascending(degree: Int32Array): Int32Array {
  const highest = degree.reduce((a, b) => Math.max(a, b), 0)
  const next = bucketPointers(degree, highest + 1)
  const nodes = new Int32Array(degree.length)
  for (let node = 0; node < degree.length; node++) nodes[next[degree[node]]++] = node
  return nodes
}

/** The same graph, with each node's neighbours listed as they come in `order`. */
function withNeighboursIn(order: Int32Array, { size, ptr, adj }: Adjacency): Adjacency {
  const next = ptr.slice(0, size)
  const sorted = new Int32Array(ptr[size])
  for (let k = 0; k < size; k++) {
    const node = order[k]
    for (let edge = ptr[node]; edge < ptr[node + 1]; edge++) sorted[next[adj[edge]]++] = node
  }
  return { size, ptr, adj: sorted }
}
