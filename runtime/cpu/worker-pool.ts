import type { KernelExports } from '../../kernels/abi.ts'
import { type Arena, ints, type Records } from '../../kernels/arena.ts'
import type { CustomKernel } from '../../kernels/loop.ts'
import { kernelModule } from '../../kernels/module.ts'
import { describe } from '../../base/describe.ts'
import { ExecutionError } from '../../base/errors.ts'
import { unpackThrown } from '../thrown.ts'
import type { KernelFailure } from './custom.ts'
import { nextTurn, type Threads, startThreads } from './host.ts'
import { IDLE, NO_SESSION } from './session.ts'

interface Worker {
  readonly mailbox: Int32Array
  /** Resolves when its latest session has ended. */
  session?: Promise<void>
  /** The ids of the kernels that it has been sent. */
  loaded: ReadonlySet<number>
}

/** The workers of a team, which are its threads from 1 on. They start when they are first given a program. */
export class WorkerPool {
  /** Why a worker stopped, until the pool is terminated. */
  failure?: ExecutionError
  private readonly exports: KernelExports
  private readonly control: Records<'Control'>
  private readonly shared: { memory: WebAssembly.Memory; kernels: ReadonlyMap<number, CustomKernel> }
  private readonly unprinted: Int32Array
  private readonly workers: Worker[]
  private threads?: Promise<Threads>

  constructor(
    arena: Arena,
    size: number,
    exports: KernelExports,
    control: Records<'Control'>,
    shared: WorkerPool['shared'],
  ) {
    this.exports = exports
    this.control = control
    this.shared = shared
    this.workers = Array.from({ length: size }, () => ({
      mailbox: ints(arena, 1).fill(NO_SESSION),
      loaded: new Set(),
    }))
    this.unprinted = ints(arena, 1)
  }

  start(): Promise<Threads> {
    return (this.threads ??= startThreads(
      this.workers.length,
      (cause) => (this.failure ??= workerError(cause)),
    ))
  }

  /** Gives instructions to a thread that is on duty and idle, and says whether it was. */
  post(thread: number, entry: number): boolean {
    const { mailbox } = this.workers[thread - 1]
    if (Atomics.compareExchange(mailbox, 0, IDLE, entry) !== IDLE) return false
    this.exports.wake(this.control.address(), mailbox.byteOffset)
    return true
  }

  /** Starts a session whose first instructions are at `entry`. */
  async startSession(thread: number, entry: number): Promise<void> {
    const worker = this.workers[thread - 1]
    const started = this.start()
    const [threads, module] = await Promise.all([started, kernelModule()])
    // A pool that has not heard of the end of the last session would hold the next one back.
    while (worker.session) await this.checkAlive()
    const { mailbox } = worker
    Atomics.store(mailbox, 0, entry)
    const end = (failure?: ExecutionError): void => {
      if (this.threads !== started) return
      this.failure ??= failure
      worker.session = undefined
    }
    const {
      shared: { memory, kernels: all },
      unprinted,
    } = this
    const kernels = new Map(
      Array.from(all, ([id, kernel]) => [id, worker.loaded.has(id) ? undefined : kernel]),
    )
    worker.loaded = new Set(all.keys())
    worker.session = threads
      .serve({ module, memory, control: this.control.address(), thread, mailbox, kernels, unprinted })
      .then(
        (report) => end(report && kernelError({ ...report, error: unpackThrown(report.error) })),
        (cause) => end(workerError(cause)),
      )
  }

  /** Whether something that a kernel logged is still on its way to this thread. */
  get hasUnprinted(): boolean {
    return Atomics.load(this.unprinted, 0) > 0
  }

  isOffDuty(thread: number): boolean {
    return this.isRunning(thread, NO_SESSION)
  }

  isRunning(thread: number, entry: number): boolean {
    return Atomics.load(this.workers[thread - 1].mailbox, 0) === (entry | 0)
  }

  /** Waits for a thread to finish some instructions, and says whether it did before the wait timed out. */
  join(thread: number, entry: number): boolean {
    const { mailbox } = this.workers[thread - 1]
    while (this.isRunning(thread, entry))
      if (!this.exports.waitWhile(this.control.address(), mailbox.byteOffset, entry)) return false
    return true
  }

  /** A dead worker can be heard of only through the event loop. */
  async checkAlive(): Promise<void> {
    await nextTurn()
    if (this.failure) throw this.failure
  }

  endSessions(): void {
    for (const { mailbox } of this.workers) {
      Atomics.store(mailbox, 0, NO_SESSION)
      this.exports.wake(this.control.address(), mailbox.byteOffset)
    }
  }

  /** Stops every worker, wherever it is. The next program that needs them starts new ones. */
  async terminate(): Promise<void> {
    const threads = await this.threads?.catch(() => undefined)
    this.threads = undefined
    this.endSessions()
    await threads?.terminate()
    for (const worker of this.workers) {
      worker.mailbox[0] = NO_SESSION
      worker.session = undefined
      worker.loaded = new Set()
    }
    this.unprinted[0] = 0
    this.control.set({ sleepers: 0 })
    this.failure = undefined
  }
}

export function kernelError({ node, end, error, advice }: KernelFailure): ExecutionError {
  const where = end === undefined ? `at node ${node}` : `in the rows ${node} to ${end - 1}`
  const message = `The kernel threw ${where}: ${messageOf(error)}${advice ? `. ${advice}` : ''}`
  return new ExecutionError('KERNEL_FAILED', message, { nodes: [node] }, { cause: error })
}

function workerError(cause: unknown): ExecutionError {
  const message = `A worker thread failed (${messageOf(cause)}). The next run starts a new one.`
  return new ExecutionError('WORKER_FAILED', message, {}, { cause })
}

function messageOf(error: unknown): string {
  if (typeof error !== 'object' || error === null) return String(error)
  return 'message' in error && typeof error.message === 'string' ? error.message : describe(error)
}
