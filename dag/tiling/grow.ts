import { runPass } from '../../base/passes.ts'
import type { Graph } from '../graph.ts'
import { rawInts, rawReals } from '../../base/scratch.ts'
import { growFromReady } from '../passes/tiles.ts'
import { type Tiling, tilingOf } from './tiling.ts'

/**
 * Grows tiles of about `quota` cost in one pass over the nodes. A node joins the tile that releases it;
 * one that needs two tiles of equal depth goes a depth further, so joining
 * never delays a tile.
 *
 * In a naturally ordered mesh, that alone gives one chain of full-width bands. So a tile may span only one of
 * `strips` parts of the front on which it starts, the front's length being the node's reach: the distance to
 * its first predecessor. Later fronts inherit the cuts, and the strips run as a pipeline.
 */
export function growTiles(graph: Graph, quota: number, strips: number): Tiling {
  const { size, predPtr, preds, cost } = graph
  const [tileOf, depth, first, heir] = [rawInts(size), rawInts(size), rawInts(size), rawInts(size)]
  return tilingOf(
    graph,
    tileOf,
    runPass(
      growFromReady,
      size,
      predPtr,
      preds,
      cost,
      quota,
      strips,
      tileOf,
      depth,
      first,
      heir,
      rawReals(size),
    ),
  )
}
