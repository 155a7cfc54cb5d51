import type { Graph, Lists } from '../../dag/graph.ts'
import { forEachFineEdge, type Schedule } from '../../dag/schedule.ts'
import { CONSTANTS, type Op, OPS } from '../../kernels/abi.ts'
import { type Arena, ints, upload } from '../../kernels/arena.ts'
import type { Emit, Kernel } from '../../kernels/batches.ts'
import { cached } from '../../base/cached.ts'
import type { StealingState } from './stealing-state.ts'

/** One counter to a pair of cache lines, or the threads slow each other. */
const COUNTER_WORDS = 32

const OPCODES = Object.fromEntries(OPS.map((op, code) => [op, code])) as Record<Op, number>

/** What a team runs: instructions for each thread, and the cells through which they wait for each other. */
export interface Program {
  /** The address of each thread's first instruction, or 0 if it has none. */
  readonly entries: readonly number[]
  /** Zeroed before each run. */
  readonly cells: Int32Array
  /** How many waits a run performs. */
  readonly syncs: number
  /** The caller may run it alone, on a crowded machine or before the workers start. A strategy that the user named runs as named. */
  readonly isElastic?: boolean
  /** Present if the threads share its tasks by work stealing. */
  readonly stealing?: StealingState
}

/** How the tasks of a schedule wait for each other. */
export interface Synchronisation {
  readonly threads: number
  readonly owner: Int32Array
  readonly waits: Lists
  /** Nodes that have a cell of their own: a ready flag (pull) or a count of what they await (push). */
  readonly nodes: number
  /** For each task, the cells that it raises when it ends. */
  readonly arrivals: Map<number, number[]>
  /** For each task, the cells that it awaits, and their values. */
  readonly targets: Map<number, Map<number, number>>
}

export function synchronisationOf(graph: Graph, schedule: Schedule): Synchronisation {
  const { threads, tasks, waits, fine } = schedule
  const arrivals = new Map<number, number[]>()
  const targets = new Map<number, Map<number, number>>()
  const isPull = fine === 'pull'
  const flagged = new Uint8Array(isPull ? graph.size : 0)
  forEachFineEdge(graph, schedule, (from, to, fromTask, toTask) => {
    const node = isPull ? from : to
    const awaited = cached(targets, toTask, () => new Map<number, number>())
    awaited.set(node, isPull ? 1 : (awaited.get(node) ?? 0) + 1)
    if (isPull && flagged[node]) return
    if (isPull) flagged[node] = 1
    cached(arrivals, fromTask, () => []).push(node)
  })
  const copied = { ptr: waits.ptr.slice(), idx: waits.idx.slice() }
  return {
    threads,
    owner: tasks.owner.slice(),
    waits: copied,
    nodes: fine ? graph.size : 0,
    arrivals,
    targets,
  }
}

/** Puts the waits around each task's instructions. A thread's counter rises after each task that is awaited. */
export function assemble(
  arena: Arena,
  sync: Synchronisation,
  emitTask: (task: number, emit: Emit) => void,
): Program {
  const { threads, owner, waits, nodes, arrivals, targets } = sync
  const cells = ints(arena, threads * COUNTER_WORDS + nodes)
  const counter = (thread: number): number => cells.byteOffset + 4 * thread * COUNTER_WORDS
  const cell = (node: number): number => counter(threads) + 4 * node

  // First a mark on each task that is waited for, and once it is emitted, what its counter then reads.
  const count = new Int32Array(owner.length)
  for (const awaited of waits.idx) count[awaited] = 1
  const posted = new Int32Array(threads)
  const lanes = Array.from({ length: threads }, () => new Lane())
  let syncs = waits.idx.length
  for (let task = 0; task < owner.length; task++) {
    const { emit } = lanes[owner[task]]
    for (let k = waits.ptr[task]; k < waits.ptr[task + 1]; k++) {
      emit('wait', counter(owner[waits.idx[k]]), count[waits.idx[k]])
    }
    targets.get(task)?.forEach((target, node) => emit('wait', cell(node), target))
    syncs += targets.get(task)?.size ?? 0
    emitTask(task, emit)
    arrivals.get(task)?.forEach((node) => emit('post', cell(node), 0))
    if (count[task] === 0) continue
    count[task] = ++posted[owner[task]]
    emit('post', counter(owner[task]), 0)
  }
  return { entries: lanes.map((lane) => lane.finish(arena)), cells, syncs }
}

/** The program in which each batch runs some kernels on its thread, and nothing waits. */
export function independently(
  arena: Arena,
  thread: Int32Array | number[],
  kernels: readonly Kernel[],
): Program {
  const lanes: Lane[] = []
  thread.forEach((own, batch) => kernels.forEach((kernel) => kernel(batch, (lanes[own] ??= new Lane()).emit)))
  return {
    entries: Array.from(lanes, (lane) => lane?.finish(arena) ?? 0),
    cells: ints(arena, 0),
    syncs: 0,
    isElastic: true,
  }
}

/** The instructions of one thread, as they are written. */
class Lane {
  private words = new Uint32Array(64 * CONSTANTS.INSTRUCTION_WORDS)
  private length = 0

  readonly emit: Emit = (op, first, second) => {
    if (this.length === this.words.length) {
      const full = this.words
      this.words = new Uint32Array(2 * full.length)
      this.words.set(full)
    }
    this.words[this.length] = OPCODES[op]
    this.words[this.length + 1] = first
    this.words[this.length + 2] = second
    this.length += CONSTANTS.INSTRUCTION_WORDS
  }

  finish(arena: Arena): number {
    if (this.length === 0) return 0
    this.emit('end', 0, 0)
    return upload(arena, this.words.subarray(0, this.length)).byteOffset
  }
}
