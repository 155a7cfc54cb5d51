/*
 * Tiles for the loops of a plan. The rows are cut once, for the loop with the most edges, and the other loops take
 * the same tiles wherever their own edges allow. A tile's data can then pass from loop to loop in one cache, and be
 * stored once for all of them.
 */
import { identity } from '../../reorder/permutation.ts'
import {
  type Graph,
  groupByLabel,
  independentGraph,
  isOrdered,
  type Lists,
  listOfItems,
  quotientOf,
  sameItems,
  type TileGraph,
  totalCost,
} from '../graph.ts'
import type { LoopShape } from '../joint.ts'
import { MIN_SHARE_COST } from '../machine.ts'
import { rawInts } from '../../base/scratch.ts'
import { evenShares } from '../shares.ts'
import { cluster } from './cluster.ts'
import { subtreeTiles } from './subtrees.ts'

/** A division of some rows into tiles. */
export class RowPartition {
  readonly rows: number
  /** The home of each tile in the loop that it was made for. */
  readonly home: Int32Array
  private readonly members: Lists
  private readonly rowOf?: Int32Array
  private labels?: Int32Array

  constructor({ graph, rowOf }: LoopShape, members: Lists, home: Int32Array) {
    this.rows = graph.size
    this.home = home
    this.members = members
    this.rowOf = rowOf
  }

  get tileOfRow(): Int32Array {
    if (this.labels) return this.labels
    const [tileOfNode, { rowOf }] = [listOfItems(this.members), this]
    this.labels = rowOf ? rawInts(this.rows) : tileOfNode
    if (rowOf) for (let node = 0; node < this.rows; node++) this.labels[rowOf[node]] = tileOfNode[node]
    return this.labels
  }
}

/** A loop whose rows have been gathered into tiles. */
export interface TiledLoop {
  readonly shape: LoopShape
  readonly partition: RowPartition
  /** Its nodes are tiles, in the order of this loop. */
  readonly graph: TileGraph
  /** The partition's tile for each node of `graph`. */
  readonly tileOf: Int32Array
  /** For each node of `graph`, the nodes of `shape.graph` that it holds, ascending. Loops with equal graphs share this. */
  readonly members: Lists
}

/** With `isFused`, the tiles are given homes for loops that run together, and not one after another. */
export function tileLoops(shapes: readonly LoopShape[], threads: number, isFused: boolean): TiledLoop[] {
  const tiled = new Map<LoopShape, TiledLoop>()
  const costOf = new Map(shapes.map((shape) => [shape, totalCost(shape.graph)]))
  const byNeed = shapes.toSorted(
    (a, b) => b.graph.preds.length - a.graph.preds.length || costOf.get(b)! - costOf.get(a)!,
  )
  const sizeOf = (shape: LoopShape): number => shape.blocks?.rows ?? shape.graph.size
  for (const shape of byNeed) {
    if (tiled.has(shape)) continue
    const others = [...tiled.values()].filter((other) => other.partition.rows === sizeOf(shape))
    const twin = others.find((other) => haveEqualGraphs(other.shape, shape))
    let own = twin && withCostsOf(shape, twin)
    if (isFused || shape.graph.preds.length === 0)
      for (const partition of new Set(others.map((other) => other.partition)))
        own ??= borrowed(shape, partition)
    tiled.set(shape, own ?? clustered(shape, threads))
  }
  return withIdleThreadsUsed(
    shapes.map((shape) => tiled.get(shape)!),
    threads,
    isFused,
  )
}

function clustered(shape: LoopShape, threads: number): TiledLoop {
  const found = cluster(shape.graph, threads)
  const { tiles, graph } = subtreeTiles(shape.graph, threads, found) ?? found
  const partition = new RowPartition(shape, tiles, graph.home)
  return { shape, partition, graph, tileOf: identity(graph.size), members: tiles }
}

/** The loop in the tiles of a partition, taken forwards or backwards, if either order is topological. */
function borrowed(shape: LoopShape, partition: RowPartition): TiledLoop | undefined {
  const { graph: rows, rowOf, blocks } = shape
  const { home, tileOfRow } = partition
  const count = home.length
  const nodeOf = rawInts(rows.size)
  for (const isReversed of [false, true]) {
    for (let node = 0; node < rows.size; node++) {
      const row = blocks ? Math.min(blocks.rows - 1, node * blocks.size + (blocks.size >> 1)) : node
      const tile = tileOfRow[rowOf ? rowOf[row] : row]
      nodeOf[node] = isReversed ? count - 1 - tile : tile
    }
    const members = groupByLabel(nodeOf, count)
    const graph = quotientOf(rows, members, nodeOf)
    if (!isOrdered(graph)) continue
    const tileOf = isReversed ? identity(count).reverse() : identity(count)
    return { shape, partition, graph: { ...graph, home: tileOf.map((tile) => home[tile]) }, tileOf, members }
  }
  return undefined
}

function haveEqualGraphs(a: LoopShape, b: LoopShape): boolean {
  return (
    a.blocks?.size === b.blocks?.size &&
    (a.rowOf && b.rowOf ? sameItems(a.rowOf, b.rowOf) : a.rowOf === b.rowOf) &&
    sameItems(a.graph.predPtr, b.graph.predPtr) &&
    sameItems(a.graph.preds, b.graph.preds)
  )
}

function withCostsOf(shape: LoopShape, twin: TiledLoop): TiledLoop {
  const { cost } = quotientOf(independentGraph(shape.graph.cost), twin.members)
  return { ...twin, shape, graph: { ...twin.graph, cost } }
}

/**
 * Tiles that were made for a sweep which stays on one thread have that thread as their home. Loops without edges
 * need not stay there: alone they are shared evenly, and fused they go to the threads that the sweeps leave idle.
 */
function withIdleThreadsUsed(loops: readonly TiledLoop[], threads: number, isFused: boolean): TiledLoop[] {
  const isMovable = ({ graph, shape }: TiledLoop): boolean =>
    shape.graph.preds.length === 0 && graph.home.every((thread) => thread === 0)
  const workOf = (some: readonly { graph: Graph }[]): number =>
    some.reduce((sum, { graph }) => sum + totalCost(graph), 0)
  const sharersOf = (work: number): number =>
    Math.max(1, Math.min(threads, Math.floor(work / MIN_SHARE_COST)))
  const load = new Float64Array(sharersOf(workOf(loops)))
  load[0] = workOf(loops.filter((loop) => !isMovable(loop)))

  return loops.map((loop) => {
    const { graph } = loop
    if (!isMovable(loop) || sharersOf(2 * totalCost(graph)) === 1) return loop
    if (!isFused)
      return { ...loop, graph: { ...graph, home: evenShares(graph.cost, sharersOf(totalCost(graph))) } }
    const home = graph.home.map((_, tile) => {
      const thread = load.indexOf(Math.min(...load))
      load[thread] += graph.cost[tile]
      return thread
    })
    return { ...loop, graph: { ...graph, home } }
  })
}
