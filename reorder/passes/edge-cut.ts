import { MinHeap } from '../../base/heap.ts'
import { filledInts, type Int, type Ints, larger, rawInts, sqrt, toInt } from '../../base/portable.ts'
import type { Level } from './coarsening.ts'
import { keyOfGain } from './gain.ts'
import type { WeightedGraph } from './graph.ts'

/** Refinement passes on one level. Later ones rarely find anything. */
const MAX_PASSES = 8
/** A pass gives up after this many times √n moves without a better cut. More climbs out of deeper minima. */
const PATIENCE_FACTOR = 2.0

/** A division of a graph's vertices into sides 0 and 1, improved in place. */
export class EdgeCut {
  readonly side: Ints
  /** The weight of the edges between the sides. */
  cost: Int = 0
  private readonly graph: WeightedGraph
  private readonly edgeWeight: Ints
  /** How much more weight each side may take; negative when it is over its limit. */
  private readonly room: Ints
  /** The weight of each vertex's edges to the other side, and to its own. */
  private readonly external: Ints
  private readonly internal: Ints
  /** The vertices that may leave each side in this pass. */
  private readonly leaving0: MinHeap
  private readonly leaving1: MinHeap
  private readonly movedInPass: Ints
  private readonly sinceBest: Ints
  private pass: Int = 0
  private tick: Int = 0

  /** The limits are the most that sides 0 and 1 may weigh. */
  constructor(level: Level, side: Ints, limit0: Int, limit1: Int) {
    const graph = level.graph
    const size = graph.size
    this.graph = graph
    this.edgeWeight = level.edgeWeight
    this.side = side
    this.room = rawInts(2)
    this.external = filledInts(size, 0)
    this.internal = filledInts(size, 0)
    this.leaving0 = new MinHeap(size)
    this.leaving1 = new MinHeap(size)
    this.movedInPass = filledInts(size, 0)
    this.sinceBest = rawInts(size)
    this.room[0] = limit0
    this.room[1] = limit1
    for (let v = 0; v < size; v++) {
      this.room[side[v]] -= graph.weight[v]
      for (let edge = graph.ptr[v]; edge < graph.ptr[v + 1]; edge++) {
        if (side[graph.adj[edge]] === side[v]) this.internal[v] += level.edgeWeight[edge]
        else this.external[v] += level.edgeWeight[edge]
      }
      if (side[v] === 0) this.cost += this.external[v]
    }
  }

  /** The weight by which a side is over its limit. */
  get excess(): Int {
    return larger(0, larger(-this.room[0], -this.room[1]))
  }

  /** Greedy graph growing: starts side 1 afresh from `seed`, adding the cheapest neighbour until balanced. */
  grow(seed: Int): void {
    const size = this.graph.size
    for (let v = 0; v < size; v++) if (this.side[v] === 1) this.flip(v)
    this.startPass()
    this.enqueue(seed)
    for (let unreached = 0; this.room[1] > this.room[0] && unreached < size;) {
      if (this.leaving0.size > 0) this.move(this.leaving0.pop())
      else this.enqueue(unreached++)
    }
  }

  /** Boundary refinement (Fiduccia and Mattheyses 1982): restores balance first, then lowers the cost. */
  refine(): void {
    for (let pass = 0; pass < MAX_PASSES; pass++) if (!this.improve()) return
  }

  /** Moves vertices off the fuller side, each once and best first, and keeps the best prefix of the moves. */
  private improve(): boolean {
    const size = this.graph.size
    const patience = toInt(PATIENCE_FACTOR * sqrt(size)) + 1
    let moves = 0
    let bestCost = this.cost
    let bestExcess = this.excess
    let improved = false
    this.startPass()
    for (let v = 0; v < size; v++) if (this.external[v] > 0) this.enqueue(v)
    while (moves < patience) {
      const from = this.room[0] < this.room[1] ? 0 : 1
      const queue = this.leaving(from)
      // An overweight side can run out of boundary when the graph is disconnected.
      if (queue.size === 0 && this.excess > 0) {
        for (let v = 0; v < size; v++) if (this.side[v] === from) this.enqueue(v)
      }
      if (queue.size === 0) break
      const v = queue.pop()
      this.move(v)
      this.sinceBest[moves++] = v
      if (this.excess < bestExcess || (this.excess === bestExcess && this.cost < bestCost)) {
        bestCost = this.cost
        bestExcess = this.excess
        moves = 0
        improved = true
      }
    }
    for (let k = 0; k < moves; k++) this.flip(this.sinceBest[k])
    return improved
  }

  /** Flips v for the rest of the pass, and queues its neighbours with their new gains. */
  private move(v: Int): void {
    const graph = this.graph
    this.flip(v)
    this.movedInPass[v] = this.pass
    for (let edge = graph.ptr[v]; edge < graph.ptr[v + 1]; edge++) this.enqueue(graph.adj[edge])
  }

  private flip(v: Int): void {
    const graph = this.graph
    const side = this.side
    const external = this.external
    const internal = this.internal
    const gain = external[v] - internal[v]
    this.cost -= gain
    external[v] -= gain
    internal[v] += gain
    this.room[side[v]] += graph.weight[v]
    side[v] ^= 1
    this.room[side[v]] -= graph.weight[v]
    for (let edge = graph.ptr[v], stop = graph.ptr[v + 1]; edge < stop; edge++) {
      const u = graph.adj[edge]
      const joined = (1 - 2 * (side[u] ^ side[v])) * this.edgeWeight[edge]
      internal[u] += joined
      external[u] -= joined
    }
  }

  private leaving(side: Int): MinHeap {
    return side === 0 ? this.leaving0 : this.leaving1
  }

  private enqueue(v: Int): void {
    if (this.movedInPass[v] === this.pass) return
    this.leaving(this.side[v]).set(v, keyOfGain(this.external[v] - this.internal[v], this.tick++))
  }

  private startPass(): void {
    this.pass++
    this.tick = 0
    this.leaving0.clear()
    this.leaving1.clear()
  }
}
