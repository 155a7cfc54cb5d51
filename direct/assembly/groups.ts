/* Cuts the tree of fronts into the groups that tasks take. The cut depends on the tree alone, not on the threads. */
import { triangleBytes } from './columns'
import { keptBytes, Kind } from './front'
import { filledReals, Ints, Reals } from './portable'
import { entriesOf, FrontTree, timeOf } from './supernodes'

/** A group takes about this share of the time: enough groups to balance the threads, and no more. */
const GROUP_SHARE = 1.0 / 48
/** Bounds on its time, in ns: the price of a task, and the delay of an abort. */
const MIN_GROUP_NS = 150e3
const MAX_GROUP_NS = 8e6
/** A front that takes this share of a group's time is a group of its own, whose panels are tasks. */
const LARGE_FRONT_SHARE = 0.25
const MIN_LARGE_FRONT_NS = 400e3

/**
 * A group is a range of fronts whose updates all go to one front outside it: small subtrees side by side, or a chain
 * of fronts above them. Fills where each starts and whether it is one large front, and returns their count.
 */
export function findGroups(tree: FrontTree, groupPtr: Ints, isLarge: Ints): i32 {
  const size = tree.size
  const below = filledReals(size + 1, 0)
  for (let s = 0; s < size; s++) {
    below[s] += timeOf(tree.pivotsOf(s), tree.borderOf(s))
    below[tree.parent[s]] += below[s]
  }
  const limit = min(max(GROUP_SHARE * below[size], MIN_GROUP_NS), MAX_GROUP_NS)
  let groups = 0
  let destination = -1
  let room = 0.0
  for (let s = 0; s < size; s++) {
    const above = tree.parent[s]
    const isSubtree = below[s] <= limit
    if (isSubtree && above < size && below[above] <= limit) continue
    const time = isSubtree ? below[s] : timeOf(tree.pivotsOf(s), tree.borderOf(s))
    const large = !isSubtree && time > max(LARGE_FRONT_SHARE * limit, MIN_LARGE_FRONT_NS)
    // A front above the subtrees makes its group wait for its other children, so it joins only a short one.
    const fits = isSubtree
      ? above == destination && time <= room
      : s == destination && time + limit / 2 <= room
    if (large || !fits) {
      groupPtr[groups] = isSubtree ? tree.firstDescendant[s] : s
      isLarge[groups++] = large as i32
      room = large ? 0 : limit
    }
    room -= time
    destination = above
  }
  groupPtr[groups] = size
  return groups
}

/** Fills the modelled time of each group in a symmetric factorisation, and the entries that it stores. */
export function measureGroups(
  tree: FrontTree,
  groups: i32,
  groupPtr: Ints,
  time: Reals,
  entries: Reals,
): void {
  for (let group = 0; group < groups; group++) {
    time[group] = 0
    entries[group] = 0
    for (let s = groupPtr[group]; s < groupPtr[group + 1]; s++) {
      time[group] += timeOf(tree.pivotsOf(s), tree.borderOf(s))
      entries[group] += entriesOf(tree.pivotsOf(s), tree.borderOf(s))
    }
  }
}

/** What the fronts [from, to) keep if no pivot is delayed. */
export function predictKeptBytes(tree: FrontTree, kind: Kind, from: i32, to: i32): f64 {
  let bytes: u64 = 0
  for (let s = from; s < to; s++)
    bytes += keptBytes(kind, tree.pivotsOf(s) + tree.borderOf(s), tree.pivotsOf(s))
  return bytes as f64
}

/** The most bytes of symmetric update matrices that one thread holds at once, if no pivot is delayed. */
export function predictUpdateBytes(tree: FrontTree): f64 {
  let held: u64 = 0
  let peak: u64 = 0
  for (let s = 0; s < tree.size; s++) {
    held += heldBytes(tree, s)
    peak = max(peak, held)
    for (let child = s - 1; child >= tree.firstDescendant[s]; child = tree.previousSibling(child))
      held -= heldBytes(tree, child)
  }
  return peak as f64
}

// @inline
function heldBytes(tree: FrontTree, s: i32): u64 {
  return (triangleBytes(tree.borderOf(s), tree.borderOf(s)) + 63) & ~63
}

export function largestOrder(tree: FrontTree): i32 {
  let most = 0
  for (let s = 0; s < tree.size; s++) most = max(most, tree.pivotsOf(s) + tree.borderOf(s))
  return most
}
