import type { Graph } from '../graph.ts'
import { rawInts } from '../scratch.ts'
import { type Tiling, tilingOf } from './tiling.ts'

/** A tile ends with its band, or at this multiple of its quota where a single front is larger than that. */
const OVERFILL = 2

const FRONT_SAMPLES = 48

/** How far from its estimate the start of a front is sought, as a share of the front's length. */
const SNAP_RANGE = 1 / 8

/**
 * Tiles for a graph numbered front by front, as are the lines or planes of a grid and the levels of a
 * Cuthill-McKee order. Consecutive fronts make a band, and each front is cut into `strips`. A node's tile is
 * the span of the strips that it and its ancestors in the band lie in. Spans only widen along an edge, so the
 * tiles form no cycle: trapezoids first, and then the seams between them. A thread keeps its strips from band
 * to band, and shares few cache lines with the next.
 */
export function bandTiles(graph: Graph, quota: number, strips: number): Tiling {
  const starts = frontsOf(graph)
  const tileOf = rawInts(graph.size)
  const tiles = new Spans(strips, OVERFILL * quota)
  for (let front = 0; front + 1 < starts.length; front++) {
    if (tiles.bandCost >= strips * quota) tiles.startBand(starts[front])
    const cut = (strip: number): number =>
      (starts[front] + Math.ceil((strip * (starts[front + 1] - starts[front])) / strips)) | 0
    for (let strip = 0; strip < strips; strip++) {
      for (let node = cut(strip), stop = cut(strip + 1); node < stop;) {
        node = tiles.place(graph, tileOf, node, stop, strip)
      }
    }
  }
  const { load, moment } = tiles
  return tilingOf(
    graph,
    tileOf,
    load.length,
    moment.map((sum, tile) => sum / (strips * load[tile])),
  )
}

/** The tiles so far, each with its span of strips. */
class Spans {
  bandCost = 0
  readonly load: number[] = []
  /** The sum of each tile's costs times the middles of their strips. */
  readonly moment: number[] = []
  private readonly low: number[] = []
  private readonly high: number[] = []
  /** The tile of each span in this band, until it is full. */
  private readonly open = new Map<number, number>()
  private readonly strips: number
  private readonly capacity: number
  private bandStart = 0

  constructor(strips: number, capacity: number) {
    this.strips = strips
    this.capacity = capacity
  }

  startBand(node: number): void {
    this.open.clear()
    this.bandStart = node
    this.bandCost = 0
  }

  /** Places `first`, and the nodes of its strip after it while they take the same tile. Returns their end. */
  place(
    { predPtr, preds, cost }: Graph,
    tileOf: Int32Array,
    first: number,
    stop: number,
    strip: number,
  ): number {
    const { low, high, bandStart } = this
    let tile = -1
    let from = -1
    let to = -1
    let room = Infinity
    let total = 0
    let node = first
    for (let edge = predPtr[first]; node < stop && total < room; node++) {
      let ownFrom = strip
      let ownTo = strip
      for (const end = predPtr[node + 1]; edge < end; edge++) {
        const pred = preds[edge]
        if (pred < bandStart) continue
        // A predecessor that this call has placed is in `tile`.
        const otherFrom = pred >= first ? from : low[tileOf[pred]]
        const otherTo = pred >= first ? to : high[tileOf[pred]]
        if (otherFrom < ownFrom) ownFrom = otherFrom
        if (otherTo > ownTo) ownTo = otherTo
      }
      if (tile < 0) {
        tile = this.tileFor((from = ownFrom), (to = ownTo))
        room = this.capacity - this.load[tile]
      } else if (ownFrom !== from || ownTo !== to) break
      tileOf[node] = tile
      total += cost[node]
    }
    this.load[tile] += total
    this.moment[tile] += total * (strip + 0.5)
    this.bandCost += total
    return node
  }

  private tileFor(from: number, to: number): number {
    const known = this.open.get(from * this.strips + to)
    if (known !== undefined && this.load[known] < this.capacity) return known
    this.open.set(from * this.strips + to, this.load.length)
    this.low.push(from)
    this.high.push(to)
    this.moment.push(0)
    return this.load.push(0) - 1
  }
}

/** Where each front starts, and the last ends. Each reaches back to the first predecessor of the next. */
function frontsOf(graph: Graph): number[] {
  const starts = [graph.size]
  for (let first = graph.size - 1, end = graph.size; first >= 0 && starts.at(-1)! > 0;) {
    const stop = starts.at(-1)!
    // The last node stands in for the front that would follow it.
    const lowest = lowestPredecessor(graph, first, end)
    const estimate = lowest >= first ? 0 : stop === graph.size ? lowest + 1 : lowest
    first = snap(graph, estimate, stop)
    end = stop
    starts.push(first)
  }
  return starts.reverse()
}

/** Judged by the first nodes, where it mostly is, and by a sample of the rest. */
function lowestPredecessor({ predPtr, preds }: Graph, first: number, end: number): number {
  const stride = 1 + Math.floor((end - first) / FRONT_SAMPLES)
  let lowest = first
  for (let node = first; node < end; node += node < first + FRONT_SAMPLES ? 1 : stride) {
    for (let edge = predPtr[node], stop = predPtr[node + 1]; edge < stop; edge++)
      if (preds[edge] < lowest) lowest = preds[edge]
  }
  return lowest
}

/**
 * The first cut from `estimate` on that no edge within the front crosses, or else the estimate. Diagonal
 * neighbours put the estimate a little before the start of a grid's plane, and the error would add up.
 */
function snap({ predPtr, preds }: Graph, estimate: number, stop: number): number {
  const length = stop - estimate
  const range = Math.floor(SNAP_RANGE * length)
  let cut = estimate
  for (let node = estimate; node < cut + range && cut <= estimate + range; node++) {
    for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++) {
      if (preds[edge] < cut && 2 * (node - preds[edge]) < length) cut = node + 1
    }
  }
  return estimate > 0 && cut <= estimate + range ? cut : estimate
}
