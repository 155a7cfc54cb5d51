import {
  filledInts,
  type Int,
  type Ints,
  larger,
  rawInts,
  type Real,
  smaller,
  sqrt,
  toInt,
  toReal,
} from '../../base/portable.ts'
import { NONE, type WeightedGraph } from './graph.ts'
import { DegreeLists, QuotientGraph } from './quotient-graph.ts'

/** A vertex with more than this many times √n neighbours is dense, and goes last without being looked at. */
const DENSE_FACTOR = 10.0
/**
 * A mesh is ordered in about ten reads for each vertex and edge. A graph that takes more than this many has hubs,
 * whose long lists are read at every step, and from then on the variables that cost most go last.
 */
const READS_BEFORE_POSTPONING = 40.0
/** Those are the ones whose lists have cost this many times the mean length of a list. */
const COSTLY_READS = 80
/** Stamps start again before they could overflow. */
const MAX_STAMP = 1 << 30
/** The stamp of an element that another has absorbed. */
const ABSORBED = 0

/**
 * Approximate minimum degree (Amestoy, Davis and Duff 1996), in time about linear in the graph. Only the vertices
 * below `count` are ordered: the rest are a halo that counts in their degrees (Pellegrini, Roman and Amestoy 2000).
 */
export class MinimumDegree {
  /** Items of lists read so far. */
  reads: Real = 0
  private readonly graph: QuotientGraph
  private readonly queue: DegreeLists
  private readonly count: Int
  /** Pivots fill it from the front, and postponed variables from the back. */
  private readonly order: Ints
  private front: Int = 0
  private back: Int
  /** Of a variable, a bound on the weight of its neighbours; of an element, the weight of its variables. */
  private readonly degree: Ints
  /** During a step, stamp[e] - now is the weight of element e's variables outside the pivot's element. */
  private readonly stamp: Ints
  private now: Int = 2
  private heaviestElement: Int = 0
  private remainingWeight: Int
  /** The variables of the pivot's element, chained by a hash of their lists. */
  private readonly bucket: Ints
  private readonly nextInBucket: Ints
  private readonly hash: Ints
  private readonly hashMask: Int
  private readonly readsOf: Ints
  private readonly readAllowance: Real
  private readonly costlyReads: Int

  constructor(graph: WeightedGraph, count: Int, order: Ints) {
    const size = graph.size
    const items = toReal(graph.ptr[size] + size)
    let buckets = 1
    while (2 * buckets <= size) buckets *= 2
    this.graph = new QuotientGraph(graph)
    this.queue = new DegreeLists(size, graph.totalWeight)
    this.count = count
    this.order = order
    this.back = count - 1
    this.degree = rawInts(size)
    this.stamp = filledInts(size, 1)
    this.remainingWeight = graph.totalWeight
    this.bucket = filledInts(buckets, NONE)
    this.nextInBucket = rawInts(size)
    this.hash = rawInts(size)
    this.hashMask = buckets - 1
    this.readsOf = filledInts(size, 0)
    this.readAllowance = READS_BEFORE_POSTPONING * items
    this.costlyReads = COSTLY_READS * toInt(1 + items / (size + 1))
    this.enqueueAll(graph)
  }

  /** Goes on for about this many reads, and says whether the ordering is complete. */
  advance(reads: Real): boolean {
    const stop = this.reads + reads
    while (this.front <= this.back && this.reads < stop) this.eliminate(this.queue.pop())
    return this.front > this.back
  }

  private enqueueAll(given: WeightedGraph): void {
    const ptr = given.ptr
    const adj = given.adj
    const weight = this.graph.weight
    const dense = toInt(DENSE_FACTOR * sqrt(given.size))
    for (let v = this.count - 1; v >= 0; v--) if (ptr[v + 1] - ptr[v] > dense) this.postpone(v)
    for (let v = 0; v < given.size; v++) {
      if (weight[v] === 0) continue
      let degree = 0
      for (let edge = ptr[v], stop = ptr[v + 1]; edge < stop; edge++) degree += weight[adj[edge]]
      this.degree[v] = degree
      if (v < this.count) this.queue.insert(v, degree)
    }
  }

  private postpone(v: Int): void {
    if (v < this.count) this.back = this.graph.listMembers(v, this.order, this.back, -1)
    this.graph.remove(v)
  }

  private eliminate(pivot: Int): void {
    this.remainingWeight -= this.graph.weight[pivot]
    this.graph.weight[pivot] = 0
    this.formElement(pivot)
    this.measureElements(pivot)
    this.updateVariables(pivot)
    this.heaviestElement = larger(this.heaviestElement, this.degree[pivot])
    this.now += this.heaviestElement + 1
    this.mergeIndistinguishable(pivot)
    this.requeue(pivot)
    this.front = this.graph.listMembers(pivot, this.order, this.front, 1)
    if (this.now < MAX_STAMP) return
    for (let v = 0; v < this.graph.size; v++) if (this.stamp[v] !== ABSORBED) this.stamp[v] = 1
    this.now = 2
  }

  /** Lists the pivot's neighbours, absorbing its elements. Their weights are negated until the step ends. */
  private formElement(pivot: Int): void {
    const graph = this.graph
    const elements = graph.elementCount[pivot]
    if (elements > 0) graph.reserve()
    const lists = graph.lists
    const weight = graph.weight
    const own = graph.start[pivot]
    const first = elements > 0 ? graph.used : own
    let end = first
    let total = 0
    for (let k = 0; k <= elements; k++) {
      const source = k < elements ? lists[own + k] : pivot
      const stop = graph.start[source] + graph.length[source]
      for (let item = k < elements ? graph.start[source] : own + elements; item < stop; item++) {
        const v = lists[item]
        const rows = weight[v]
        if (rows <= 0) continue
        total += rows
        weight[v] = -rows
        lists[end++] = v
        if (v < this.count) this.queue.remove(v, this.degree[v])
      }
      if (k < elements) this.absorb(source)
    }
    graph.start[pivot] = first
    graph.length[pivot] = end - first
    if (elements > 0) graph.used = end
    this.degree[pivot] = total
  }

  // @inline
  private absorb(element: Int): void {
    this.stamp[element] = ABSORBED
    this.graph.length[element] = 0
  }

  /** Stamps each element that meets the pivot's with the weight of its variables outside. */
  private measureElements(pivot: Int): void {
    const graph = this.graph
    const lists = graph.lists
    const stamp = this.stamp
    const degree = this.degree
    const now = this.now
    for (let k = graph.start[pivot], end = k + graph.length[pivot]; k < end; k++) {
      const v = lists[k]
      const rows = -graph.weight[v]
      for (let item = graph.start[v], stop = item + graph.elementCount[v]; item < stop; item++) {
        const element = lists[item]
        const seen = stamp[element]
        if (seen !== ABSORBED) stamp[element] = (seen >= now ? seen : degree[element] + now) - rows
      }
    }
  }

  /** Prunes the list of each variable of the pivot's element, and bounds its degree outside that element. */
  private updateVariables(pivot: Int): void {
    const graph = this.graph
    const lists = graph.lists
    const weight = graph.weight
    const stamp = this.stamp
    const now = this.now
    let reads = 1
    for (let k = graph.start[pivot], end = k + graph.length[pivot]; k < end; k++) {
      const v = lists[k]
      const first = graph.start[v]
      const length = graph.length[v]
      let item = first
      let kept = first
      let degree = 0
      let hash = 0
      for (const stop = first + graph.elementCount[v]; item < stop; item++) {
        const element = lists[item]
        const outside = stamp[element] - now
        if (outside > 0) {
          degree = smaller(degree + outside, MAX_STAMP)
          hash = (hash + element) | 0
          lists[kept++] = element
        } else this.absorb(element)
      }
      const firstVariable = kept
      for (const stop = first + length; item < stop; item++) {
        const u = lists[item]
        if (weight[u] <= 0) continue
        degree += weight[u]
        hash = (hash + u) | 0
        lists[kept++] = u
      }
      reads += length
      this.readsOf[v] = smaller(this.readsOf[v] + length, MAX_STAMP)
      if (kept === first && v < this.count) {
        // Mass elimination: v meets nothing but the pivot's element, so it can follow the pivot without fill.
        this.degree[pivot] += weight[v]
        this.remainingWeight += weight[v]
        graph.merge(pivot, v)
        continue
      }
      // The list has lost the pivot or one of its elements, which leaves room for the new element in front.
      lists[kept] = lists[firstVariable]
      lists[firstVariable] = lists[first]
      lists[first] = pivot
      graph.length[v] = kept + 1 - first
      graph.elementCount[v] = firstVariable + 1 - first
      this.degree[v] = smaller(this.degree[v], degree)
      hash &= this.hashMask
      this.hash[v] = hash
      this.nextInBucket[v] = this.bucket[hash]
      this.bucket[hash] = v
    }
    this.reads += reads
  }

  /** Merges the variables of the pivot's element that have the same list. */
  private mergeIndistinguishable(pivot: Int): void {
    const graph = this.graph
    const lists = graph.lists
    const weight = graph.weight
    const next = this.nextInBucket
    for (let k = graph.start[pivot], end = k + graph.length[pivot]; k < end; k++) {
      if (weight[lists[k]] === 0) continue
      const hash = this.hash[lists[k]]
      let v = this.bucket[hash]
      this.bucket[hash] = NONE
      for (; v !== NONE && next[v] !== NONE; v = next[v]) {
        const now = this.now++
        const first = graph.start[v]
        for (let item = first + 1; item < first + graph.length[v]; item++) this.stamp[lists[item]] = now
        for (let before = v, u = next[v]; u !== NONE; u = next[u]) {
          if (this.hasStampedList(u, v, now)) {
            weight[v] += weight[u]
            graph.merge(v, u)
            next[before] = next[u]
          } else before = u
        }
      }
    }
  }

  /** Whether u may join v, whose list bears the stamp `now`. */
  private hasStampedList(u: Int, v: Int, now: Int): boolean {
    const graph = this.graph
    const isInHalo = u >= this.count
    if (graph.length[u] !== graph.length[v] || isInHalo !== v >= this.count) return false
    for (let item = graph.start[u] + 1, stop = graph.start[u] + graph.length[u]; item < stop; item++) {
      if (this.stamp[graph.lists[item]] !== now) return false
    }
    return true
  }

  /** Gives the variables of the pivot's element their weights back and their new degrees. */
  private requeue(pivot: Int): void {
    const graph = this.graph
    const lists = graph.lists
    const first = graph.start[pivot]
    const elementWeight = this.degree[pivot]
    const mostReads = this.reads > this.readAllowance ? this.costlyReads : MAX_STAMP
    let kept = first
    for (let k = first, end = first + graph.length[pivot]; k < end; k++) {
      const v = lists[k]
      const rows = -graph.weight[v]
      if (rows === 0) continue
      if (this.readsOf[v] > mostReads) {
        this.postpone(v)
        continue
      }
      const degree = smaller(this.degree[v] + elementWeight, this.remainingWeight) - rows
      graph.weight[v] = rows
      this.degree[v] = degree
      if (v < this.count) this.queue.insert(v, degree)
      lists[kept++] = v
    }
    graph.length[pivot] = kept - first
  }
}
