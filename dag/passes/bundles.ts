/* The inner loops of cluster/interleave.ts. */
import {
  type Floats,
  type Int,
  type Ints,
  intsFrom,
  larger,
  type Real,
  type Reals,
  smaller,
  toInt,
  toReal,
} from '../../base/portable.ts'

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

/** Costs from here up are not told apart when rows are sorted into runs. */
export const MAX_SORTED_COST = 255

/**
 * Sorts the bundles from..to by cost, by counting, upwards and downwards in turn. One whose `common` cost is not
 * negative is left alone. `spare` is as long as `order`, and `counts` has `MAX_SORTED_COST` + 2 elements for every
 * `bundlesInRange` bundles, which is the fewest that a range has.
 */
export function sortBundles(
  from: Int,
  to: Int,
  totals: Reals,
  bundlePtr: Ints,
  order: Ints,
  cost: Floats,
  common: Floats,
  hasCommon: Int,
  spare: Ints,
  counts: Ints,
  bundlesInRange: Int,
): void {
  const next = intsFrom(counts, (MAX_SORTED_COST + 2) * toInt(toReal(from) / toReal(bundlesInRange)))
  for (let bundle = from; bundle < to; bundle++) {
    if (hasCommon !== 0 && common[bundle] >= 0) continue
    const first = bundlePtr[bundle]
    const end = bundlePtr[bundle + 1]
    const flip = (bundle & 1) * MAX_SORTED_COST
    let low = MAX_SORTED_COST
    let high = 0
    for (let k = first; k < end; k++) {
      const key = keyOf(cost[order[k]], flip)
      spare[k] = order[k]
      low = smaller(low, key)
      high = larger(high, key)
    }
    if (low >= high) continue
    for (let key = low; key <= high; key++) next[key + 1] = 0
    for (let k = first; k < end; k++) next[keyOf(cost[spare[k]], flip) + 1] += 1
    next[low] = first
    for (let key = low; key < high; key++) next[key + 1] += next[key]
    for (let k = first; k < end; k++) {
      const key = keyOf(cost[spare[k]], flip)
      order[next[key]] = spare[k]
      next[key] += 1
    }
  }
}

// @inline
function keyOf(cost: Real, flip: Int): Int {
  return (cost < toReal(MAX_SORTED_COST) ? toInt(cost) : MAX_SORTED_COST) ^ flip
}
