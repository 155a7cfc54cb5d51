/* The inner loop of cluster/interleave.ts. */
import { type Floats, type Int, type Ints, larger } from '../../base/portable.ts'

/** Independent rows in a bundle: more hide more latency and give longer runs, but scatter the accesses. */
const BUNDLE_WIDTH = 64

/** The same where no row waits for another, and consecutive rows make the bundle. */
const FREE_BUNDLE_WIDTH = 256

/**
 * Puts each node of each task in the first bundle after those of its predecessors that has room. Returns the count
 * of bundles, of which the first stays empty: it is where `bundleOf` has the nodes that have none yet.
 * For each bundle, `fill` gets its size, and `common` the cost that all its nodes have, or -1.
 */
export function assignBundles(
  tasks: Int,
  predPtr: Ints,
  preds: Ints,
  cost: Floats,
  ptr: Ints,
  nodes: Ints,
  bundleOf: Ints,
  skip: Ints,
  fill: Ints,
  common: Floats,
): Int {
  let count = 1
  fill[0] = 0
  common[0] = 0
  for (let task = 0; task < tasks; task++) {
    const base = count
    const isFree = !hasInnerEdge(predPtr, preds, nodes, ptr[task], ptr[task + 1], bundleOf, base)
    const width = isFree ? FREE_BUNDLE_WIDTH : BUNDLE_WIDTH
    for (let k = ptr[task], stop = ptr[task + 1]; k < stop; k++) {
      const node = nodes[k]
      let bundle = base
      for (let edge = predPtr[node], end = predPtr[node + 1]; edge < end; edge++)
        bundle = larger(bundle, bundleOf[preds[edge]] + 1)
      // A full bundle points on to a later one, and the path is halved when it is followed.
      while (bundle < count && skip[bundle] !== 0) {
        const next = skip[bundle]
        if (next < count && skip[next] !== 0) skip[bundle] = skip[next]
        bundle = skip[bundle]
      }
      if (bundle === count) {
        fill[bundle] = 0
        skip[bundle] = 0
        common[bundle] = cost[node]
        count++
      } else if (common[bundle] !== cost[node]) common[bundle] = -1
      bundleOf[node] = bundle
      fill[bundle] += 1
      if (fill[bundle] === width) skip[bundle] = bundle + 1
    }
  }
  return count
}

/** Whether any of nodes[first..stop) waits for another of them. Marks those it passes with bundle `base`. */
function hasInnerEdge(
  predPtr: Ints,
  preds: Ints,
  nodes: Ints,
  first: Int,
  stop: Int,
  bundleOf: Ints,
  base: Int,
): boolean {
  for (let k = first; k < stop; k++) {
    for (let edge = predPtr[nodes[k]]; edge < predPtr[nodes[k] + 1]; edge++) {
      if (bundleOf[preds[edge]] === base) return true
    }
    bundleOf[nodes[k]] = base
  }
  return false
}
