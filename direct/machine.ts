/* What the direct solver runs on: its kernels, the memory of a runtime, and tasks for that runtime's threads. */
import { type Graph, totalCost } from '../dag/graph.ts'
import type { Program } from '../runtime/cpu/program.ts'
import { type Heap, Scope } from '../runtime/memory.ts'
import type { Handle, Kernels } from './kernels.ts'

/** In the order of the kernels' enum. */
const OPERATIONS = [
  'dissect',
  'factor',
  'substitute',
  'residual',
  'reflect',
  'project',
  'combine',
  'multiply',
] as const

/** Less work than this, in ns, is done before another thread would have woken. */
const MIN_PARALLEL_NS = 150_000

/** A computation on one thread pauses about this often, in ns. */
const STEP_NS = 2e6

/** The bytes of workspace that the records of a call take, beside its arrays. */
const RECORD_BYTES = 4096

/** A graph of tasks whose costs are in nanoseconds. */
export interface Tasks {
  readonly operation: (typeof OPERATIONS)[number]
  readonly graph: Graph
  /** Where its program for the executor is kept, once it has one. */
  readonly scope: Scope
  program?: Program
}

/**
 * A long computation. It yields nothing where it may be interrupted, as a `Resumable` does, and yields tasks to have
 * them run on the threads. With one thread it never does that.
 */
export type Job<T> = Generator<Tasks | void, T, void>

/** How far a factorisation has come. */
export interface FactorProgress {
  readonly phase: 'analyse' | 'factor'
  /** About how much of the phase is done, from 0 to 1. */
  readonly fraction: number
}

export class Machine {
  readonly heap: Heap
  readonly threads: number
  readonly kernels: Kernels
  /** The doubles in one scalar of these kernels: 2 if they are those for complex values. */
  readonly width: number
  /** The first argument of every task: the operation in hand, the address of its subject, and whether that is Hermitian. */
  readonly job: Int32Array
  /** How far the job in hand has come, if it is one that reports that. */
  progress?: FactorProgress

  constructor(heap: Heap, threads: number, kernels: Kernels, width = 1) {
    this.heap = heap
    this.threads = threads
    this.kernels = kernels
    this.width = width
    this.job = rawInts(new Scope(heap), 3).fill(0)
  }

  /** Has the kernels take the matrix in hand as Hermitian or not, until they are told otherwise. */
  setHermitian(isHermitian: boolean): void {
    this.job[2] = Number(isHermitian)
    this.kernels.setHermitian(isHermitian)
  }

  /** Room for some scalars, with anything in it. */
  scalars(scope: Scope, length: number): Float64Array {
    return rawReals(scope, this.width * length)
  }

  /** The scalars of an array from one on. */
  from(scalars: Float64Array, index: number): Float64Array {
    return scalars.subarray(this.width * index)
  }

  /** Has the kernels allocate from a new block of a scope, until another is opened. */
  openWorkspace(scope: Scope, bytes = 0): Handle<'Workspace'> {
    const block = rawBytes(scope, bytes + RECORD_BYTES)
    return this.kernels.openWorkspace(block, block.byteLength)
  }

  /** Calls kernels that need temporary arrays of so many bytes. */
  withWorkspace<T>(bytes: number, call: () => T): T {
    const scope = new Scope(this.heap)
    try {
      this.openWorkspace(scope, bytes)
      return call()
    } finally {
      scope.dispose()
    }
  }

  filledInts(scope: Scope, length: number, value: number): Int32Array {
    const array = rawInts(scope, length)
    this.kernels.fillInts(length, array, value)
    return array
  }

  /** Lends a scope for the length of a job. */
  *borrow<T>(use: (scope: Scope) => Job<T>): Job<T> {
    const scope = new Scope(this.heap)
    try {
      return yield* use(scope)
    } finally {
      scope.dispose()
    }
  }

  /** Runs the tasks of a graph on an object of the kernels. */
  *run(tasks: Tasks, subject: number): Job<void> {
    const { size, cost } = tasks.graph
    this.job[0] = OPERATIONS.indexOf(tasks.operation)
    this.job[1] = subject
    const total = totalCost(tasks.graph)
    if (this.threads > 1 && size > 1 && total >= MIN_PARALLEL_NS) return yield tasks
    for (let task = 0, done = 0, pause = STEP_NS; task < size; task++) {
      this.kernels.runTask(this.job, task, 0)
      done += cost[task]
      if (done < pause) continue
      pause = done + STEP_NS
      if (tasks.operation === 'factor') this.progress = { phase: 'factor', fraction: done / total }
      yield
    }
  }
}

/** Tasks that may run in any order. */
export function independentTasks(
  operation: Tasks['operation'],
  scope: Scope,
  count: number,
  ns: number,
): Tasks {
  const cost = new Float32Array(count).fill(ns)
  return {
    operation,
    scope,
    graph: { size: count, predPtr: new Int32Array(count + 1), preds: new Int32Array(0), cost },
  }
}

/* Arrays with anything in them. Pages that are never written cost nothing. */

export const rawInts = (scope: Scope, length: number): Int32Array =>
  scope.allocate<Int32Array>(Int32Array, length, false)

export const rawReals = (scope: Scope, length: number): Float64Array =>
  scope.allocate<Float64Array>(Float64Array, length, false)

export const rawBytes = (scope: Scope, bytes: number): Float64Array => rawReals(scope, Math.ceil(bytes / 8))

/** Copies integers into a scope. */
export function intsIn(scope: Scope, values: ArrayLike<number>): Int32Array {
  const array = rawInts(scope, values.length)
  array.set(values)
  return array
}

export function identityIn(scope: Scope, length: number): Int32Array {
  const order = rawInts(scope, length)
  for (let i = 0; i < length; i++) order[i] = i
  return order
}
