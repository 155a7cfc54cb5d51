import { type KernelExports, OPS } from '../../kernels/abi.ts'
import { ints, record, type Records } from '../../kernels/arena.ts'
import type { CustomKernel } from '../../kernels/loop.ts'
import { instantiate, kernelModule } from '../../kernels/module.ts'
import { type Heap, Scope } from '../memory.ts'
import { Crew, kernelError } from './crew.ts'
import { Crowding } from './crowding.ts'
import { CustomKernels, KernelFailure } from './custom.ts'
import { canShareMemory, nextTurn } from './host.ts'
import type { Program } from './program.ts'

/**
 * Polls of a cell before a wait sleeps, about 1 ms. Linux may wake a worker on the caller's core, and is slow to
 * move a thread that ran in the last half millisecond, so with shorter spins the two take turns there.
 */
const SPINS = 3_000_000

/** The same with more threads than cores, where the thread that is awaited may need this very core. */
const CROWDED_SPINS = 1_000

/** The caller works alone for this long before it starts workers, which itself takes it about as long. */
const SOLO_MS = 10

/** Runs programs on the calling thread, which is thread 0, and on a crew of workers. */
export class Team {
  readonly threads: number
  /** If set, it runs each program in the team's place. */
  tracer?: (program: Program) => Promise<void>
  readonly exports: KernelExports
  private readonly control: Records<'Control'>
  /** Under this control, a wait that is not over returns at once. */
  private readonly impatient: Records<'Control'>
  private readonly crew: Crew
  private readonly crowding: Crowding
  private readonly custom: CustomKernels
  private readonly kernels = new Map<number, CustomKernel>()
  /** Instructions that do nothing, by which a new worker shows that it is ready. */
  private readonly rollCall: number
  private lastKernel = 0
  private soloMs = 0
  private stage: 'solo' | 'starting' | 'started' = 'solo'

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
    this.exports = exports
    this.custom = custom
    this.threads = threads
    this.control = record(arena, 'Control', { spins: threads > cores ? CROWDED_SPINS : SPINS })
    this.impatient = record(arena, 'Control', { spins: 0 })
    this.rollCall = ints(arena, 1).fill(OPS.indexOf('end')).byteOffset
    this.crowding = new Crowding(threads, cores)
    this.crew = new Crew(arena, threads - 1, exports, this.control, {
      memory: heap.memory,
      kernels: this.kernels,
    })
  }

  /** Starts the workers ahead of need, so that they load while the caller inspects. */
  async prepare(): Promise<void> {
    if (this.threads > 1) await this.crew.start()
    if (this.stage === 'solo') this.stage = 'started'
  }

  /** Runs a program to its end. If it fails, no thread is still running it when this rejects. */
  run(program: Program): Promise<void> {
    if (this.tracer) return this.tracer(program)
    // A user's kernel may have its own reasons to take long, or to want a thread.
    if (!program.isElastic || isSerial(program) || this.kernels.size > 0) return this.runTogether(program)
    return this.stage === 'started' ? this.runAsCrowded(program) : this.runEarly(program)
  }

  /** Runs a program now if it needs no worker and no JavaScript, and says whether it has. It spares a promise. */
  runsAtOnce(program: Program): boolean {
    if (this.tracer || program.syncs > 0 || this.kernels.size > 0 || !isSerial(program)) return false
    if (program.entries[0]) this.exports.run(this.control.address(), program.entries[0])
    return true
  }

  /** Runs a program with each thread's instructions on that thread. */
  async runTogether({ entries, cells }: Program): Promise<void> {
    const { exports, crew } = this
    if (crew.failure) await crew.disband()
    cells.fill(0)
    try {
      for (let thread = 1; thread < entries.length; thread++) {
        if (entries[thread] === 0) continue
        this.stage = 'started'
        while (crew.isRunning(thread, this.rollCall)) await crew.lookAround()
        if (!crew.post(thread, entries[thread])) await crew.callIn(thread, entries[thread])
      }
      let at = entries[0] ?? 0
      while (at !== 0 && (at = exports.run(this.control.address(), at)) !== 0) await crew.lookAround()
      for (let thread = 1; thread < entries.length; thread++)
        while (entries[thread] !== 0 && !crew.join(thread, entries[thread])) await crew.lookAround()
    } catch (error) {
      await crew.disband()
      throw error instanceof KernelFailure ? kernelError(error) : error
    }
  }

  /** Loads a JavaScript kernel here, and has each worker load it before its next run. Returns its id. */
  async load(kernel: CustomKernel): Promise<number> {
    const id = ++this.lastKernel
    await this.custom.keep(new Map([...this.kernels, [id, kernel]]))
    this.kernels.set(id, kernel)
    this.crew.endShifts()
    return id
  }

  unload(id: number): void {
    this.kernels.delete(id)
  }

  disband(): Promise<void> {
    return this.crew.disband()
  }

  private async runAsCrowded(program: Program): Promise<void> {
    const isAlone = this.crowding.prefersAlone(program)
    const start = performance.now()
    if (isAlone) this.runAlone(program)
    else await this.runTogether(program)
    this.crowding.record(program, isAlone, performance.now() - start)
  }

  /** A short job ends without a worker, and a longer one goes on while they load. */
  private async runEarly(program: Program): Promise<void> {
    const { crew, rollCall } = this
    const start = performance.now()
    this.runAlone(program)
    this.soloMs += performance.now() - start
    if (this.soloMs < SOLO_MS) return
    const workers = Array.from({ length: this.threads - 1 }, (_, k) => k + 1)
    if (this.stage === 'solo') {
      this.stage = 'starting'
      for (const thread of workers) await crew.callIn(thread, rollCall)
    }
    await nextTurn()
    if (crew.failure || !workers.some((thread) => crew.isRunning(thread, rollCall))) this.stage = 'started'
  }

  /** The caller takes each thread's instructions in turn, as far as they go without waiting. */
  private runAlone({ entries, cells }: Program): void {
    const control = this.impatient.address()
    cells.fill(0)
    for (let places = entries; places.length > 0;)
      places = places.filter(Boolean).map((at) => this.exports.run(control, at))
  }
}

function isSerial({ entries }: Program): boolean {
  return entries.every((entry, thread) => thread === 0 || entry === 0)
}
