import { type KernelExports, OPS } from '../../kernels/abi.ts'
import { ints, record, type Records } from '../../kernels/arena.ts'
import type { CustomKernel } from '../../kernels/loop.ts'
import { instantiate, kernelModule } from '../../kernels/module.ts'
import { ExecutionError } from '../../matrix/errors.ts'
import { type Heap, Scope } from '../memory.ts'
import { Crowding } from './crowding.ts'
import { CustomKernels, KernelFailure } from './custom.ts'
import { canShareMemory, nextTurn, type Pool, startPool } from './host.ts'
import type { Program } from './program.ts'
import { IDLE, OFF_DUTY } from './shift.ts'

/**
 * Polls of a cell before a wait sleeps, about 1 ms. Linux may wake a worker on the caller's core, and is slow to
 * move a thread that ran in the last half millisecond, so with shorter spins the two take turns there.
 */
const SPINS = 3_000_000

/** The same with more threads than cores, where the thread that is awaited may need this very core. */
const CROWDED_SPINS = 1_000

/** The caller works alone for this long before it starts workers, which itself takes it about as long. */
const SOLO_MS = 10

interface Worker {
  readonly mailbox: Int32Array
  /** Resolves when its latest shift has ended. */
  shift?: Promise<void>
}

/** The calling thread, which is thread 0, and workers that start when a program first needs them. */
export class Team {
  readonly threads: number
  readonly exports: KernelExports
  private readonly heap: Heap
  private readonly control: Records<'Control'>
  /** Under this control, a wait that is not over returns at once. */
  private readonly impatient: Records<'Control'>
  private readonly crowding: Crowding
  private readonly workers: Worker[]
  private readonly custom: CustomKernels
  private readonly kernels = new Map<number, CustomKernel>()
  /** A program that does nothing, by which a new worker shows that it is ready. */
  private readonly rollCall: number
  private lastKernel = 0
  private soloMs = 0
  private stage: 'solo' | 'starting' | 'started' = 'solo'
  private pool?: Promise<Pool>
  private failure?: ExecutionError

  /** Where memory cannot be shared, the team is the caller alone. */
  static async create(heap: Heap, wanted: number, cores: number): Promise<Team> {
    const threads = canShareMemory() ? wanted : 1
    const custom = new CustomKernels(heap.memory)
    const exports = await instantiate(await kernelModule(), heap.memory, custom.call)
    return new Team(heap, exports, custom, threads, cores)
  }

  private constructor(
    heap: Heap,
    exports: KernelExports,
    custom: CustomKernels,
    threads: number,
    cores: number,
  ) {
    const arena = new Scope(heap)
    this.heap = heap
    this.exports = exports
    this.custom = custom
    this.threads = threads
    this.control = record(arena, 'Control', { spins: threads > cores ? CROWDED_SPINS : SPINS })
    this.impatient = record(arena, 'Control', { spins: 0 })
    this.rollCall = ints(arena, 1).fill(OPS.indexOf('end')).byteOffset
    this.crowding = new Crowding(threads, cores)
    this.workers = Array.from({ length: threads - 1 }, () => ({ mailbox: ints(arena, 1).fill(OFF_DUTY) }))
  }

  /** Starts the workers ahead of need, so that they load while the caller inspects. */
  async prepare(): Promise<void> {
    if (this.threads > 1) await this.ensurePool()
    if (this.stage === 'solo') this.stage = 'started'
  }

  /** Runs a program to its end. If it fails, no thread is still running it when this rejects. */
  async run(program: Program): Promise<void> {
    // A user's kernel may have its own reasons to take long, or to want a thread.
    if (!program.isElastic || program.entries.length < 2 || this.kernels.size > 0)
      return this.runTogether(program)
    if (this.stage !== 'started') return this.runEarly(program)
    const isAlone = this.crowding.prefersAlone(program)
    const start = performance.now()
    if (isAlone) this.runAlone(program)
    else await this.runTogether(program)
    this.crowding.record(program, isAlone, performance.now() - start)
  }

  /** Runs a program now if it needs no worker and no JavaScript, and says whether it has. It spares a promise. */
  runsAtOnce({ entries, syncs }: Program): boolean {
    if (syncs > 0 || this.kernels.size > 0 || entries.some((entry, thread) => thread > 0 && entry !== 0))
      return false
    if (entries[0]) this.exports.run(this.control.address(), entries[0])
    return true
  }

  /** A short job ends without a worker, and a longer one goes on while they load. */
  private async runEarly(program: Program): Promise<void> {
    const start = performance.now()
    this.runAlone(program)
    this.soloMs += performance.now() - start
    if (this.soloMs < SOLO_MS) return
    if (this.stage === 'solo') {
      this.stage = 'starting'
      for (const worker of this.workers) await this.callIn(worker, this.rollCall)
    }
    await nextTurn()
    if (this.failure || !this.isCallingRoll()) this.stage = 'started'
  }

  private isCallingRoll(): boolean {
    return this.workers.some(({ mailbox }) => Atomics.load(mailbox, 0) === this.rollCall)
  }

  /** The caller takes each thread's instructions in turn, as far as they go without waiting. */
  private runAlone({ entries, cells }: Program): void {
    const control = this.impatient.address()
    cells.fill(0)
    for (let places = entries; places.length > 0;)
      places = places.filter(Boolean).map((at) => this.exports.run(control, at))
  }

  private async runTogether({ entries, cells }: Program): Promise<void> {
    const { exports, workers } = this
    const control = this.control.address()
    if (this.failure) await this.disband()
    cells.fill(0)
    try {
      for (let thread = 1; thread < entries.length; thread++) {
        if (entries[thread] === 0) continue
        const { mailbox } = workers[thread - 1]
        this.stage = 'started'
        while (Atomics.load(mailbox, 0) === this.rollCall) await this.lookAround()
        if (Atomics.compareExchange(mailbox, 0, IDLE, entries[thread]) === IDLE)
          exports.wake(control, mailbox.byteOffset)
        else await this.callIn(workers[thread - 1], entries[thread])
      }
      let at = entries[0] ?? 0
      while (at !== 0 && (at = exports.run(control, at)) !== 0) await this.lookAround()
      for (let thread = 1; thread < entries.length; thread++) {
        const { mailbox } = workers[thread - 1]
        while (entries[thread] !== 0 && Atomics.load(mailbox, 0) === (entries[thread] | 0)) {
          if (!exports.waitWhile(control, mailbox.byteOffset, entries[thread])) await this.lookAround()
        }
      }
    } catch (error) {
      await this.disband()
      throw error instanceof KernelFailure ? kernelError(error) : error
    }
  }

  /** Loads a JavaScript kernel here, and has each worker load it before its next run. Returns its id. */
  async load(kernel: CustomKernel): Promise<number> {
    const id = ++this.lastKernel
    await this.custom.keep(new Map([...this.kernels, [id, kernel]]))
    this.kernels.set(id, kernel)
    this.endShifts()
    return id
  }

  unload(id: number): void {
    this.kernels.delete(id)
  }

  /** Stops every worker, wherever it is. The next program that needs them starts new ones. */
  async disband(): Promise<void> {
    const pool = await this.pool?.catch(() => undefined)
    this.pool = undefined
    this.endShifts()
    await pool?.terminate()
    for (const worker of this.workers) {
      worker.mailbox[0] = OFF_DUTY
      worker.shift = undefined
    }
    this.control.set({ sleepers: 0 })
    this.failure = undefined
  }

  private endShifts(): void {
    for (const { mailbox } of this.workers) {
      Atomics.store(mailbox, 0, OFF_DUTY)
      this.exports.wake(this.control.address(), mailbox.byteOffset)
    }
  }

  private ensurePool(): Promise<Pool> {
    return (this.pool ??= startPool(this.workers.length, (cause) => (this.failure ??= workerError(cause))))
  }

  /** Starts a shift whose first program is `entry`. */
  private async callIn(worker: Worker, entry: number): Promise<void> {
    const started = this.ensurePool()
    const [pool, module] = await Promise.all([started, kernelModule()])
    // A pool that has not heard of the end of the last shift would hold the next one back.
    while (worker.shift) await this.lookAround()
    const { mailbox } = worker
    Atomics.store(mailbox, 0, entry)
    const end = (failure?: ExecutionError): void => {
      if (this.pool !== started) return
      this.failure ??= failure
      worker.shift = undefined
    }
    worker.shift = pool
      .serve({
        module,
        memory: this.heap.memory,
        control: this.control.address(),
        mailbox,
        kernels: this.kernels,
      })
      .then(
        (report) => end(report && kernelError(report)),
        (cause) => end(workerError(cause)),
      )
  }

  /** A dead worker can be heard of only through the event loop. */
  private async lookAround(): Promise<void> {
    await nextTurn()
    if (this.failure) throw this.failure
  }
}

function kernelError({ node, error }: KernelFailure): ExecutionError {
  const message = `The kernel threw at node ${node}: ${messageOf(error)}`
  return new ExecutionError('KERNEL_FAILED', message, { nodes: [node] }, { cause: error })
}

function workerError(cause: unknown): ExecutionError {
  const message = `A worker thread failed (${messageOf(cause)}). The next run starts a new one.`
  return new ExecutionError('WORKER_FAILED', message, {}, { cause })
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
