import type { KernelExports } from '../../kernels/abi.ts'
import { type Arena, ints, type Records } from '../../kernels/arena.ts'
import { kernelModule } from '../../kernels/module.ts'
import { ExecutionError } from '../../matrix/errors.ts'
import { nextTurn, type Pool, startPool } from './host.ts'
import { IDLE, OFF_DUTY, type Shift, type ShiftReport } from './shift.ts'

interface Worker {
  readonly mailbox: Int32Array
  /** Resolves when its latest shift has ended. */
  shift?: Promise<void>
}

/** The workers of a team, which are its threads from 1 on. They start when they are first given a program. */
export class Crew {
  /** Why a worker stopped, until the crew is disbanded. */
  failure?: ExecutionError
  private readonly exports: KernelExports
  private readonly control: Records<'Control'>
  private readonly shared: Pick<Shift, 'memory' | 'kernels'>
  private readonly workers: Worker[]
  private pool?: Promise<Pool>

  constructor(
    arena: Arena,
    size: number,
    exports: KernelExports,
    control: Records<'Control'>,
    shared: Crew['shared'],
  ) {
    this.exports = exports
    this.control = control
    this.shared = shared
    this.workers = Array.from({ length: size }, () => ({ mailbox: ints(arena, 1).fill(OFF_DUTY) }))
  }

  start(): Promise<Pool> {
    return (this.pool ??= startPool(this.workers.length, (cause) => (this.failure ??= workerError(cause))))
  }

  /** Gives instructions to a thread that is on duty and idle, and says whether it was. */
  post(thread: number, entry: number): boolean {
    const { mailbox } = this.workers[thread - 1]
    if (Atomics.compareExchange(mailbox, 0, IDLE, entry) !== IDLE) return false
    this.exports.wake(this.control.address(), mailbox.byteOffset)
    return true
  }

  /** Starts a shift whose first instructions are at `entry`. */
  async callIn(thread: number, entry: number): Promise<void> {
    const worker = this.workers[thread - 1]
    const started = this.start()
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
    worker.shift = pool.serve({ ...this.shared, module, control: this.control.address(), mailbox }).then(
      (report) => end(report && kernelError(report)),
      (cause) => end(workerError(cause)),
    )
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
  async lookAround(): Promise<void> {
    await nextTurn()
    if (this.failure) throw this.failure
  }

  endShifts(): void {
    for (const { mailbox } of this.workers) {
      Atomics.store(mailbox, 0, OFF_DUTY)
      this.exports.wake(this.control.address(), mailbox.byteOffset)
    }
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
}

export function kernelError({ node, error }: NonNullable<ShiftReport>): ExecutionError {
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
