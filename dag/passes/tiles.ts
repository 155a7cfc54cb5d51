/* The inner loops of the tilings. Each fills `tileOf`, and returns the count of tiles. */
import {
  type Floats,
  INFINITY,
  type Int,
  type Ints,
  type Real,
  type Reals,
  toInt,
  toReal,
} from '../../base/portable.ts'

/** A tile of a band ends with it, or at this multiple of its quota where a single front is larger than that. */
const BAND_OVERFILL: Real = 2

/**
 * Front f is the nodes starts[f]..starts[f + 1]. Each tile gets the `low` and `high` ends of its span of strips, its
 * `load`, and as its `moment` the sum of its costs times the middles of their strips. `open` has the latest tile of
 * each span, and starts as -1.
 */
export function placeInBands(
  fronts: Int,
  starts: Ints,
  predPtr: Ints,
  preds: Ints,
  cost: Floats,
  quota: Real,
  strips: Int,
  tileOf: Ints,
  low: Ints,
  high: Ints,
  load: Reals,
  moment: Reals,
  open: Ints,
): Int {
  const capacity = BAND_OVERFILL * quota
  let count = 0
  let bandStart = 0
  let bandFirstTile = 0
  let bandCost: Real = 0
  for (let front = 0, node = 0, edge = predPtr[0]; front < fronts; front++) {
    if (bandCost >= toReal(strips) * quota) {
      bandStart = starts[front]
      bandFirstTile = count
      bandCost = 0
    }
    const length = toReal(starts[front + 1] - starts[front])
    for (let strip = 0; strip < strips; strip++) {
      const stop = starts[front] + toInt((toReal(strip + 1) * length + toReal(strips - 1)) / toReal(strips))
      // Consecutive nodes mostly take the same tile. This run of them starts at `first`.
      let first = node
      let tile = -1
      let from = -1
      let to = -1
      let room: Real = INFINITY
      let total: Real = 0
      for (; node < stop; node++) {
        let ownFrom = strip
        let ownTo = strip
        for (const end = predPtr[node + 1]; edge < end; edge++) {
          const pred = preds[edge]
          if (pred < bandStart) continue
          const otherFrom = pred >= first ? from : low[tileOf[pred]]
          const otherTo = pred >= first ? to : high[tileOf[pred]]
          if (otherFrom < ownFrom) ownFrom = otherFrom
          if (otherTo > ownTo) ownTo = otherTo
        }
        if (ownFrom !== from || ownTo !== to || total >= room) {
          if (tile >= 0) bandCost += addLoad(load, moment, tile, strip, total)
          first = node
          from = ownFrom
          to = ownTo
          total = 0
          tile = open[from * strips + to]
          if (tile < bandFirstTile || load[tile] >= capacity) {
            tile = count
            count++
            open[from * strips + to] = tile
            low[tile] = from
            high[tile] = to
            load[tile] = 0
            moment[tile] = 0
          }
          room = capacity - load[tile]
        }
        tileOf[node] = tile
        total += cost[node]
      }
      if (tile >= 0) bandCost += addLoad(load, moment, tile, strip, total)
    }
  }
  return count
}

// @inline
function addLoad(load: Reals, moment: Reals, tile: Int, strip: Int, work: Real): Real {
  load[tile] += work
  moment[tile] += work * (toReal(strip) + 0.5)
  return work
}

/** A grown tile is not cut across its front before it holds this much: narrower strips waste their cache lines. */
const MIN_STRIP_COST: Real = 256

/** It finishes the range of rows that it is in, up to this multiple of its quota. */
const GROWN_OVERFILL: Real = 1.5

/** Nodes nearer to a tile's first node than this share of their reach still belong to its first front. */
const FRONT_SHARE: Real = 0.75

/** Each tile gets its `depth`, its `first` node, its `load`, and as its `heir` the tile that took the last node that it could not. */
export function growFromReady(
  size: Int,
  predPtr: Ints,
  preds: Ints,
  cost: Floats,
  quota: Real,
  strips: Int,
  tileOf: Ints,
  depth: Ints,
  first: Ints,
  heir: Ints,
  load: Reals,
): Int {
  let count = 0
  for (let node = 0, current = -1; node < size; node++) {
    let deepest = -1
    let deepestDepth = -1
    let isTied = false
    let firstPred = node
    for (let edge = predPtr[node], end = predPtr[node + 1]; edge < end; edge++) {
      const tile = tileOf[preds[edge]]
      if (preds[edge] < firstPred) firstPred = preds[edge]
      if (tile === deepest || depth[tile] < deepestDepth) continue
      isTied = depth[tile] === deepestDepth
      deepest = tile
      deepestDepth = depth[tile]
    }
    const reach = node - firstPred
    const overfull = GROWN_OVERFILL * quota
    if (
      deepest >= 0 &&
      !isTied &&
      accepts(load[deepest], deepest === current ? overfull : quota, node - first[deepest], reach, strips)
    ) {
      current = deepest
    } else {
      const follows =
        current >= 0 &&
        depth[current] === deepestDepth + 1 &&
        accepts(load[current], overfull, node - first[current], reach, strips)
      if (!follows) {
        current = deepest >= 0 ? heir[deepest] : -1
        if (current < 0 || !accepts(load[current], quota, node - first[current], reach, strips)) {
          current = count
          count++
          depth[current] = deepestDepth + 1
          first[current] = node
          load[current] = 0
          heir[current] = -1
        }
      }
      if (deepest >= 0) heir[deepest] = current
    }
    tileOf[node] = current
    load[current] += cost[node]
  }
  return count
}

/** Whether a tile takes a node that is `span` past its first. */
// @inline
function accepts(load: Real, capacity: Real, span: Int, reach: Int, strips: Int): boolean {
  if (load >= capacity) return false
  return (
    toReal(span) >= FRONT_SHARE * toReal(reach) ||
    toReal(span) * toReal(strips) < toReal(reach) ||
    load < MIN_STRIP_COST
  )
}

/** A tile that is full ends before its first node from which on none has needed an earlier one, if it has such a node. */
export function cutIntoChunks(
  size: Int,
  predPtr: Ints,
  preds: Ints,
  cost: Floats,
  quota: Real,
  tileOf: Ints,
): Int {
  let count = 0
  for (let first = 0; first < size; count++) {
    let node = first
    let root = -1
    let load: Real = 0
    for (; node < size && (node === first || load < quota); node++) {
      const lowest = predPtr[node] < predPtr[node + 1] ? preds[predPtr[node]] : node
      if (lowest < root) root = -1
      if (lowest === node && root < 0) root = node
      load += cost[node]
    }
    const end = root > first && node < size ? root : node
    for (; first < end; first++) tileOf[first] = count
  }
  return count
}
