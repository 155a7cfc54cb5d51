import { describe } from '../base/describe.ts'
import { ExecutionError, InputError } from '../base/errors.ts'
import type { Resumable } from '../base/resumable.ts'
import { nextTurn } from './cpu/host.ts'

/** A long call lets the event loop turn this often: responsiveness against the cost of a turn. */
const TURN_MS = 15

/** Keeps a long call responsive: it lets the event loop turn, and throws once the caller's signal is aborted. */
export class Pacer {
  /** Called before each turn of the event loop, to report progress. */
  onTurn?: () => void
  private readonly signal?: AbortSignal
  private readonly subject: string
  private lastTurn = performance.now()

  /** `subject` is what the error of an abort calls the work, such as 'The solve'. */
  constructor(signal?: AbortSignal, subject = 'The call') {
    this.signal = signal
    this.subject = subject
  }

  checkAbort(): void {
    if (!this.signal?.aborted) return
    throw new ExecutionError('ABORTED', `${this.subject} was aborted.`, {}, { cause: this.signal.reason })
  }

  /** If the event loop is due a turn, returns a promise of that. Otherwise it costs one look at the clock. */
  pause(): Promise<void> | void {
    if (performance.now() - this.lastTurn < TURN_MS) return this.checkAbort()
    this.onTurn?.()
    return nextTurn().then(() => {
      this.lastTurn = performance.now()
      this.checkAbort()
    })
  }

  /** Runs a computation to its end, pausing where it yields. An abort still runs its `finally` blocks. */
  async run<T>(work: Resumable<T>): Promise<T> {
    try {
      for (;;) {
        const step = work.next()
        if (step.done) return step.value
        const turn = this.pause()
        if (turn) await turn
      }
    } finally {
      work.return(undefined as T)
    }
  }
}

/** Throws unless the options `signal` and `onProgress` are absent or of the right kind. */
export function checkCallbacks({ signal, onProgress }: { signal?: AbortSignal; onProgress?: unknown }): void {
  const refuse = (option: string, expected: string, value: unknown): never => {
    throw new InputError('INVALID_OPTION', `${option} must be ${expected}, but is ${describe(value)}.`, {
      option,
    })
  }
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') refuse('signal', 'an AbortSignal', signal)
  if (onProgress !== undefined && typeof onProgress !== 'function')
    refuse('onProgress', 'a function', onProgress)
}
