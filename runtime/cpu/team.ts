import { CONSTANTS, type KernelExports, OPS } from '../../kernels/abi.ts'
import { record, type Records, upload } from '../../kernels/arena.ts'
import type { CustomKernel } from '../../kernels/loop.ts'
import { instantiate, kernelModule } from '../../kernels/module.ts'
import { type Heap, Scope } from '../memory.ts'
import type { Pacer } from '../pacer.ts'
import { CompiledPasses } from './passes.ts'
import { WorkerPool, kernelError } from './worker-pool.ts'
import { ContentionMonitor } from './contention.ts'
import { CustomKernels, KernelFailure } from './custom.ts'
import { canUseWorkers, nextTurn } from './host.ts'
import type { Program } from './program.ts'

/**
 * Polls of a cell before a wait sleeps, about 1 ms. Linux may wake a worker on the caller's core, and is slow to
 * move a thread that ran in the last half millisecond, so with shorter spins the two take turns there.
 */
const SPINS = 3_000_000

/** The same with more threads than cores, where the thread that is awaited may need this very core. */
const CROWDED_SPINS = 1_000

/**
 * The most waits that skip their spin after spins have run out, over the square of the threads. With more threads the
 * waits come faster, and a trial in which they all spin wastes more.
 */
const SKIPPED_SPINS = 256

/** The caller works alone for this long before it starts workers, which itself takes it about as long. */
const SOLO_MS = 10

/** How a caller follows a long run. Without it, the run holds the calling thread until that has to wait. */
export interface Pacing {
  /** Lets the event loop turn between the calling thread's tasks, and ends the run on an abort. */
  readonly pacer: Pacer
  /** Called before each such turn, with about the share of the program that is done. */
  readonly onProgress?: (fraction: number) => void
}

/** The pacing of one of `count` steps, whose progress is reported as part of the whole. */
export function pacingOfStep({ pacer, onProgress }: Pacing, step: number, count: number): Pacing {
  return { pacer, onProgress: onProgress && ((fraction) => onProgress((step + fraction) / count)) }
}

/** Runs programs on the calling thread, which is thread 0, and on a pool of workers. */
export class Team {
  readonly threads: number
  /** If set, it runs each program in the team's place. */
  tracer?: (program: Program) => Promise<void>
  readonly exports: KernelExports
  private readonly memory: WebAssembly.Memory
  private readonly control: Records<'Control'>
  /** Under this control, a wait that is not over returns at once. */
  private readonly nonBlocking: Records<'Control'>
  private readonly pool: WorkerPool
  private readonly contention: ContentionMonitor
  private readonly custom: CustomKernels
  private readonly kernels = new Map<number, CustomKernel>()
  /** Instructions that help with a pass of set-up, if there is one. A new worker shows that it is ready by ending them. */
  private readonly readyProbe: number
  /** Set while workers that went off duty are being called back. */
  private recalling?: Promise<void>
  private isBusy = false
  /** The ids of the kernels that are JavaScript. */
  private readonly scripts = new Set<number>()
  private lastKernel = 0
  private soloMs = 0
  private stage: 'solo' | 'starting' | 'started' = 'solo'

  /** Where workers cannot start or share memory, the team is the caller alone. */
  static async create(heap: Heap, wanted: number, cores: number): Promise<Team> {
    const threads = wanted > 1 && (await canUseWorkers()) ? wanted : 1
    const custom = new CustomKernels(heap.memory)
    const exports = await instantiate(await kernelModule(), heap.memory, custom.imports)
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
    this.exports = exports
    this.memory = heap.memory
    this.custom = custom
    this.threads = threads
    this.control = record(arena, 'Control', {
      spins: threads > cores ? CROWDED_SPINS : SPINS,
      maxBackoff: SKIPPED_SPINS * threads ** 2,
    })
    this.nonBlocking = record(arena, 'Control', { spins: 0 })
    const passes = new CompiledPasses(heap, exports, this.control, threads, () => this.callHelpers())
    heap.runPassesBy(passes)
    this.readyProbe = upload(
      arena,
      Int32Array.of(OPS.indexOf('help'), passes.job.address(), 0, OPS.indexOf('end')),
    ).byteOffset
    this.contention = new ContentionMonitor(threads, cores)
    this.pool = new WorkerPool(arena, threads - 1, exports, this.control, {
      memory: heap.memory,
      kernels: this.kernels,
    })
  }

  /** Starts the workers ahead of need, so that they load while the caller inspects. */
  async prepare(): Promise<void> {
    if (this.threads > 1) await this.pool.start()
    if (this.stage === 'solo') this.stage = 'started'
    this.callHelpers()
  }

  /** Runs a program to its end. If it fails, no thread is still running it when this rejects. */
  run(program: Program, pacing?: Pacing): Promise<void> {
    if (this.tracer) return this.tracer(program)
    // A user's kernel may have its own reasons to take long, or to want a thread.
    if (!program.isElastic || isSerial(program) || this.scripts.size > 0)
      return this.runTogether(program, pacing)
    return this.stage === 'started' ? this.runMonitored(program, pacing) : this.runEarly(program, pacing)
  }

  /** Runs a program now if it needs no worker and no JavaScript, and says whether it has. It spares a promise. */
  runsAtOnce(program: Program): boolean {
    if (this.tracer || program.syncs > 0 || program.stealing || this.scripts.size > 0 || !isSerial(program))
      return false
    if (program.entries[0]) this.exports.run(this.control.address(), program.entries[0])
    return true
  }

  /** Runs a program with each thread's instructions on that thread. */
  async runTogether(program: Program, pacing?: Pacing): Promise<void> {
    const { entries, stealing } = program
    const { pool } = this
    if (this.recalling) await this.recalling
    if (pool.failure) await pool.terminate()
    this.reset(program)
    this.isBusy = true
    try {
      for (let thread = 1; thread < entries.length; thread++) {
        if (entries[thread] === 0) continue
        this.stage = 'started'
        while (pool.isRunning(thread, this.readyProbe)) await pool.checkAlive()
        if (!pool.post(thread, entries[thread])) await pool.startSession(thread, entries[thread])
      }
      const start = stealing ? performance.now() : 0
      let at = entries[0] ?? 0
      while (at !== 0 && (at = this.advance(this.control, at, pacing)) !== 0)
        await this.pause(program, at, pacing)
      stealing?.finished(performance.now() - start)
      for (let thread = 1; thread < entries.length; thread++)
        while (entries[thread] !== 0 && !pool.join(thread, entries[thread]))
          await this.pause(program, 0, pacing)
      while (this.scripts.size > 0 && pool.hasUnprinted) await pool.checkAlive()
    } catch (error) {
      stealing?.halt()
      if (!isSerial(program)) await pool.terminate()
      throw error instanceof KernelFailure ? kernelError(error) : error
    } finally {
      this.isBusy = false
    }
  }

  /** Loads a kernel here, and has each worker load it before its next run. Returns its id. */
  async load(kernel: CustomKernel): Promise<number> {
    const id = ++this.lastKernel
    await this.custom.keep(new Map([...this.kernels, [id, kernel]]))
    this.kernels.set(id, kernel)
    if (!('module' in kernel)) this.scripts.add(id)
    await this.recalling
    this.pool.endSessions()
    return id
  }

  unload(id: number): void {
    this.kernels.delete(id)
    this.scripts.delete(id)
  }

  async terminate(): Promise<void> {
    this.stage = 'solo'
    await this.recalling
    await this.pool.terminate()
  }

  /** Sends the idle workers to the open pass. Those that are off duty are called back, in time for a later one. */
  private callHelpers(): void {
    const { pool, readyProbe } = this
    if (this.stage !== 'started' || this.isBusy || this.recalling || pool.failure) return
    const away = Array.from({ length: this.threads - 1 }, (_, k) => k + 1).filter(
      (thread) => !pool.post(thread, readyProbe) && pool.isOffDuty(thread),
    )
    if (away.length === 0) return
    // A worker that fails is heard of by the next program.
    this.recalling = Promise.allSettled(away.map((thread) => pool.startSession(thread, readyProbe))).then(
      () => (this.recalling = undefined),
    )
  }

  private async runMonitored(program: Program, pacing?: Pacing): Promise<void> {
    const isAlone = this.contention.prefersAlone(program)
    const start = performance.now()
    await (isAlone ? this.runAlone(program, pacing) : this.runTogether(program, pacing))
    this.contention.record(program, isAlone, performance.now() - start)
  }

  /** A short job ends without a worker, and a longer one goes on while they load. */
  private async runEarly(program: Program, pacing?: Pacing): Promise<void> {
    const { pool, readyProbe } = this
    const start = performance.now()
    await this.runAlone(program, pacing)
    this.soloMs += performance.now() - start
    if (this.soloMs < SOLO_MS) return
    const workers = Array.from({ length: this.threads - 1 }, (_, k) => k + 1)
    if (this.stage === 'solo') {
      this.stage = 'starting'
      for (const thread of workers) await pool.startSession(thread, readyProbe)
    }
    await nextTurn()
    if (pool.failure || !workers.some((thread) => pool.isRunning(thread, readyProbe))) this.stage = 'started'
  }

  /** The caller takes each thread's instructions in turn, as far as they go without waiting. */
  private async runAlone(program: Program, pacing?: Pacing): Promise<void> {
    this.reset(program)
    const places = [...program.entries]
    while (places.some(Boolean)) {
      for (let thread = 0; thread < places.length; thread++) {
        if (places[thread] === 0) continue
        places[thread] = this.advance(this.nonBlocking, places[thread], pacing)
        const turn = pacing && this.pace(program, places[0], pacing)
        if (turn) await turn
      }
    }
  }

  private reset({ cells, stealing }: Program): void {
    cells.fill(0)
    stealing?.reset()
    this.custom.interrupted.done = 0
  }

  /** Runs instructions on the calling thread. Returns 0 at their end, or else where to go on. */
  private advance(control: Records<'Control'>, at: number, pacing?: Pacing): number {
    if (!pacing) return this.exports.run(control.address(), at)
    return this.custom.slice.during(() => this.exports.run(control.address(), at, true))
  }

  /** Between two stretches of the calling thread's work: throws if the run is aborted, or a worker has failed. */
  private async pause(program: Program, at: number, pacing?: Pacing): Promise<void> {
    if (!pacing) return this.pool.checkAlive()
    await this.pace(program, at, pacing)
    if (this.pool.failure) throw this.pool.failure
  }

  private pace(program: Program, at: number, { pacer, onProgress }: Pacing): Promise<void> | void {
    const turn = pacer.pause()
    if (!turn || !onProgress) return turn
    // If the callback throws, nobody awaits the turn, which may still find the run aborted.
    turn.catch(() => {})
    onProgress(program.stealing?.progress ?? this.shareBefore(program.entries[0], at >>> 0))
    return turn
  }

  /** The share of the instructions from `entry` that come before `at`, with that of a batch that is under way. */
  private shareBefore(entry: number, at: number): number {
    if (at === 0) return 1
    const words = new Uint32Array(this.memory.buffer)
    let end = at / 4
    while (OPS[words[end]] !== 'end') end += CONSTANTS.INSTRUCTION_WORDS
    const { done, count } = this.custom.interrupted
    return ((at - entry) / 4 + (CONSTANTS.INSTRUCTION_WORDS * done) / count) / (end - entry / 4)
  }
}

function isSerial({ entries }: Program): boolean {
  return entries.every((entry, thread) => thread === 0 || entry === 0)
}
