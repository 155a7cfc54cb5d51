import { bucketPointers } from '../base/buckets.ts'
import { rangesOver, runPass, runRanges } from '../base/passes.ts'
import { LINE_SHIFT, STREAM } from './machine.ts'
import { newInts, rawInts } from '../base/scratch.ts'
import { contract, labelItems, scatterByLabel, sumCosts } from './passes/graphs.ts'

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
  /** Present when each node stands for many rows; see `Quotient`. */
  readonly weight?: Int32Array
  /** Present when the nodes are tiles; see `TileGraph`. */
  readonly home?: Int32Array
}

/** A graph whose nodes are tiles: sets of rows, about the size of a core's cache, that run without waiting. */
export interface TileGraph extends Graph {
  /** The thread that each tile is best run on: one that has its neighbours' data, and the time. */
  readonly home: Int32Array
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

/** A copy that outlives the scratch memory of an inspection. */
export function copyOfGraph({ size, predPtr, preds, cost }: Graph): Graph {
  return { size, predPtr: predPtr.slice(), preds: preds.slice(), cost: cost.slice() }
}

export function sameItems(a: Int32Array, b: Int32Array): boolean {
  if (a === b || a.length !== b.length) return a === b
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false
  return true
}

export function totalCost({ cost }: Pick<Graph, 'cost'>): number {
  return runRanges(sumCosts, rangesOver(cost.length), cost).sum()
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
  runRanges(labelItems, rangesOver(ptr.length - 1, idx.length), ptr, idx, listOf)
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
  const [linkPtr, groupCost] = [new Int32Array(size + 1), new Float32Array(size)]
  const links = rawInts(3 * Math.min(preds.length, size * size))
  const marks = [newInts(size), newInts((graph.size >> LINE_SHIFT) + 1)] as const
  const count = runPass(
    contract,
    size,
    predPtr,
    preds,
    cost,
    ptr,
    members,
    groupOf,
    LINE_SHIFT,
    ...marks,
    linkPtr,
    links,
    groupCost,
  )
  const [groupPreds, weight] = [new Int32Array(count), new Int32Array(count)]
  for (let link = 0; link < count; link++) {
    const edges = links[3 * link + 1]
    const lines = links[3 * link + 2]
    const isStream = lines >= STREAM.lines && edges >= 0.9 * (lines << LINE_SHIFT)
    groupPreds[link] = links[3 * link]
    weight[link] = isStream ? STREAM.share * lines : lines
  }
  const quotient = { size, predPtr: linkPtr, preds: groupPreds, cost: groupCost, weight }
  if (graph.weight) sumWeights(graph, groups, groupOf, quotient)
  return quotient
}

/** Where the nodes already stand for many rows, an edge between groups weighs what the edges within it do. */
function sumWeights(
  { predPtr, preds, weight }: Graph,
  groups: Lists,
  groupOf: Int32Array,
  quotient: Quotient,
): void {
  const linkFrom = new Int32Array(quotient.size)
  quotient.weight.fill(0)
  for (let group = 0; group < quotient.size; group++) {
    for (let link = quotient.predPtr[group]; link < quotient.predPtr[group + 1]; link++)
      linkFrom[quotient.preds[link]] = link
    for (const node of groups.idx.subarray(groups.ptr[group], groups.ptr[group + 1])) {
      for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++) {
        const from = groupOf[preds[edge]]
        if (from !== group) quotient.weight[linkFrom[from]] += weight![edge]
      }
    }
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
  const [next, idx] = [rawInts(count), rawInts(label.length)]
  next.set(ptr.subarray(0, count))
  runPass(scatterByLabel, label.length, label, next, idx)
  return { ptr, idx }
}
