/* The caller's side of the channel to a host. Every call settles, whatever becomes of the host. */
import { type Remote, wrap } from 'comlink'
import { ExecutionError, InputError } from '../../base/errors.ts'
import { type StartThread, type Thread, threadStarter } from '../../runtime/cpu/thread.ts'
import { unpackThrown } from '../../runtime/thrown.ts'
import { endpointOf } from './endpoint.ts'
import type { Dispatch, ProgressMessage, Service } from './service.ts'

type Result<M extends keyof Service> = Awaited<ReturnType<Service[M]>>

export class Connection {
  /** Who hears of the progress of each watched call. */
  readonly listeners = new Map<number, (progress: unknown) => void>()
  private readonly thread: Thread
  private readonly dispatch: Remote<Dispatch>
  /** The calls under way, each with the means to fail it. */
  private readonly pending = new Map<Promise<unknown>, (error: Error) => void>()
  /** Settles when the calls of plans that were made so far have. */
  private turns: Promise<unknown> = Promise.resolve()
  private lastId = 0
  private death?: ExecutionError
  private closing?: Promise<void>

  static async open(): Promise<Connection> {
    // The text is as large as the library, so a page loads it only if it is needed.
    const [start, source] = await Promise.all([
      threadStarter(),
      import('./worker.generated.ts').then(({ hostSource }) => hostSource()),
    ])
    try {
      return new Connection(start, source)
    } catch (cause) {
      const message = `The runtime's host thread cannot start (${(cause as Error).message}). createRuntime() needs none.`
      throw new ExecutionError('WORKER_FAILED', message, {}, { cause })
    }
  }

  private constructor(start: StartThread, source: string) {
    this.thread = start(source, (cause) => this.mourn(cause))
    this.dispatch = wrap<Dispatch>(endpointOf(this.thread))
    this.thread.listen(({ watch, progress }: ProgressMessage) => this.listeners.get(watch)?.(progress))
  }

  newId(): number {
    return ++this.lastId
  }

  /** The arguments are copied before this returns. */
  call<M extends keyof Service>(method: M, ...args: Parameters<Service[M]>): Promise<Result<M>> {
    if (this.closing) return Promise.reject(closedError())
    return this.send(method, args) as Promise<Result<M>>
  }

  /** Starts an action after the earlier ones have ended, as it may read arrays that they write. */
  inTurn<T>(action: (call: Connection['call']) => Promise<T>): Promise<T> {
    if (this.closing) return Promise.reject(closedError())
    const result = this.turns.then(() => action((method, ...args) => this.send(method, args) as never))
    this.turns = result.catch(() => {})
    return result
  }

  /** Frees a resource on the host, after the calls already made. */
  dispose(id: number): void {
    void this.turns.then(() => this.tell('dispose', id))
  }

  /** A call that cannot fail in a way that matters, and that still goes through while the runtime closes. */
  tell(method: 'abort' | 'dispose', id: number): void {
    this.send(method, [id]).catch(() => {})
  }

  close(): Promise<void> {
    return (this.closing ??= Promise.allSettled([...this.pending.keys(), this.turns]).then(async () => {
      await this.send('close', []).catch(() => {})
      this.mourn('it was closed')
      await this.thread.terminate()
    }))
  }

  private async send(method: keyof Service, args: unknown[]): Promise<unknown> {
    if (this.death) throw this.death
    let fail!: (error: Error) => void
    const answer = new Promise((resolve, reject) => {
      fail = reject
      this.dispatch(method, args).then(
        (outcome) => ('failure' in outcome ? reject(unpackThrown(outcome.failure)) : resolve(outcome.value)),
        (cause) => reject(unsendable(cause)),
      )
    })
    this.pending.set(answer, fail)
    this.thread.keepAlive(true)
    try {
      return await answer
    } finally {
      this.pending.delete(answer)
      if (!this.death) this.thread.keepAlive(this.pending.size > 0)
    }
  }

  private mourn(cause: unknown): void {
    const reason = cause instanceof Error ? cause.message : String(cause)
    const message = `The runtime's host thread failed (${reason}). Make another with createHostedRuntime().`
    this.death ??= new ExecutionError('WORKER_FAILED', message, {}, { cause })
    for (const fail of this.pending.values()) fail(this.death)
  }
}

function closedError(): ExecutionError {
  return new ExecutionError('DISPOSED', 'This runtime is closed. Make another with createHostedRuntime().')
}

function unsendable(cause: unknown): InputError {
  const message =
    'A hosted runtime takes only data that can be copied to another thread. ' +
    'For a function as the matrix or as precond, use createRuntime().'
  return new InputError('INVALID_ARGUMENT', message, {}, { cause })
}
