import type { Graph } from '../graph.ts'
import { rawInts } from '../scratch.ts'
import { type Tiling, tilingOf } from './tiling.ts'

/** A tile is not cut across its front before it holds this much: narrower strips waste their cache lines. */
const MIN_STRIP_COST = 256

/** A tile finishes the range of rows that it is in, up to this multiple of its quota. */
const OVERFILL = 1.5

/** Nodes nearer to a tile's first node than this share of their reach still belong to its first front. */
const FRONT_SHARE = 0.75

/**
 * Grows tiles of about `quota` cost in one pass over the nodes. A node joins the tile that releases it, as in
 * GrowLocal (Böhnlein et al. 2025); one that needs two tiles of equal depth goes a depth further, so joining
 * never delays a tile.
 *
 * In a naturally ordered mesh, that alone gives one chain of full-width bands. So a tile may span only one of
 * `strips` parts of the front on which it starts, the front's length being the node's reach: the distance to
 * its first predecessor. Later fronts inherit the cuts, and the strips run as a pipeline.
 */
export function growTiles(graph: Graph, quota: number, strips: number): Tiling {
  const { size, predPtr, preds, cost } = graph
  const tileOf = rawInts(size)
  const depth: number[] = []
  const first: number[] = []
  const load: number[] = []
  /** The tile that took the last node that each tile could not. */
  const heir: number[] = []

  const accepts = (tile: number, node: number, reach: number, current: number): boolean => {
    if (load[tile] >= (tile === current ? OVERFILL * quota : quota)) return false
    const span = node - first[tile]
    return span >= FRONT_SHARE * reach || span * strips < reach || load[tile] < MIN_STRIP_COST
  }

  for (let node = 0, current = -1; node < size; node++) {
    let deepest = -1
    let deepestDepth = -1
    let tied = false
    let firstPred = node
    for (let edge = predPtr[node], end = predPtr[node + 1]; edge < end; edge++) {
      const tile = tileOf[preds[edge]]
      firstPred = Math.min(firstPred, preds[edge])
      if (tile === deepest || depth[tile] < deepestDepth) continue
      tied = depth[tile] === deepestDepth
      deepest = tile
      deepestDepth = depth[tile]
    }
    const reach = node - firstPred
    if (deepest >= 0 && !tied && accepts(deepest, node, reach, current)) {
      current = deepest
    } else {
      const follows =
        current >= 0 && depth[current] === deepestDepth + 1 && accepts(current, node, reach, current)
      if (!follows) {
        current = deepest >= 0 ? heir[deepest] : -1
        if (current < 0 || !accepts(current, node, reach, -1)) {
          current = depth.push(deepestDepth + 1) - 1
          first.push(node)
          load.push(0)
          heir.push(-1)
        }
      }
      if (deepest >= 0) heir[deepest] = current
    }
    tileOf[node] = current
    load[current] += cost[node]
  }
  return tilingOf(graph, tileOf, depth.length)
}
