import { CONSTANTS } from '../../kernels/abi.ts'
import { type Arena, ints, record, type Records, upload } from '../../kernels/arena.ts'
import type { Emit } from '../../kernels/batches.ts'
import { aggregate, instructionsOf, type Items, itemsOf, type StealingGraph } from './stealing-graph.ts'

/** Tasks that took this long on average are run singly: their counters cost little, and aggregates add false waits. */
const MIN_SINGLE_TASK_MS = 1e-3

/** In that average at most this many threads count as busy, since a narrow graph leaves the rest idle. */
const MAX_BUSY_THREADS = 8

/** The counters and deques of a graph in shared memory. */
export class StealingState {
  readonly tasks: number
  readonly record: Records<'Stealing'>
  readonly deques: Records<'Deque'>[]
  /** The arrays of the record that describe the graph. */
  readonly arrays: Record<
    'kernel' | 'operand' | 'succPtr' | 'succs' | 'aggregatePtr' | 'aggregateOf',
    Int32Array
  >
  private readonly shared: Records<'StealingRun'>
  private readonly pending: Int32Array
  private readonly single: Items
  private readonly aggregated: Items
  /** How long the last run took. The first runs its tasks singly, as any of them may be long. */
  private lastMs = Infinity

  constructor(
    arena: Arena,
    given: StealingGraph,
    threads: number,
    emitTask?: (task: number, emit: Emit) => void,
  ) {
    const { graph, kernel, operand } = instructionsOf(arena, given, emitTask)
    const { aggregates, aggregatePtr, aggregateOf } = aggregate(graph, kernel)
    const { succPtr, succs, single, aggregated } = itemsOf(arena, graph, aggregates, threads)
    this.tasks = graph.size
    this.arrays = {
      kernel,
      operand,
      succPtr,
      succs,
      aggregatePtr: upload(arena, aggregatePtr),
      aggregateOf: upload(arena, aggregateOf),
    }
    this.single = single
    this.aggregated = aggregated
    this.pending = ints(arena, graph.size + aggregates.size)
    this.shared = record(arena, 'StealingRun', {})
    // Each deque is a block of its own, so no two share a cache line.
    this.deques = Array.from({ length: threads }, (_, thread) =>
      record(arena, 'Deque', { thread, slots: ints(arena, CONSTANTS.DEQUE_SLOTS) }),
    )
    const addresses = Int32Array.from(this.deques, (deque) => deque.address())
    this.record = record(arena, 'Stealing', {
      tasks: graph.size,
      ...this.arrays,
      pending: this.pending,
      unfinished: ints(arena, aggregates.size),
      splitRuns: ints(arena, aggregates.size),
      threads,
      deques: upload(arena, addresses),
      state: this.shared.address(),
    })
  }

  /** Readies the counters and deques for a run. */
  reset(): void {
    const threads = this.deques.length
    const taskMs = (this.lastMs * Math.min(threads, MAX_BUSY_THREADS)) / this.tasks
    const isAggregated = threads === 1 || taskMs < MIN_SINGLE_TASK_MS
    const { first, inDegree, seeds, seedPtr } = isAggregated ? this.aggregated : this.single
    this.record.set({ isAggregated: Number(isAggregated) })
    this.pending.set(inDegree, first)
    this.shared.set({ isOver: 0, done: 0, idle: 0, signal: 0, overflow: 0 })
    this.deques.forEach((deque, thread) => {
      deque.set({ seeds, nextSeed: seedPtr[thread], seedEnd: seedPtr[thread + 1] })
      deque.set({ top: 0, bottom: 0, running: 0, interrupt: 0, done: 0, reported: 0 })
    })
  }

  /** Notes how long a run took, from which the next learns whether the tasks are tiny. */
  finished(ms: number): void {
    this.lastMs = ms
  }

  /** Has every thread leave after the node that it is running. */
  halt(): void {
    this.shared.set({ isOver: 1 })
    for (const deque of this.deques) deque.set({ interrupt: 1 })
  }

  /** The share of the tasks that this run has done. */
  get progress(): number {
    return this.deques.reduce((done, deque) => done + deque.get('done'), 0) / this.tasks
  }
}
