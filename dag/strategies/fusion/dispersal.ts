import { type Graph, type Lists, successorsOf } from '../../graph.ts'
import { MinHeap } from '../../../base/heap.ts'
import { lightest, sum } from './bins.ts'
import { Components } from './components.ts'
import type { Partitioning } from './partitioning.ts'
import { PartitionGraph } from './slack.ts'

/** ε of Alg. 1, for each node of the graph: w-partitions that differ by less are balanced. */
const TOLERANCE_PER_NODE = 0.001

/**
 * Merging and slack vertex assignment (Cheshmi et al. 2023, §3.2.2). A tail partition without slack stays
 * merged with its head. The others are dispersed to even out the s-partitions, a connected component at a time.
 */
export function disperseSlack(
  graph: Graph,
  paired: Partitioning,
  headSize: number,
  threads: number,
): Partitioning {
  const dispersal = new Dispersal(
    graph,
    new PartitionGraph(graph, paired, headSize, threads),
    paired,
    threads,
  )
  for (let stage = 0; stage < paired.stages; stage++) dispersal.balance(stage)
  return dispersal.finish()
}

class Dispersal {
  private readonly partitions: PartitionGraph
  private readonly threads: number
  private readonly tolerance: number
  private readonly result: Partitioning
  private readonly components: Components
  private readonly successors: Lists
  /** The cost of each w-partition so far. */
  private readonly loads: Float64Array
  /** The time that threads would idle before each s-partition, if all slack nodes stayed with their pairs. */
  private readonly idleBefore: Float64Array
  /** The cost not yet placed, by the last s-partition that can take it. */
  private readonly due: Float64Array
  /** For each slack partition, the position of its next node, and how many before it are not all placed. */
  private readonly cursor: Int32Array
  private readonly unmet: Int32Array
  /** Postponed partitions that can go to any w-partition, the most urgent first, and their cost. */
  private readonly pool: MinHeap
  private pooled = 0

  constructor(
    graph: Graph,
    partitions: PartitionGraph,
    { stages, stage, bin }: Partitioning,
    threads: number,
  ) {
    const { size, cost } = partitions.graph
    const { ptr, idx } = partitions.members
    this.partitions = partitions
    this.threads = threads
    this.tolerance = TOLERANCE_PER_NODE * graph.size
    this.result = { stages, stage: stage.slice(), bin: bin.slice() }
    this.components = new Components(graph, partitions.partitionOf)
    this.successors = successorsOf(partitions.graph)
    this.loads = new Float64Array(stages * threads)
    this.idleBefore = new Float64Array(stages + 1)
    this.due = new Float64Array(stages)
    this.cursor = ptr.slice()
    this.unmet = new Int32Array(size)
    this.pool = new MinHeap(partitions.latest.length)

    const work = new Float64Array(stages)
    for (let own = 0; own < size; own++) {
      work[partitions.stageOf(own)] += cost[own]
      if (partitions.hasSlack(own)) {
        for (let k = ptr[own]; k < ptr[own + 1]; k++) this.components.add(idx[k])
        for (const next of this.after(own)) this.unmet[next]++
        this.due[partitions.latest[own]] += cost[own]
      } else {
        this.loadOf(partitions.stageOf(own))[partitions.binOf(own)] += cost[own]
      }
    }
    for (let own = 0; own < stages; own++) {
      const idle = threads * Math.max(...this.loadOf(own)) - work[own]
      this.idleBefore[own + 1] = this.idleBefore[own] + Math.max(0, idle)
    }
  }

  /** Fills an s-partition, first from its own pairs and then from the pool. Those before it are filled. */
  balance(stage: number): void {
    const { partitions, pool } = this
    const load = this.loadOf(stage)
    const pairs = Array.from(load, (_, bin) => partitions.tail(stage, bin)).filter(
      (own) => partitions.hasSlack(own) && this.unmet[own] === 0,
    )
    for (const own of pairs) this.pooled += partitions.graph.cost[own]
    const completed: number[] = []
    // An s-partition that nothing holds in place is left empty, which saves its barrier.
    if (load.some((cost) => cost > 0) || pool.lowestKey === stage) {
      const level = this.levelFor(stage, pairs)
      for (const own of pairs) {
        this.pour(own, stage, partitions.binOf(own), level + this.tolerance, false)
        if (this.isPlaced(own)) completed.push(own)
      }
      this.drainPool(stage, Math.max(level, (sum(load) + this.due[stage]) / this.threads), completed)
    }
    for (const own of pairs) if (!this.isPlaced(own)) pool.set(own, this.partitions.latest[own])
    for (const own of completed) this.release(own, stage)
  }

  /** Each component follows its lowest node. */
  finish(): Partitioning {
    const { stage, bin } = this.result
    const { ptr, idx } = this.partitions.members
    for (let own = 0; own + 1 < ptr.length; own++) {
      if (!this.partitions.hasSlack(own)) continue
      for (let k = ptr[own]; k < ptr[own + 1]; k++) {
        const root = this.components.rootOf(idx[k])
        stage[idx[k]] = stage[root]
        bin[idx[k]] = bin[root]
      }
    }
    return this.result
  }

  /** The cost to fill each w-partition to: all that is at hand, less what later idle threads can take. */
  private levelFor(stage: number, pairs: readonly number[]): number {
    const load = this.loadOf(stage)
    const deadlines = pairs.map((own) => this.partitions.latest[own])
    const horizon = pairs.length > 0 ? Math.max(...deadlines) : this.result.stages - 1
    const kept = this.idleBefore[horizon + 1] - this.idleBefore[stage + 1]
    return Math.max(...load, (sum(load) + Math.max(this.due[stage], this.pooled - kept)) / this.threads)
  }

  private drainPool(stage: number, level: number, completed: number[]): void {
    const { pool, partitions } = this
    const load = this.loadOf(stage)
    for (let moved = true; moved && pool.size > 0;) {
      const isDue = pool.lowestKey === stage
      const brim = isDue ? level : level - this.tolerance
      const own = pool.pop()
      const [home, spare] = [partitions.binOf(own), lightest(load)]
      moved =
        (load[home] < brim && this.pour(own, stage, home, level, false)) ||
        ((isDue || load[spare] < brim) && this.pour(own, stage, spare, level, isDue))
      if (this.isPlaced(own)) completed.push(own)
      else pool.set(own, this.partitions.latest[own])
    }
  }

  /** Moves a partition's next components into a w-partition up to `level`, and tells whether any moved. */
  private pour(own: number, stage: number, bin: number, level: number, atLeastOne: boolean): boolean {
    const { components, cursor, loads, result } = this
    const { members, latest } = this.partitions
    const target = stage * this.threads + bin
    const [first, before] = [cursor[own], loads[target]]
    for (; cursor[own] < members.ptr[own + 1]; cursor[own]++) {
      const node = members.idx[cursor[own]]
      if (components.rootOf(node) !== node) continue
      if (loads[target] + components.cost[node] / 2 > level && !(atLeastOne && cursor[own] === first)) break
      loads[target] += components.cost[node]
      result.stage[node] = stage
      result.bin[node] = bin
    }
    this.pooled -= loads[target] - before
    this.due[latest[own]] -= loads[target] - before
    return cursor[own] > first
  }

  /** Pools the partitions that have missed their own s-partition, and waited for this one last. */
  private release(placed: number, stage: number): void {
    const { partitions } = this
    for (const next of this.after(placed)) {
      if (--this.unmet[next] > 0 || !partitions.hasSlack(next) || partitions.stageOf(next) > stage) continue
      this.pool.set(next, partitions.latest[next])
      this.pooled += partitions.graph.cost[next]
    }
  }

  private isPlaced(own: number): boolean {
    return this.cursor[own] === this.partitions.members.ptr[own + 1]
  }

  private after(own: number): Int32Array {
    return this.successors.idx.subarray(this.successors.ptr[own], this.successors.ptr[own + 1])
  }

  private loadOf(stage: number): Float64Array {
    return this.loads.subarray(stage * this.threads, (stage + 1) * this.threads)
  }
}
