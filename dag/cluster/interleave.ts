import { accumulate } from '../../matrix/buckets.ts'
import { shareOfRows } from '../../matrix/sample.ts'
import { type Graph, groupByLabel, type Lists } from '../graph.ts'
import { newInts } from '../scratch.ts'

/** Independent rows in a bundle: more hide more latency and give longer runs, but scatter the accesses. */
const BUNDLE_WIDTH = 64

/** The same where no row waits for another, and consecutive rows make the bundle. */
const FREE_BUNDLE_WIDTH = 256

/** The most rows that `sortIntoRuns` takes as one bundle. */
export const MAX_BUNDLE = 2048

/** Costs from here up are not told apart when rows are sorted into runs. */
const MAX_SORTED_COST = 255

/** The work arrays of `sortIntoRuns`, which for a small system cost more to make than to use. */
const SORTING = [MAX_SORTED_COST + 2, MAX_BUNDLE, MAX_BUNDLE].map((length) => new Int32Array(length))

/** Nodes stay in order if this share have the predecessors of the node before, and at least so many. */
const FAMILIES = { share: 0.35, preds: 8 }

/** An order of the nodes, and its cuts into bundles of independent nodes if it has any. */
export interface Bundles {
  readonly order: Int32Array
  readonly bundlePtr?: Int32Array
}

/**
 * Reorders each task so that neighbours are independent: a row's result takes several rows' time to reach
 * the next, so a chain runs at the speed of that latency. Each node, in ascending order, goes to the first
 * bundle after those of its predecessors that has room. Tasks are in a topological order.
 */
export function interleave(graph: Graph, { ptr, idx: nodes }: Lists): Bundles {
  if (hasFamilies(graph)) return { order: nodes }
  const { size, predPtr, preds } = graph
  const bundleOf = newInts(size)
  // Bundle 0 stays empty: it is where the nodes are that have none yet.
  const fill = [0]
  // A full bundle points on to a later one, and the path is halved when it is followed.
  const skip = [0]
  for (let task = 0; task + 1 < ptr.length; task++) {
    const base = fill.length
    const width = hasInnerEdge(graph, nodes, ptr[task], ptr[task + 1], bundleOf, base)
      ? BUNDLE_WIDTH
      : FREE_BUNDLE_WIDTH
    for (let k = ptr[task], stop = ptr[task + 1]; k < stop; k++) {
      const node = nodes[k]
      let bundle = base
      for (let edge = predPtr[node], end = predPtr[node + 1]; edge < end; edge++) {
        bundle = Math.max(bundle, bundleOf[preds[edge]] + 1)
      }
      while (bundle < skip.length && skip[bundle] !== 0) {
        const next = skip[bundle]
        if (next < skip.length && skip[next] !== 0) skip[bundle] = skip[next]
        bundle = skip[bundle]
      }
      if (bundle === fill.length) {
        fill.push(0)
        skip.push(0)
      }
      bundleOf[node] = bundle
      if (++fill[bundle] === width) skip[bundle] = bundle + 1
    }
  }
  const { ptr: bundlePtr, idx: order } = groupByLabel(
    bundleOf,
    fill.length,
    accumulate(Int32Array.from([0, ...fill])),
  )
  const bundles = { order, bundlePtr }
  sortIntoRuns(bundles, graph.cost)
  return bundles
}

/** Rows with the same columns gain more by sharing their operands, which they can only side by side. */
function hasFamilies({ size, predPtr, preds }: Graph): boolean {
  const isSibling = (node: number): boolean => {
    const [first, end] = [predPtr[node], predPtr[node + 1]]
    if (end - first <= FAMILIES.preds || first - predPtr[node - 1] !== end - first - 1) return false
    return (
      preds[first] === preds[predPtr[node - 1]] &&
      preds[end - 2] === preds[first - 1] &&
      preds[end - 1] === node - 1
    )
  }
  return shareOfRows(size, isSibling) >= FAMILIES.share
}

/** Whether any of nodes[first..stop) waits for another of them. Marks those it passes with bundle `base`. */
function hasInnerEdge(
  { predPtr, preds }: Graph,
  nodes: Int32Array,
  first: number,
  stop: number,
  bundleOf: Int32Array,
  base: number,
): boolean {
  for (let k = first; k < stop; k++) {
    for (let edge = predPtr[nodes[k]]; edge < predPtr[nodes[k] + 1]; edge++) {
      if (bundleOf[preds[edge]] === base) return true
    }
    bundleOf[nodes[k]] = base
  }
  return false
}

/**
 * Sorts each bundle by cost, in place, so that rows of equal length form runs that a kernel takes without
 * a mispredicted branch. The direction alternates, which lets a run continue into the next bundle.
 */
export function sortIntoRuns({ order, bundlePtr }: Required<Bundles>, cost: Float32Array): void {
  const [next, nodes, keys] = SORTING
  for (let bundle = 0; bundle + 1 < bundlePtr.length; bundle++) {
    const first = bundlePtr[bundle]
    const width = bundlePtr[bundle + 1] - first
    if (isLevel(order, first, first + width, cost)) continue
    let low = MAX_SORTED_COST
    let high = 0
    for (let k = 0; k < width; k++) {
      nodes[k] = order[first + k]
      const rank = cost[nodes[k]] < MAX_SORTED_COST ? cost[nodes[k]] | 0 : MAX_SORTED_COST
      keys[k] = bundle % 2 === 0 ? rank : MAX_SORTED_COST - rank
      low = Math.min(low, keys[k])
      high = Math.max(high, keys[k])
    }
    if (low >= high) continue
    for (let key = low; key <= high; key++) next[key + 1] = 0
    for (let k = 0; k < width; k++) next[keys[k] + 1]++
    next[low] = first
    for (let key = low; key < high; key++) next[key + 1] += next[key]
    for (let k = 0; k < width; k++) order[next[keys[k]]++] = nodes[k]
  }
}

/** Whether order[first..end) all cost the same. */
function isLevel(order: Int32Array, first: number, end: number, cost: Float32Array): boolean {
  if (first === end) return true
  const common = cost[order[first]]
  for (let k = first + 1; k < end; k++) if (cost[order[k]] !== common) return false
  return true
}
