import {
  type Graph,
  groupByLabel,
  isOrdered,
  type JointLoops,
  type Lists,
  listOfItems,
  loopGraphs,
  quotientOf,
} from '../graph.ts'
import type { Schedule } from '../schedule.ts'
import { newInts } from '../scratch.ts'
import { reorderLists } from '../toposort.ts'
import { cluster } from './cluster.ts'
import { interleave } from './interleave.ts'
import { listSchedule } from '../list-schedule.ts'

/** The tiles of one loop, in a topological order, and their threads. */
interface OwnedTiles extends Lists {
  readonly owner: Int32Array
}

/**
 * Clusters a joint graph. The loop with the most edges is tiled first, and the others take the same rows for
 * their tiles wherever their own edges allow, so that a tile's data passes from loop to loop in one cache.
 * Where that loop is best left to one thread, a second schedule gives each loop a thread, as a pipeline.
 */
export function fuse(graph: Graph, joint: JointLoops, threads: number): Schedule[] {
  const loops = loopGraphs(graph)
  const rowsOf = (loop: number): Int32Array => joint.rowOf.subarray(joint.ptr[loop], joint.ptr[loop + 1])
  const head = loops.reduce(
    (best, { preds }, loop) => (preds.length > loops[best].preds.length ? loop : best),
    0,
  )
  const headTiles = cluster(loops[head], threads).schedule.tasks
  const tileOfRow = newInts(loops[head].size)
  const headRows = rowsOf(head)
  listOfItems(headTiles).forEach((tile, node) => (tileOfRow[headRows[node]] = tile))

  const tiled = loops.map((loop, index): OwnedTiles => {
    const tiles =
      index === head
        ? headTiles
        : (borrowedTiles(loop, rowsOf(index), tileOfRow, headTiles.owner) ??
          cluster(loop, threads).schedule.tasks)
    return { ...tiles, idx: interleave(loop, tiles).order }
  })
  const { loopPtr, ...tiles } = concatenate(tiled, graph.size)
  const quotient = quotientOf(graph, tiles)
  const owners = [tiles.owner]
  if (threads > 1 && !tiles.owner.includes(1)) {
    owners.push(
      tiles.owner.map(
        (_, tile) =>
          (loopPtr.findLastIndex((first) => first <= tile) * Math.min(threads, loops.length)) / loops.length,
      ),
    )
  }
  return owners.map((owner) => {
    const { tasks, waits } = listSchedule(quotient, loopPtr, owner, threads)
    return { threads, tasks: { ...reorderLists(tiles, tasks.idx), owner: tasks.owner }, waits }
  })
}

/** The loop's nodes in the tiles of their rows, taken forwards or backwards, if either order is topological. */
function borrowedTiles(
  loop: Graph,
  rowOf: Int32Array,
  tileOfRow: Int32Array,
  owner: Int32Array,
): OwnedTiles | undefined {
  if (loop.size !== tileOfRow.length) return undefined
  const last = owner.length - 1
  for (const isReversed of [false, true]) {
    const tileOf = rowOf.map((row) => (isReversed ? last - tileOfRow[row] : tileOfRow[row]))
    const tiles = groupByLabel(tileOf, owner.length)
    if (isOrdered(quotientOf(loop, tiles, tileOf)))
      return { ...tiles, owner: isReversed ? owner.toReversed() : owner }
  }
  return undefined
}

/** The tiles of all loops over the nodes of the joint graph. Those of loop l are loopPtr[l]..loopPtr[l + 1]. */
function concatenate(loops: readonly OwnedTiles[], size: number): OwnedTiles & { loopPtr: Int32Array } {
  const loopPtr = new Int32Array(loops.length + 1)
  loops.forEach(({ owner }, loop) => (loopPtr[loop + 1] = loopPtr[loop] + owner.length))
  const ptr = new Int32Array(loopPtr[loops.length] + 1)
  const owner = new Int32Array(loopPtr[loops.length])
  const idx = newInts(size)
  loops.forEach((tiles, loop) => {
    const firstNode = ptr[loopPtr[loop]]
    owner.set(tiles.owner, loopPtr[loop])
    ptr.set(
      tiles.ptr.map((start) => firstNode + start),
      loopPtr[loop],
    )
    for (let k = 0; k < tiles.idx.length; k++) idx[firstNode + k] = firstNode + tiles.idx[k]
  })
  return { ptr, idx, owner, loopPtr }
}
