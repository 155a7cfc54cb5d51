import { bucketPointers } from '../matrix/buckets.ts'
import { LINE_SHIFT, STREAM } from './machine.ts'
import { newInts, rawInts } from './scratch.ts'

/** A list this long is sooner copied whole than element by element. */
export const MIN_COPIED = 128

/** Lists of integers, flattened: list i is idx[ptr[i]..ptr[i + 1]). */
export interface Lists {
  readonly ptr: Int32Array
  readonly idx: Int32Array
}

/** A dependency graph, numbered so that every predecessor is lower than its node. */
export interface Graph {
  readonly size: number
  readonly predPtr: Int32Array
  readonly preds: Int32Array
  /** Work of each node, in units of one matrix entry read and multiplied. */
  readonly cost: Float32Array
  /** Present when the nodes come from several loops. */
  readonly loops?: JointLoops
}

/** How the nodes of a joint graph divide into loops. */
export interface JointLoops {
  /** Loop l is the nodes ptr[l]..ptr[l + 1]. */
  readonly ptr: Int32Array
  /** The row of its loop that each node computes. */
  readonly rowOf: Int32Array
  /** For each loop, twice the data it shares with the one before, over the data of the larger of them. */
  readonly reuse: Float64Array
}

/** A graph whose nodes stand for groups of another's. */
export interface Quotient extends Graph {
  /** For each edge, about how many cache lines of results pass along it, those of a stream counting less. */
  readonly weight: Int32Array
}

/** The graph without edges. */
export function independentGraph(cost: Float32Array): Graph {
  return { size: cost.length, predPtr: newInts(cost.length + 1), preds: new Int32Array(0), cost }
}

export function totalCost({ cost }: Pick<Graph, 'cost'>): number {
  let total = 0
  for (let node = 0; node < cost.length; node++) total += cost[node]
  return total
}

/** For each value below `count`, the lists that hold it, ascending. */
export function invertLists({ ptr, idx }: Lists, count: number): Lists {
  const holderPtr = bucketPointers(idx, count)
  const next = holderPtr.slice(0, count)
  const holders = rawInts(idx.length)
  for (let list = 0; list + 1 < ptr.length; list++) {
    for (let k = ptr[list]; k < ptr[list + 1]; k++) holders[next[idx[k]]++] = list
  }
  return { ptr: holderPtr, idx: holders }
}

export function successorsOf({ size, predPtr, preds }: Graph): Lists {
  return invertLists({ ptr: predPtr, idx: preds }, size)
}

/** For each item, the one list that holds it. */
export function listOfItems({ ptr, idx }: Lists): Int32Array {
  const listOf = newInts(idx.length)
  for (let list = 0; list + 1 < ptr.length; list++) {
    for (let k = ptr[list]; k < ptr[list + 1]; k++) listOf[idx[k]] = list
  }
  return listOf
}

/** The nodes first..end with the edges among them, renumbered from 0. */
export function subgraph({ predPtr, preds, cost }: Graph, first: number, end: number): Graph {
  const keptPtr = newInts(end - first + 1)
  const kept = newInts(predPtr[end] - predPtr[first])
  let count = 0
  for (let node = first; node < end; node++) {
    for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++) {
      if (preds[edge] >= first) kept[count++] = preds[edge] - first
    }
    keptPtr[node - first + 1] = count
  }
  return {
    size: end - first,
    predPtr: keptPtr,
    preds: kept.subarray(0, count),
    cost: cost.subarray(first, end),
  }
}

/** The graph of each loop on its own. */
export function loopGraphs(graph: Graph): Graph[] {
  if (!graph.loops) return [graph]
  const { ptr } = graph.loops
  return Array.from({ length: ptr.length - 1 }, (_, loop) => subgraph(graph, ptr[loop], ptr[loop + 1]))
}

/** The graph with each group of nodes contracted to one. It is a `Graph` only if `isOrdered`. */
export function quotientOf(graph: Graph, groups: Lists, groupOf = listOfItems(groups)): Quotient {
  const { predPtr, preds, cost } = graph
  const { ptr, idx: members } = groups
  const size = ptr.length - 1
  const groupPtr = new Int32Array(size + 1)
  const groupCost = new Float32Array(size)
  const groupPreds: number[] = []
  const weight: number[] = []
  const linesFrom = new Int32Array(size)
  const edgesFrom = new Int32Array(size)
  const lastReader = newInts((graph.size >> LINE_SHIFT) + 1)
  for (let group = 0; group < size; group++) {
    let sum = 0
    // The members from `stretch` to `node` are consecutive, which spares most edges a look at their group.
    for (let k = ptr[group], stop = ptr[group + 1], stretch = 0, node = -2; k < stop; k++) {
      const next = members[k]
      if (next !== node + 1) stretch = next
      node = next
      sum += cost[node]
      for (let edge = predPtr[node], end = predPtr[node + 1]; edge < end; edge++) {
        const pred = preds[edge]
        if (pred >= stretch && pred < node) continue
        const from = groupOf[pred]
        if (from === group) continue
        const line = pred >> LINE_SHIFT
        if (edgesFrom[from]++ === 0) groupPreds.push(from)
        else if (lastReader[line] === group + 1) continue
        lastReader[line] = group + 1
        linesFrom[from]++
      }
    }
    for (let edge = groupPtr[group]; edge < groupPreds.length; edge++) {
      const from = groupPreds[edge]
      const lines = linesFrom[from]
      const isStream = lines >= STREAM.lines && edgesFrom[from] >= 0.9 * (lines << LINE_SHIFT)
      weight.push(isStream ? STREAM.share * lines : lines)
      linesFrom[from] = edgesFrom[from] = 0
    }
    groupCost[group] = sum
    groupPtr[group + 1] = groupPreds.length
  }
  return {
    size,
    predPtr: groupPtr,
    preds: new Int32Array(groupPreds),
    cost: groupCost,
    weight: new Int32Array(weight),
  }
}

/** Whether every predecessor is lower than its node. */
export function isOrdered({ size, predPtr, preds }: Graph): boolean {
  for (let node = 0; node < size; node++) {
    for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++) if (preds[edge] >= node) return false
  }
  return true
}

/** The items 0..label.length grouped by their label, each group ascending. `ptr` is for one who has counted them. */
export function groupByLabel(label: Int32Array, count: number, ptr = bucketPointers(label, count)): Lists {
  const next = ptr.slice(0, count)
  const idx = rawInts(label.length)
  for (let item = 0; item < label.length; item++) idx[next[label[item]]++] = item
  return { ptr, idx }
}
