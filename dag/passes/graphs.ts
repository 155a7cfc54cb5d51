/* The inner loops of graph.ts, levels.ts and triangle.ts. */
import { type Floats, type Int, type Ints, larger, type Real } from '../../base/portable.ts'

/** Fills `level`, and returns how many levels there are. */
export function findLevels(size: Int, predPtr: Ints, preds: Ints, level: Ints): Int {
  let count = 0
  for (let node = 0, edge = predPtr[0]; node < size; node++) {
    let own = 0
    for (const end = predPtr[node + 1]; edge < end; edge++) own = larger(own, level[preds[edge]] + 1)
    level[node] = own
    count = larger(count, own + 1)
  }
  return count
}

/** Puts each item where `next` points for its label, and advances that. */
export function scatterByLabel(items: Int, label: Ints, next: Ints, idx: Ints): Int {
  for (let item = 0; item < items; item++) {
    const to = next[label[item]]
    next[label[item]] = to + 1
    idx[to] = item
  }
  return items
}

/** Fills `split` with the first entry of each row that is not left of the diagonal. Returns the first row with none on it, or -1. */
export function findSplits(rows: Int, rowPtr: Ints, colIdx: Ints, split: Ints): Int {
  let firstMissing = -1
  for (let row = 0, before = 0; row < rows; row++) {
    const end = rowPtr[row + 1]
    // Most rows of a grid split where the last one did.
    let k = rowPtr[row] + before
    if (k >= end || colIdx[k] !== row) {
      for (k = rowPtr[row]; k < end && colIdx[k] < row;) k++
      if (firstMissing < 0 && (k === end || colIdx[k] !== row)) firstMissing = row
      before = k - rowPtr[row]
    }
    split[row] = k
  }
  return firstMissing
}

/**
 * Contracts groups of nodes. Each edge between two groups is three numbers of `links`: its source, the edges that it
 * stands for, and the cache lines that they read. `linkOf` and `lastReader` start at zero. Returns the count of links.
 */
export function contract(
  groups: Int,
  predPtr: Ints,
  preds: Ints,
  cost: Floats,
  ptr: Ints,
  members: Ints,
  groupOf: Ints,
  lineShift: Int,
  linkOf: Ints,
  lastReader: Ints,
  linkPtr: Ints,
  links: Ints,
  groupCost: Floats,
): Int {
  let count = 0
  for (let group = 0; group < groups; group++) {
    const firstLink = count
    let sum: Real = 0
    // The members from `range` to `node` are consecutive, which spares most edges a look at their group.
    for (let k = ptr[group], stop = ptr[group + 1], range = 0, node = -2; k < stop; k++) {
      if (members[k] !== node + 1) range = members[k]
      node = members[k]
      sum += cost[node]
      for (let edge = predPtr[node], end = predPtr[node + 1]; edge < end; edge++) {
        const pred = preds[edge]
        if (pred >= range && pred < node) continue
        const from = groupOf[pred]
        if (from === group) continue
        const isNew = linkOf[from] <= firstLink
        if (isNew) {
          links[3 * count] = from
          links[3 * count + 1] = 0
          links[3 * count + 2] = 0
          linkOf[from] = ++count
        }
        const link = 3 * (linkOf[from] - 1)
        links[link + 1] += 1
        if (isNew || lastReader[pred >> lineShift] !== group + 1) links[link + 2] += 1
        lastReader[pred >> lineShift] = group + 1
      }
    }
    groupCost[group] = sum
    linkPtr[group + 1] = count
  }
  return count
}
