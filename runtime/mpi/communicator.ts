import { InputError, reviveError, SparseloomError } from '../../base/errors.ts'
import { launcherMismatch, requireLauncherSocket } from './launcher.ts'
import { type Library, loadLibrary } from './library.ts'

/** Only the main thread calls MPI. */
const THREAD_FUNNELED = 1

const TAGS = { exchange: 1, message: 2 }

type Numbers = Float64Array | Int32Array | Uint8Array

/** Waits for some transfers. Their arrays must be left alone until it has. */
export type Transfers = () => void

/** All the ranks of a job. An error inside MPI ends the job, as does a rank that exits with one. */
export class Communicator {
  readonly rank: number
  readonly size: number
  /** The ranks on this machine. */
  readonly neighbours: number
  /** Errors that every rank has thrown. */
  readonly agreedErrors = new WeakSet<Error>()
  /** Set when every rank is known to be exiting. Otherwise a failing status aborts the rest, which may be waiting. */
  isEndingTogether = false
  private readonly mpi: Library
  private static opened?: Promise<Communicator>

  /** MPI can start only once in a process, so it stays up until the process exits. */
  static open(): Promise<Communicator> {
    return (Communicator.opened ??= loadLibrary().then((mpi) => new Communicator(mpi)))
  }

  private constructor(mpi: Library) {
    const out = new Int32Array(2)
    const ask = (query: Library['Comm_rank'], communicator: unknown): number => (
      query(communicator, out),
      out[0]
    )
    this.mpi = mpi
    requireLauncherSocket()
    mpi.Init_thread(null, null, THREAD_FUNNELED, out)
    this.rank = ask(mpi.Comm_rank, mpi.world)
    this.size = ask(mpi.Comm_size, mpi.world)
    const mismatch = launcherMismatch(this.size)
    if (mismatch) {
      mpi.Finalize()
      throw mismatch
    }
    mpi.Comm_split_type(mpi.world, mpi.sharedMemory, 0, mpi.noInfo, out)
    this.neighbours = ask(
      mpi.Comm_size,
      mpi.handleBytes === 8 ? new BigUint64Array(out.buffer)[0] : out[0] >>> 0,
    )
    // Node prints an uncaught error only after the exit handlers, and MPI_Abort does not return.
    let uncaught: unknown
    process.on('uncaughtExceptionMonitor', (error) => (uncaught = error))
    process.on('exit', (status) => {
      if (status === 0 || this.isEndingTogether) return void mpi.Finalize()
      console.error(`Rank ${this.rank} ends the job with status ${status}.`, uncaught ?? '')
      mpi.Abort(mpi.world, status)
    })
  }

  reduce(values: Float64Array, op: 'sum' | 'max'): Float64Array {
    const { mpi } = this
    const result = new Float64Array(values.length)
    mpi.Allreduce(values, result, values.length, mpi.double, mpi[op], mpi.world)
    return result
  }

  /** One number from each rank. */
  gather(value: number): Float64Array {
    return this.reduce(new Float64Array(this.size).fill(value, this.rank, this.rank + 1), 'sum')
  }

  /** Starts to send and receive arrays, by the rank at their other end. Those that are empty are skipped. */
  start(
    sends: readonly (Numbers | undefined)[],
    receives: readonly (Numbers | undefined)[],
    tag = TAGS.exchange,
  ): Transfers {
    const { mpi } = this
    const requests = new Uint8Array(mpi.handleBytes * (sends.length + receives.length))
    let count = 0
    const post = (call: Library['Isend']) => (data: Numbers | undefined, rank: number) => {
      if (data?.length)
        call(
          data,
          data.byteLength,
          mpi.byte,
          rank,
          tag,
          mpi.world,
          requests.subarray(mpi.handleBytes * count++),
        )
    }
    receives.forEach(post(mpi.Irecv))
    sends.forEach(post(mpi.Isend))
    // The closure also keeps the arrays from being collected.
    return () => void (sends.length + receives.length > 0 && mpi.Waitall(count, requests, mpi.noStatus))
  }

  /** Sends each rank its array, and returns those of any length that they sent here. */
  exchange<T extends Numbers>(sends: readonly T[]): T[] {
    const { mpi } = this
    const lengths = new Float64Array(this.size)
    mpi.Alltoall(
      Float64Array.from(sends, ({ length }) => length),
      1,
      mpi.double,
      lengths,
      1,
      mpi.double,
      mpi.world,
    )
    const receives = Array.from(
      lengths,
      (length) => new (sends[0].constructor as new (length: number) => T)(length),
    )
    this.start(sends, receives)()
    return receives
  }

  /** The arrays of all ranks. */
  share<T extends Numbers>(data: T): T[] {
    return this.exchange(Array.from({ length: this.size }, () => data))
  }

  /** Starts to send a message that its rank will `receive`. */
  send(rank: number, message: Float64Array): Transfers {
    return this.start(Object.assign([], { [rank]: message }), [], TAGS.message)
  }

  /** Waits for a message from any rank. */
  receive(into: Float64Array): void {
    const { mpi } = this
    mpi.Recv(into, into.byteLength, mpi.byte, mpi.anySource, TAGS.message, mpi.world, mpi.noStatus)
  }

  /** Throws on every rank unless all have the same options: ranks that differ would wait for each other for ever. */
  async requireSame(options: object): Promise<void> {
    const all = this.shareText(JSON.stringify(options))
    const [first, own] = [all[0], all[this.rank]]
    await this.together(() => {
      if (own !== first)
        throw new InputError('INVALID_OPTION', `The options are ${own}, but on rank 0 they are ${first}.`)
    })
  }

  /** Does something on each rank alone. If it fails on any, every rank throws the error of the lowest. */
  async together<T>(action: () => T | Promise<T>): Promise<T> {
    const [outcome] = await Promise.allSettled([(async () => action())()])
    const failed = this.gather(Number(outcome.status === 'rejected'))
    const culprit = failed.indexOf(1)
    if (outcome.status === 'fulfilled' && culprit < 0) return outcome.value
    const error = outcome.status === 'rejected' ? outcome.reason : undefined
    const { name, code, place } =
      error instanceof SparseloomError ? error : { name: 'ExecutionError', code: 'WORKER_FAILED', place: {} }
    const prefix = failed.includes(0) ? `On rank ${this.rank}: ` : ''
    const told = JSON.stringify({ name, code, place, message: prefix + (error?.message ?? error) })
    const agreed = reviveError(JSON.parse(this.shareText(told)[culprit]))
    this.agreedErrors.add(agreed)
    throw agreed
  }

  private shareText(text: string): string[] {
    return this.share(new TextEncoder().encode(text)).map((bytes) => new TextDecoder().decode(bytes))
  }
}
