import { runPass } from '../../base/passes.ts'
import type { Graph } from '../graph.ts'
import { rawInts, rawReals } from '../../base/scratch.ts'
import { placeInBands } from '../passes/tiles.ts'
import { type Tiling, tilingOf } from './tiling.ts'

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
  const { size, predPtr, preds, cost } = graph
  const fronts = frontsOf(graph)
  const [starts, open] = [rawInts(fronts.length), rawInts(strips * strips).fill(-1)]
  starts.set(fronts)
  const [tileOf, low, high, load, moment] = [
    rawInts(size),
    rawInts(size),
    rawInts(size),
    rawReals(size),
    rawReals(size),
  ]
  const count = runPass(
    placeInBands,
    fronts.length - 1,
    starts,
    predPtr,
    preds,
    cost,
    quota,
    strips,
    tileOf,
    low,
    high,
    load,
    moment,
    open,
  )
  return tilingOf(
    graph,
    tileOf,
    count,
    moment.subarray(0, count).map((sum, tile) => sum / (strips * load[tile])),
  )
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
