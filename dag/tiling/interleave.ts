import { accumulate } from '../../base/buckets.ts'
import { rangesOver, runPass, runRanges } from '../../base/passes.ts'
import { shareOfRows } from '../../matrix/sample.ts'
import { type Graph, groupByLabel, type Lists } from '../graph.ts'
import { newInts, rawFloats, rawInts } from '../../base/scratch.ts'
import { assignBundles, MAX_SORTED_COST, sortBundles } from '../passes/bundles.ts'

/** Nodes stay in order if this share have the predecessors of the node before, and at least so many. */
const INODES = { share: 0.35, preds: 8 }

/** They also stay if they have this many predecessors on average, and under this share wait for the node before. */
const UNCHAINED = { preds: 8, share: 0.1 }

/** An order of the nodes, and its cuts into bundles of independent nodes if it has any. */
export interface Bundles {
  readonly order: Int32Array
  readonly bundlePtr?: Int32Array
}

/**
 * Reorders each task so that neighbours are independent: a row's result takes several rows' time to reach
 * the next, so a chain runs at the speed of that latency. Tasks are in a topological order.
 */
export function interleave(graph: Graph, { ptr, idx: nodes }: Lists): Bundles {
  if (hasInodes(graph) || hidesLatency(graph)) return { order: nodes }
  const { size, predPtr, preds, cost } = graph
  const bundleOf = newInts(size)
  const [skip, fill, common] = [rawInts(size + 1), rawInts(size + 2), rawFloats(size + 1)]
  const count = runPass(
    assignBundles,
    ptr.length - 1,
    predPtr,
    preds,
    cost,
    ptr,
    nodes,
    bundleOf,
    skip,
    fill.subarray(1),
    common,
  )
  fill[0] = 0
  const { ptr: bundlePtr, idx: order } = groupByLabel(bundleOf, count, accumulate(fill.slice(0, count + 1)))
  const bundles = { order, bundlePtr }
  sortIntoRuns(bundles, cost, common)
  return bundles
}

/** Long rows that do not wait for their neighbours overlap as they are, and reordering would only scatter their accesses. */
function hidesLatency({ size, predPtr, preds }: Graph): boolean {
  const isChained = (node: number): boolean =>
    predPtr[node + 1] > predPtr[node] && preds[predPtr[node + 1] - 1] === node - 1
  return preds.length >= UNCHAINED.preds * size && shareOfRows(size, isChained) < UNCHAINED.share
}

/** Rows with the same columns gain more by sharing their operands, which they can only side by side. */
function hasInodes({ size, predPtr, preds }: Graph): boolean {
  const continuesInode = (node: number): boolean => {
    const [first, end] = [predPtr[node], predPtr[node + 1]]
    if (end - first <= INODES.preds || first - predPtr[node - 1] !== end - first - 1) return false
    return (
      preds[first] === preds[predPtr[node - 1]] &&
      preds[end - 2] === preds[first - 1] &&
      preds[end - 1] === node - 1
    )
  }
  return shareOfRows(size, continuesInode) >= INODES.share
}

/**
 * Sorts each bundle by cost, in place, so that rows of equal length form runs that a kernel takes without
 * a mispredicted branch. The direction alternates, which lets a run continue into the next bundle. One whose
 * `common` cost is not negative needs no sorting.
 */
export function sortIntoRuns(
  { order, bundlePtr }: Required<Bundles>,
  cost: Float32Array,
  common?: Float32Array,
): void {
  const cut = rangesOver(bundlePtr.length - 1, order.length)
  const [spare, counts] = [rawInts(order.length), rawInts(2 * cut.ranges * (MAX_SORTED_COST + 2))]
  const fewest = Math.max(1, Math.floor(cut.count / cut.ranges))
  runRanges(sortBundles, cut, bundlePtr, order, cost, common ?? cost, Number(!!common), spare, counts, fewest)
}
