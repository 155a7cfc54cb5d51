import { MinHeap } from '../../base/heap.ts'
import { abs, type Int, type Ints, rawInts, type Real, smaller, toInt, toReal } from '../../base/portable.ts'
import { keyOfGain } from './gain.ts'
import type { WeightedGraph } from './graph.ts'

/** The most that one side may hold of the graph. More allows smaller separators and deepens the dissection. */
const LARGEST_SIDE_SHARE = 0.6
/** Refinement passes on one level, each towards one side. Later ones rarely find anything. */
const MAX_PASSES = 16
/** A pass gives up after this many moves per separator vertex without a gain. More finds smaller separators. */
const PATIENCE_FACTOR = 3
/** The same as an absolute cap, which bounds the time spent on large separators. */
const MAX_PATIENCE = 400

/** The side of a vertex that is in neither side 0 nor side 1. */
export const SEPARATOR = 2

/** Improves divisions of a graph's vertices into a separator and two sides with no edge between. */
export class VertexCut {
  private graph: WeightedGraph
  private side: Ints
  private readonly queue: MinHeap
  /** How much lighter the separator gets when a queued vertex leaves it. */
  private readonly gain: Ints
  /** The weights of side 0, side 1 and the separator. */
  private readonly weight: Ints
  /** The separator's vertices; during a pass, also those that have been in it. */
  private readonly members: Ints
  private memberCount: Int = 0
  /** The vertices that changed side since the best state of this pass. */
  private readonly journal: Ints
  private changes: Int = 0
  private tick: Int = 0

  /** It has room for `graph` and any coarser one. */
  constructor(graph: WeightedGraph) {
    this.graph = graph
    this.side = rawInts(0)
    this.queue = new MinHeap(graph.size)
    this.gain = rawInts(graph.size)
    this.weight = rawInts(3)
    this.members = rawInts(graph.size)
    this.journal = rawInts(2 * graph.size)
  }

  /** Fiduccia-Mattheyses on the separator itself, towards each side in turn. Returns the cost. */
  refine(graph: WeightedGraph, side: Ints): Real {
    const weight = this.weight
    this.graph = graph
    this.side = side
    this.memberCount = 0
    for (let part = 0; part <= SEPARATOR; part++) weight[part] = 0
    for (let v = 0; v < graph.size; v++) {
      weight[side[v]] += graph.weight[v]
      if (side[v] === SEPARATOR) this.members[this.memberCount++] = v
    }
    let to = weight[0] < weight[1] ? 0 : 1
    for (let pass = 0, failures = 0; pass < MAX_PASSES && failures < 2; pass++, to ^= 1) {
      failures = this.improve(to) ? 0 : failures + 1
    }
    return this.cost
  }

  /** The separator's weight, plus a fraction that breaks ties in favour of balance. */
  private get cost(): Real {
    const weight = this.weight
    return toReal(weight[SEPARATOR]) + abs(weight[0] - weight[1]) / (this.graph.totalWeight + 1)
  }

  /** Moves separator vertices into side `to`, best first, and keeps the best prefix of the moves. */
  private improve(to: Int): boolean {
    const queue = this.queue
    const members = this.members
    const patience = smaller(PATIENCE_FACTOR * this.memberCount, MAX_PATIENCE)
    const limit = toInt(LARGEST_SIDE_SHARE * this.graph.totalWeight)
    const initial = this.cost
    let best = initial
    this.tick = 0
    for (let k = 0; k < this.memberCount; k++) this.setGain(members[k], this.gainOf(members[k], to))
    for (let fruitless = 0; queue.size > 0 && fruitless < patience; fruitless++) {
      const v = queue.pop()
      if (this.weight[to] + this.graph.weight[v] > limit) break
      this.move(v, to)
      if (this.cost >= best) continue
      best = this.cost
      this.changes = 0
      fruitless = 0
    }
    // A vertex only ever goes from the far side to the separator, and from there to side `to`.
    while (this.changes > 0) {
      const v = this.journal[--this.changes]
      this.assign(v, this.side[v] === to ? SEPARATOR : to ^ 1)
    }
    queue.clear()
    let kept = 0
    for (let k = 0; k < this.memberCount; k++)
      if (this.side[members[k]] === SEPARATOR) members[kept++] = members[k]
    this.memberCount = kept
    return best < initial
  }

  private gainOf(v: Int, to: Int): Int {
    const adj = this.graph.adj
    const weight = this.graph.weight
    const side = this.side
    let gain = weight[v]
    for (let edge = this.graph.ptr[v], stop = this.graph.ptr[v + 1]; edge < stop; edge++) {
      const u = adj[edge]
      const isFar = ((side[u] ^ to ^ 1) - 1) >> 31
      gain -= weight[u] & isFar
    }
    return gain
  }

  private setGain(v: Int, gain: Int): void {
    this.gain[v] = gain
    this.queue.set(v, keyOfGain(gain, this.tick++))
  }

  /** Moves v from the separator to side `to`; its neighbours on the far side take its place. */
  private move(v: Int, to: Int): void {
    const adj = this.graph.adj
    this.journal[this.changes++] = v
    this.assign(v, to)
    for (let edge = this.graph.ptr[v], stop = this.graph.ptr[v + 1]; edge < stop; edge++) {
      if (this.side[adj[edge]] === (to ^ 1)) this.pullIn(adj[edge], to)
    }
  }

  /** Brings v from the far side into the separator, where it no longer costs its neighbours anything. */
  private pullIn(v: Int, to: Int): void {
    const graph = this.graph
    const adj = graph.adj
    this.journal[this.changes++] = v
    this.assign(v, SEPARATOR)
    this.members[this.memberCount++] = v
    for (let edge = graph.ptr[v], stop = graph.ptr[v + 1]; edge < stop; edge++) {
      const u = adj[edge]
      if (this.queue.has(u)) this.setGain(u, this.gain[u] + graph.weight[v])
    }
    this.setGain(v, this.gainOf(v, to))
  }

  // @inline
  private assign(v: Int, to: Int): void {
    this.weight[this.side[v]] -= this.graph.weight[v]
    this.weight[to] += this.graph.weight[v]
    this.side[v] = to
  }
}
