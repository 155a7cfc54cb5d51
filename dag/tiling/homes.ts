import { identity } from '../../reorder/permutation.ts'
import type { Graph } from '../graph.ts'
import { listSchedule } from '../list-schedule.ts'
import { evenShares } from '../shares.ts'
import type { Tiling } from './tiling.ts'

/** A tile leaves the thread of its place only to end earlier by this share of its cost: balance against locality. */
const LOYALTY = 0.75

/**
 * A home thread for each tile. The tiles of a depth lie side by side, so an even cut of them gives each a thread
 * that stays the same from one depth to the next; a tile goes elsewhere when that ends it clearly sooner.
 */
export function homesOfTiles({ graph, depth, place }: Tiling, threads: number): Int32Array {
  const { size, cost } = graph
  const [home, order] = [new Int32Array(size), identity(size)]
  /** When each tile would start within its depth, if each thread ran its own. */
  const start = new Float64Array(size)
  for (let first = 0, stop = 0; first < size; first = stop) {
    while (stop < size && depth[stop] === depth[first]) stop++
    home.set(
      place
        ? place.subarray(first, stop).map((across) => across * threads)
        : evenShares(cost.subarray(first, stop), threads),
      first,
    )
    for (let tile = first + 1; tile < stop; tile++)
      if (home[tile] === home[tile - 1]) start[tile] = start[tile - 1] + cost[tile - 1]
    order.subarray(first, stop).sort((a, b) => start[a] - start[b])
  }
  return listSchedule(graph, threads, { order, home, loyalty: (tile) => LOYALTY * cost[tile] }).owner
}

/** The homes of a graph's nodes. If it has none, each node goes where it would end first. */
export function homesOf(graph: Graph, threads: number): Int32Array {
  return graph.home ?? listSchedule(graph, threads, { order: identity(graph.size), loyalty: () => 0 }).owner
}
