import { withScratch } from '../base/scratch.ts'
import type { Backend } from '../dag/strategies/index.ts'
import type { Arena } from '../kernels/arena.ts'
import { type ResidentPattern, residentPattern } from '../kernels/resident.ts'
import type { RunEach } from '../kernels/packed-rows.ts'
import type { Pattern } from '../matrix/csr.ts'
import { ExecutionError } from '../base/errors.ts'
import { checkOptions, integerOption, oneOf } from '../base/options.ts'
import { availableCores } from './cpu/host.ts'
import { independently } from './cpu/program.ts'
import { Team } from './cpu/team.ts'
import { hasHardware } from './gpu/adapter.ts'
import type { Device } from './gpu/device.ts'
import { CallQueue } from './call-queue.ts'
import { Vectors } from './vectors.ts'
import type { Pacer } from './pacer.ts'
import { Heap, Scope } from './memory.ts'

/** Where a runtime computes. */
export interface RuntimeOptions {
  /** Threads that compute, the caller's included. Default: the available cores. */
  readonly threads?: number
  /** Default 'cpu'. 'auto' takes the GPU if there is one that is not software. */
  readonly backend?: 'cpu' | 'gpu' | 'auto'
}

export const RUNTIME_OPTIONS = ['threads', 'backend']

const MAX_THREADS = 256

/** From this many entries a problem is likely to use the workers, so they start while it is inspected. */
const EAGER_ENTRIES = 200_000

/** What the plans and solvers of a runtime share: its memory, its threads, and the queue of their calls. */
export class Engine {
  readonly heap: Heap
  readonly team: Team
  /** Where loops and solvers run, unless they say otherwise. */
  backend: Backend = 'cpu'
  readonly vectors: Vectors
  private gpu?: Device
  private readonly calls = new CallQueue()
  private closing?: Promise<void>

  static async create(options: RuntimeOptions = {}): Promise<Engine> {
    checkOptions(options, RUNTIME_OPTIONS, 'createRuntime')
    const backend = oneOf(options.backend ?? 'cpu', ['cpu', 'gpu', 'auto'], 'backend')
    const cores = await availableCores()
    const threads = integerOption(options.threads ?? Math.min(cores, MAX_THREADS), 'threads', 1, MAX_THREADS)
    const heap = new Heap()
    const engine = new Engine(heap, await Team.create(heap, threads, cores))
    if (backend === 'gpu' || (backend === 'auto' && (await hasHardware()))) {
      await engine.device()
      engine.backend = 'gpu'
    }
    return engine
  }

  private constructor(heap: Heap, team: Team) {
    this.heap = heap
    this.team = team
    this.vectors = new Vectors(heap)
  }

  /** The GPU, opened when it is first needed, and again if it was lost. */
  async device(): Promise<Device> {
    if (!this.gpu || this.gpu.lost) this.gpu = await (await import('./gpu/self-test.ts')).openTestedDevice()
    return this.gpu
  }

  vector(length: number): Float64Array {
    if (this.closing) throw closedError()
    return this.vectors.create(integerOption(length, 'length', 0))
  }

  release(vector: Float64Array): void {
    this.afterQueue(this.vectors.release(vector))
  }

  /** That of the call that is running. Long work pauses through it. */
  get pacer(): Pacer {
    return this.calls.pacer
  }

  /** Runs a call after those made before it. `owner` is the plan or solver that it works on. */
  enqueue<T>(call: () => Promise<T>, owner?: object, pacer?: Pacer): Promise<T> {
    if (this.closing && !this.calls.isNested) return Promise.reject(closedError())
    return this.calls.enqueue(call, owner, pacer)
  }

  /** Runs a user's function in the middle of the running call. The calls that it makes go ahead of those waiting. */
  callBack<T>(action: () => T): Promise<Awaited<T>> {
    return this.calls.callBack(action)
  }

  /** Frees something once no queued call can be using it. */
  afterQueue(free: () => void): void {
    void this.calls.afterAll(free)
  }

  /** Queues the making of something that owns memory, and gives the memory back if that fails. */
  build<T>(entries: number, make: (scope: Scope) => Promise<T>, pacer?: Pacer): Promise<T> {
    const call = async (): Promise<T> => {
      pacer?.checkAbort()
      if (entries >= EAGER_ENTRIES) await this.team.prepare()
      const scope = new Scope(this.heap)
      try {
        return await make(scope)
      } catch (error) {
        scope.dispose()
        throw error
      }
    }
    return this.enqueue(call, undefined, pacer)
  }

  /** Lends a scope for the length of a call. */
  async borrow<T>(use: (scope: Scope) => Promise<T>): Promise<T> {
    const scope = new Scope(this.heap)
    try {
      return await use(scope)
    } finally {
      scope.dispose()
    }
  }

  /** Runs graph algorithms on this runtime's memory. Their large arrays last only until it returns. */
  inspect<T>(run: () => T): T {
    const scope = new Scope(this.heap)
    try {
      return withScratch(scope, run)
    } finally {
      scope.dispose()
    }
  }

  /** A pattern in this runtime's memory. It is copied into the arena, unless it is there already and `isLasting`. */
  resident(arena: Arena, pattern: Pattern, isLasting = false): ResidentPattern {
    return residentPattern(
      arena,
      pattern,
      isLasting && this.heap.holds(pattern.rowPtr) && this.heap.holds(pattern.colIdx),
    )
  }

  /** Runs some kernels on each batch, on that batch's thread, in no order between threads. */
  readonly runEach: RunEach = (thread, kernels) =>
    this.borrow((scope) => this.team.run(independently(scope, thread, kernels)))

  /** Lets the queued calls finish, and then stops the workers. */
  close(): Promise<void> {
    return (this.closing ??= this.calls.afterAll(() => {
      this.gpu?.close()
      return this.team.terminate()
    }))
  }
}

function closedError(): ExecutionError {
  return new ExecutionError('DISPOSED', 'This runtime is closed. Make another with createRuntime().')
}
