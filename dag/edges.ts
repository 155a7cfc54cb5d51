/* From a list of edges in any numbering to a topological order. */
import { bucketPointers } from '../base/buckets.ts'
import type { Graph } from './graph.ts'

/** The distinct edges from[k] -> to[k], with costs of zero. It is a `Graph` only if `isOrdered`. */
export function graphOfEdges(size: number, from: ArrayLike<number>, to: ArrayLike<number>): Graph {
  const predPtr = bucketPointers(to, size)
  const preds = new Int32Array(from.length)
  const next = predPtr.slice(0, size)
  for (let k = 0; k < from.length; k++) preds[next[to[k]]++] = from[k]

  const lastSuccessor = next.fill(-1)
  let count = 0
  for (let node = 0, edge = 0; node < size; node++) {
    for (const end = predPtr[node + 1]; edge < end; edge++) {
      if (lastSuccessor[preds[edge]] === node) continue
      lastSuccessor[preds[edge]] = node
      preds[count++] = preds[edge]
    }
    predPtr[node + 1] = count
  }
  return { size, predPtr, preds: preds.subarray(0, count), cost: new Float32Array(size) }
}

const UNSEEN = 0
const ON_PATH = 1
const PLACED = 2

/**
 * A topological order close to the numbering: each node in turn, after those of its ancestors that are not
 * yet placed. The turns run backwards if most edges do. Stops at a cycle, given from its lowest node on.
 */
export function sortByNumber(graph: Graph): { order: Int32Array; cycle?: number[] } {
  const { size, predPtr, preds } = graph
  const isBackwards = 2 * countBackwardEdges(graph) > preds.length
  const order = new Int32Array(size)
  const state = new Uint8Array(size)
  const nextEdge = predPtr.slice(0, size)
  const path = new Int32Array(size)
  for (let turn = 0, placed = 0; turn < size; turn++) {
    path[0] = isBackwards ? size - 1 - turn : turn
    for (let top = state[path[0]] === UNSEEN ? 0 : -1; top >= 0;) {
      const node = path[top]
      state[node] = ON_PATH
      if (nextEdge[node] === predPtr[node + 1]) {
        state[(order[placed++] = node)] = PLACED
        top--
        continue
      }
      const pred = preds[nextEdge[node]++]
      if (state[pred] === UNSEEN) path[++top] = pred
      else if (state[pred] === ON_PATH)
        return { order, cycle: cycleOf(path.subarray(path.indexOf(pred), top + 1)) }
    }
  }
  return { order }
}

function countBackwardEdges({ size, predPtr, preds }: Graph): number {
  let count = 0
  for (let node = 0; node < size; node++) {
    for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++) if (preds[edge] > node) count++
  }
  return count
}

/** A closed path that was walked against its edges, turned round to start at its lowest node. */
function cycleOf(path: Int32Array): number[] {
  const nodes = Array.from(path).reverse()
  const start = nodes.indexOf(nodes.reduce((lowest, node) => Math.min(lowest, node)))
  return nodes.slice(start).concat(nodes.slice(0, start))
}
