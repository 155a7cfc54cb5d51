/* The inner loops of graph.ts, levels.ts and triangle.ts. */
import { type Floats, type Int, type Ints, larger, type Real, type Reals } from '../../base/portable.ts'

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

/**
 * Fills `split` with the first entry of each row that is not left of the diagonal. The total is how far the first row
 * with none on it is from the end, or 0.
 */
export function findSplits(
  from: Int,
  to: Int,
  totals: Reals,
  rows: Int,
  rowPtr: Ints,
  colIdx: Ints,
  split: Ints,
): void {
  for (let row = from, before = 0; row < to; row++) {
    const end = rowPtr[row + 1]
    // Most rows of a grid split where the last one did.
    let k = rowPtr[row] + before
    if (k >= end || colIdx[k] !== row) {
      for (k = rowPtr[row]; k < end && colIdx[k] < row;) k++
      if (totals[0] === 0 && (k === end || colIdx[k] !== row)) totals[0] = rows - row
      before = k - rowPtr[row]
    }
    split[row] = k
  }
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

/** As `scatterByLabel`, but faster where neighbours mostly have the same label. It also fills `ptr`, which starts as zeros. */
export function scatterRanges(
  items: Int,
  label: Ints,
  labels: Int,
  ptr: Ints,
  next: Ints,
  ends: Ints,
  idx: Ints,
): void {
  let ranges = 0
  for (let first = 0, end = 0; first < items; first = end) {
    const own = label[first]
    while (end < items && label[end] === own) end++
    ptr[own + 1] += end - first
    ends[ranges] = end
    ranges++
  }
  for (let own = 0; own < labels; own++) {
    next[own] = ptr[own]
    ptr[own + 1] += ptr[own]
  }
  for (let range = 0, item = 0; range < ranges; range++) {
    const own = label[item]
    const shift = next[own] - item
    for (const end = ends[range]; item < end; item++) idx[item + shift] = item
    next[own] = item + shift
  }
}

/** Gives each item of the lists from..to its list as its label. */
export function labelItems(from: Int, to: Int, totals: Reals, ptr: Ints, idx: Ints, label: Ints): void {
  for (let list = from; list < to; list++)
    for (let k = ptr[list], end = ptr[list + 1]; k < end; k++) label[idx[k]] = list
}

export function sumCosts(from: Int, to: Int, totals: Reals, cost: Floats): void {
  let total: Real = 0
  for (let node = from; node < to; node++) total += cost[node]
  totals[0] = total
}

/** Fills the graph of a strict triangle, whose node k is row k, or for the upper one the kth from the end. Returns its edges. */
export function listTriangle(
  rows: Int,
  rowPtr: Ints,
  colIdx: Ints,
  isLower: Int,
  rowCost: Int,
  predPtr: Ints,
  preds: Ints,
  cost: Floats,
): Int {
  const last = rows - 1
  let edges = 0
  predPtr[0] = 0
  for (let node = 0; node < rows; node++) {
    const first = edges
    if (isLower !== 0) {
      for (let k = rowPtr[node], end = rowPtr[node + 1]; k < end && colIdx[k] < node; k++, edges++)
        preds[edges] = colIdx[k]
    } else {
      for (
        let k = rowPtr[rows - node] - 1, end = rowPtr[last - node];
        k >= end && last - colIdx[k] < node;
        k--, edges++
      )
        preds[edges] = last - colIdx[k]
    }
    predPtr[node + 1] = edges
    cost[node] = edges - first + rowCost
  }
  return edges
}
