import { filledInts, type Int, type Ints, rawInts } from '../../base/portable.ts'
import { NONE, type WeightedGraph } from './graph.ts'

/**
 * The graph that elimination leaves, in no more room than the first (George and Liu 1981). An eliminated vertex
 * becomes an element, which lists the variables of the clique that it made. A variable lists its elements, and then
 * the variables that it meets otherwise.
 */
export class QuotientGraph {
  readonly size: Int
  /** The list of v is lists[start[v]..start[v] + length[v]). A vertex that is gone has length 0. */
  readonly lists: Ints
  readonly start: Ints
  readonly length: Ints
  /** How many of a variable's list are elements. */
  readonly elementCount: Ints
  /** The rows that a variable stands for, and 0 for any other vertex. */
  readonly weight: Ints
  /** Where the next element's list goes. */
  used: Int
  private readonly capacity: Int
  /** The vertices merged into each variable, as a ring. */
  private readonly nextMember: Ints

  constructor(graph: WeightedGraph) {
    const size = graph.size
    const edges = graph.ptr[size]
    const capacity = edges + (edges >> 1) + 2 * size
    const lists = rawInts(capacity)
    const adj = graph.adj
    for (let edge = 0; edge < edges; edge++) lists[edge] = adj[edge]
    this.size = size
    this.lists = lists
    this.start = rawInts(size)
    this.length = rawInts(size)
    this.elementCount = filledInts(size, 0)
    this.weight = rawInts(size)
    this.nextMember = rawInts(size)
    this.used = edges
    this.capacity = capacity
    for (let v = 0; v < size; v++) {
      this.start[v] = graph.ptr[v]
      this.length[v] = graph.ptr[v + 1] - graph.ptr[v]
      this.weight[v] = graph.weight[v]
      this.nextMember[v] = v
    }
  }

  /** Takes a variable out of the graph. Other lists drop it when they are next read. */
  remove(v: Int): void {
    this.weight[v] = 0
    this.length[v] = 0
  }

  /** Has `v` be eliminated together with `principal`. */
  merge(principal: Int, v: Int): void {
    const next = this.nextMember[principal]
    this.nextMember[principal] = this.nextMember[v]
    this.nextMember[v] = next
    this.remove(v)
  }

  /** Writes a variable and those merged into it to `order`, from `slot` in steps of `step`. Returns the next slot. */
  listMembers(principal: Int, order: Ints, slot: Int, step: Int): Int {
    let v = principal
    do {
      order[slot] = v
      slot += step
      v = this.nextMember[v]
    } while (v !== principal)
    return slot
  }

  /** Makes room for any element's list, if need be by closing the gaps between the lists. */
  reserve(): void {
    if (this.used + this.size <= this.capacity) return
    const lists = this.lists
    // Each list's first item changes places with its owner's name, negated so that a scan can tell it.
    for (let v = 0; v < this.size; v++) {
      if (this.length[v] === 0) continue
      const first = lists[this.start[v]]
      lists[this.start[v]] = NONE - v
      this.start[v] = first
    }
    let to = 0
    for (let from = 0, used = this.used; from < used;) {
      const v = NONE - lists[from++]
      if (v < 0) continue
      lists[to] = this.start[v]
      this.start[v] = to++
      for (const end = from + this.length[v] - 1; from < end; from++) lists[to++] = lists[from]
    }
    this.used = to
  }
}

/** Variables by degree, in doubly linked lists. */
export class DegreeLists {
  private readonly head: Ints
  private readonly next: Ints
  private readonly previous: Ints
  /** No list below this one holds anything. */
  private lowest: Int = 0

  constructor(size: Int, maxDegree: Int) {
    this.head = filledInts(maxDegree + 1, NONE)
    this.next = rawInts(size)
    this.previous = rawInts(size)
  }

  // @inline
  insert(v: Int, degree: Int): void {
    const first = this.head[degree]
    this.next[v] = first
    this.previous[v] = NONE
    if (first !== NONE) this.previous[first] = v
    this.head[degree] = v
    if (degree < this.lowest) this.lowest = degree
  }

  // @inline
  remove(v: Int, degree: Int): void {
    const next = this.next[v]
    const previous = this.previous[v]
    if (next !== NONE) this.previous[next] = previous
    if (previous !== NONE) this.next[previous] = next
    else this.head[degree] = next
  }

  /** Removes and returns a variable of least degree. There must be one. */
  pop(): Int {
    let degree = this.lowest
    while (this.head[degree] === NONE) degree++
    this.lowest = degree
    const v = this.head[degree]
    this.remove(v, degree)
    return v
  }
}
