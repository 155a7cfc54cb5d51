import { runPass } from '../../base/passes.ts'
import { type Graph, type Lists, type Quotient, quotientOf } from '../graph.ts'
import { levelSets } from '../levels.ts'
import { newInts, rawInts } from '../../base/scratch.ts'
import { scatterRanges } from '../passes/graphs.ts'
import { cutIntoChunks } from '../passes/tiles.ts'
import { peelLevels, renumber, reorderLists } from '../toposort.ts'

/** Nodes grouped into tiles that can each run without a pause. Tiles ascend in depth; their nodes ascend. */
export interface Tiling {
  readonly tiles: Lists
  readonly graph: Quotient
  /** Tiles of one depth are independent of each other. */
  readonly depth: Int32Array
  /** Where each tile lies across the graph, from 0 to 1, if that is known. Neighbours share edges. */
  readonly place?: Float64Array
}

/** The tiling in which node i is in tile tileOf[i] of `count`. The tiles form no cycle. */
export function tilingOf(graph: Graph, tileOf: Int32Array, count: number, place?: Float64Array): Tiling {
  const tiles = groupRanges(tileOf, count)
  const quotient = quotientOf(graph, tiles, tileOf)
  const depth = peelLevels(quotient)
  const order = levelSets(depth).idx
  const weight = reorderLists({ ptr: quotient.predPtr, idx: quotient.weight }, order).idx
  return {
    tiles: reorderLists(tiles, order),
    graph: { ...renumber(quotient, order), weight },
    depth: order.map((tile) => depth[tile]),
    place: place && Float64Array.from(order, (tile) => place[tile]),
  }
}

/** As `groupByLabel`, but faster where neighbours mostly have the same label. */
function groupRanges(label: Int32Array, count: number): Lists {
  const [ptr, idx] = [newInts(count + 1), rawInts(label.length)]
  runPass(scatterRanges, label.length, label, count, ptr, rawInts(count), rawInts(label.length), idx)
  return { ptr, idx }
}

/** Tiles of consecutive nodes, each of about `quota` cost. Where an independent part of the graph begins, so does a tile. */
export function chunkTiles(graph: Graph, quota: number): Tiling {
  const { size, predPtr, preds, cost } = graph
  const tileOf = rawInts(size)
  return tilingOf(graph, tileOf, runPass(cutIntoChunks, size, predPtr, preds, cost, quota, tileOf))
}
