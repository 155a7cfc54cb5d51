/* For graphs whose numbering is not yet topological. */
import { invert } from '../reorder/permutation.ts'
import { type Graph, type Lists, MIN_COPIED, successorsOf } from './graph.ts'
import { newInts, rawInts } from '../base/scratch.ts'

/** Level of each node by Kahn's algorithm, or -1 for those on or behind a cycle. */
export function peelLevels(graph: Graph): Int32Array {
  const { size, predPtr } = graph
  const { ptr, idx: successors } = successorsOf(graph)
  const level = new Int32Array(size).fill(-1)
  const unmet = new Int32Array(size)
  const queue = new Int32Array(size)
  let tail = 0
  for (let node = 0; node < size; node++) {
    unmet[node] = predPtr[node + 1] - predPtr[node]
    if (unmet[node] === 0) level[(queue[tail++] = node)] = 0
  }
  // The queue ascends in level, so the last predecessor to leave it is a deepest one.
  for (let head = 0; head < tail; head++) {
    const node = queue[head]
    for (let edge = ptr[node]; edge < ptr[node + 1]; edge++) {
      if (--unmet[successors[edge]] === 0) level[(queue[tail++] = successors[edge])] = level[node] + 1
    }
  }
  return level
}

/** The lists order[0], order[1], ... of some lists. */
export function reorderLists({ ptr, idx }: Lists, order: Int32Array): Lists {
  const newPtr = newInts(order.length + 1)
  const newIdx = rawInts(idx.length)
  let count = 0
  for (let list = 0; list < order.length; list++) {
    const first = ptr[order[list]]
    const length = ptr[order[list] + 1] - first
    if (length >= MIN_COPIED) newIdx.set(idx.subarray(first, first + length), count)
    else for (let k = 0; k < length; k++) newIdx[count + k] = idx[first + k]
    newPtr[list + 1] = count += length
  }
  return { ptr: newPtr, idx: newIdx }
}

/** The graph whose node k is node order[k] of this one. */
export function renumber({ size, predPtr, preds, cost }: Graph, order: Int32Array): Graph {
  const number = invert(order)
  const { ptr, idx } = reorderLists({ ptr: predPtr, idx: preds }, order)
  for (let edge = 0; edge < idx.length; edge++) idx[edge] = number[idx[edge]]
  return { size, predPtr: ptr, preds: idx, cost: cost.map((_, k) => cost[order[k]]) }
}
