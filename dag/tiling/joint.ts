/* The joint graph of loops whose nodes are tiles. */
import { type Lists, type TileGraph } from '../graph.ts'
import { type Access, conflicts, jointGraph, type LoopShape } from '../joint.ts'
import { reorderLists } from '../toposort.ts'
import type { RowPartition, TiledLoop } from './loops.ts'

/** An array whose elements are the rows of no loop is followed in blocks of 2^BLOCK_SHIFT elements. */
const BLOCK_SHIFT = 8

/** A loop as the scheduler sees it: its nodes are tiles, and the elements of its arrays are blocks. */
export interface TileShape extends LoopShape {
  readonly graph: TileGraph
}

/** As `jointGraph`. Each tile keeps its home, and each edge within a loop its weight. */
export function jointTileGraph(shapes: readonly TileShape[]): TileGraph {
  if (shapes.length === 1) return shapes[0].graph
  const joint = jointGraph(shapes)
  const [home, weight] = [new Int32Array(joint.size), new Int32Array(joint.preds.length)]
  shapes.forEach(({ graph }, loop) => {
    const first = joint.loops!.ptr[loop]
    home.set(graph.home, first)
    // A node's edges from its own loop come last, in their order.
    for (let node = 0; graph.weight && node < graph.size; node++) {
      const own = graph.weight.subarray(graph.predPtr[node], graph.predPtr[node + 1])
      weight.set(own, joint.predPtr[first + node + 1] - own.length)
    }
  })
  return { ...joint, home, weight }
}

/** The shapes of some loops that run in this order. The blocks of an array are the tiles of its rows. */
export function tileShapes(loops: readonly TiledLoop[]): TileShape[] {
  const known: { members: Lists; lists?: Lists; length: number; blocks: Lists }[] = []
  const reachOf = (loop: TiledLoop, { elements, length }: Access, partition?: RowPartition): Lists => {
    const [lists, { members }] = [typeof elements === 'object' ? elements : undefined, loop]
    const twin = known.find(
      (other) =>
        other.members === members &&
        other.lists?.ptr === lists?.ptr &&
        other.lists?.idx === lists?.idx &&
        other.length === length,
    )
    const blocks =
      twin?.blocks ?? blocksReached(loop, lists, blockCount(length, partition), partition?.tileOfRow)
    if (!twin) known.push({ members, lists, length, blocks })
    return blocks
  }

  return loops.map((loop, index) => {
    const accessesOf = (some: readonly TiledLoop[]): Access[] => some.flatMap(({ shape }) => shape.accesses)
    const [earlier, later] = [accessesOf(loops.slice(0, index)), accessesOf(loops.slice(index + 1))]
    const accesses = loop.shape.accesses.map((access): Access => {
      const { elements, length, bytes = 8 * length } = access
      const partition = loops.find((other) => other.partition.rows === length)?.partition
      const matters =
        earlier.some((other) => conflicts(other, access)) || later.some((other) => conflicts(access, other))
      const isOwn = elements === 'own' && partition === loop.partition && !loop.shape.blocks
      const blocks = !matters || isOwn ? 'own' : elements === 'any' ? 'any' : reachOf(loop, access, partition)
      return { ...access, elements: blocks, length: blockCount(length, partition), bytes }
    })
    return { graph: loop.graph, rowOf: loop.tileOf, accesses }
  })
}

function blockCount(length: number, partition?: RowPartition): number {
  return partition ? partition.home.length : (length >> BLOCK_SHIFT) + 1
}

/** For each tile, the blocks that its rows touch: those of their lists of elements, or else of their own. */
function blocksReached(
  { members, shape: { rowOf }, tileOf }: TiledLoop,
  elements: Lists | undefined,
  count: number,
  blockOf?: Int32Array,
): Lists {
  const ptr = new Int32Array(tileOf.length + 1)
  const reached: number[] = []
  const lastReader = new Int32Array(count).fill(-1)
  for (let node = 0, k = 0; node < tileOf.length; node++) {
    for (const stop = members.ptr[node + 1]; k < stop; k++) {
      const row = rowOf ? rowOf[members.idx[k]] : members.idx[k]
      const end = elements ? elements.ptr[row + 1] : row + 1
      for (let at = elements ? elements.ptr[row] : row; at < end; at++) {
        const element = elements ? elements.idx[at] : at
        const block = blockOf ? blockOf[element] : element >> BLOCK_SHIFT
        if (lastReader[block] === node) continue
        lastReader[block] = node
        reached.push(block)
      }
    }
    ptr[node + 1] = reached.length
  }
  // The tiles are taken forwards or backwards, and either order is its own inverse.
  return reorderLists({ ptr, idx: new Int32Array(reached) }, tileOf)
}
