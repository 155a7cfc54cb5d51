/* Runs the passes of set-up as WebAssembly. The caller does them itself, and any worker that is free takes ranges from it. */
import { ExecutionError } from '../../base/errors.ts'
import {
  MAX_RANGES,
  type Pass,
  type PassArgument,
  type PassRunner,
  type Ranges,
  TOTALS,
} from '../../base/passes.ts'
import type { ScratchArray } from '../../base/scratch.ts'
import type { KernelExports } from '../../kernels/abi.ts'
import { ints, reals, record, type Records, upload } from '../../kernels/arena.ts'
import * as compiled from '../../kernels/passes/index.ts'
import { type Heap, Scope } from '../memory.ts'

/** The build numbers the passes in the order of their names. */
const NUMBERS = new Map<Pass, number>(
  Object.entries(compiled)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, pass], number) => [pass, number]),
)

const MAX_ARGUMENTS = 32

/** An array outside the runtime's memory is copied there and back if it is no longer than this, or than a share of the longest inside. */
const COPIED = { length: 1024, share: 1 / 8 }

/** The arrays of a pass with fewer ranges than this are taken to be in the cache. */
const MIN_FETCHED_RANGES = 8

/** A range takes milliseconds. A worker that has held one for this long is dead. */
const MAX_WAIT_MS = 60_000

export class CompiledPasses implements PassRunner {
  readonly threads: number
  /** The record that a worker's `help` instruction reads. */
  readonly job: Records<'PassJob'>
  private readonly heap: Heap
  private readonly exports: KernelExports
  private readonly control: Records<'Control'>
  private readonly callWorkers: () => void
  private readonly args: Float64Array
  private readonly totals: Float64Array
  private readonly streams: Int32Array

  /** `callWorkers` sends the workers that are free to `job`, and does not wait for them. */
  constructor(
    heap: Heap,
    exports: KernelExports,
    control: Records<'Control'>,
    threads: number,
    callWorkers: () => void,
  ) {
    const arena = new Scope(heap)
    this.heap = heap
    this.exports = exports
    this.control = control
    this.threads = threads
    this.callWorkers = callWorkers
    this.args = reals(arena, MAX_ARGUMENTS)
    this.totals = reals(arena, TOTALS * MAX_RANGES)
    this.streams = ints(arena, 3 * MAX_ARGUMENTS)
    this.job = record(arena, 'PassJob', { streams: this.streams, args: this.args, totals: this.totals })
  }

  run(pass: Pass, args: readonly PassArgument[]): number | undefined {
    return this.withArguments(pass, args, (number) => this.exports.callPass(number, this.args.byteOffset))
  }

  runRanges(pass: Pass, cut: Ranges, args: readonly PassArgument[]): Float64Array | undefined {
    return this.withArguments(pass, args, (number) => {
      const [{ exports, control, job }, { count, ranges }] = [this, cut]
      const totals = this.totals.subarray(0, TOTALS * ranges).fill(0)
      job.set({
        pass: number,
        count,
        ranges,
        done: 0,
        rowPtr: cut.rowPtr,
        streamCount: this.listStreams(cut, args),
      })
      exports.offer(job.address())
      if (ranges > 1) this.callWorkers()
      for (let deadline = Infinity; !exports.finishJob(control.address(), job.address());) {
        deadline = Math.min(deadline, performance.now() + MAX_WAIT_MS)
        if (performance.now() > deadline)
          throw new ExecutionError('WORKER_FAILED', 'A worker thread stopped in the middle of a set-up.')
      }
      return totals.slice()
    })
  }

  /** Lists the arrays that have an element for each item or each entry, and returns their count. */
  private listStreams({ count, ranges, rowPtr }: Ranges, args: readonly PassArgument[]): number {
    if (ranges < MIN_FETCHED_RANGES) return 0
    let listed = 0
    for (const arg of new Set(args)) {
      if (typeof arg === 'number' || !this.heap.holds(arg)) continue
      const entries = arg.length === rowPtr?.[count] && this.heap.holds(rowPtr) ? arg.length : 0
      if (entries > 0 || arg.length === count || arg.length === count + 1)
        this.streams.set([arg.byteOffset, arg.BYTES_PER_ELEMENT, entries], 3 * listed++)
    }
    return listed
  }

  /** Calls `action` while `this.args` holds the arguments, unless their arrays are too far from here. */
  private withArguments<T>(
    pass: Pass,
    args: readonly PassArgument[],
    action: (number: number) => T,
  ): T | undefined {
    const { heap } = this
    const number = NUMBERS.get(pass)
    if (number === undefined) return undefined
    let held = 0
    for (; held < args.length; held++) {
      const arg = args[held]
      if (typeof arg !== 'number' && (arg.byteOffset === 0 || !heap.holds(arg))) break
      this.args[held] = typeof arg === 'number' ? arg : arg.byteOffset
    }
    return held === args.length ? action(number) : this.withCopies(args, () => action(number))
  }

  private withCopies<T>(args: readonly PassArgument[], action: () => T): T | undefined {
    const { heap } = this
    const arrays = args.filter((arg) => typeof arg !== 'number')
    const longest = Math.max(...arrays.map((array) => (heap.holds(array) ? array.length : 0)))
    const outside = new Set(arrays.filter((array) => !heap.holds(array)))
    if ([...outside].some(({ length }) => length > Math.max(COPIED.length, COPIED.share * longest)))
      return undefined
    const scope = new Scope(heap)
    try {
      const copies = new Map<ScratchArray, ScratchArray>(
        [...outside].map((array) => [array, upload(scope, array)]),
      )
      args.forEach(
        (arg, k) => (this.args[k] = typeof arg === 'number' ? arg : (copies.get(arg) ?? arg).byteOffset),
      )
      const result = action()
      for (const [array, copy] of copies) array.set(copy)
      return result
    } finally {
      scope.dispose()
    }
  }
}
