import { ExecutionError } from '../../base/errors.ts'
import { checkCallbacks } from '../../runtime/pacer.ts'
import type { SolveResult } from '../../solvers/solver.ts'
import type { Connection } from './connection.ts'
import type { Watch } from './service.ts'

export const abortedSolve = ({ iterations }: SolveResult): string =>
  `The solve was aborted after ${iterations} iterations.`

/**
 * Starts a call on the host, and connects the caller's signal and callback to it while it lasts. `tooLate` gives
 * the message for an abort that the host had not heard of when it finished.
 */
export async function watched<Result, Progress>(
  connection: Connection,
  { signal, onProgress }: { signal?: AbortSignal; onProgress?: (progress: Progress) => void },
  start: (watch: Watch) => Promise<Result>,
  tooLate: (result: Result) => string,
): Promise<Result> {
  checkCallbacks({ signal, onProgress })
  const id = connection.newId()
  let thrown: { error: unknown } | undefined
  const stop = (): void => {
    connection.listeners.delete(id)
    connection.tell('abort', id)
  }
  connection.listeners.set(id, (progress) => {
    try {
      onProgress?.(progress as Progress)
    } catch (error) {
      thrown = { error }
      stop()
    }
  })
  signal?.addEventListener('abort', stop)
  const watch = { id, isAborted: signal?.aborted ?? false, wantsProgress: onProgress !== undefined }
  const [end] = await Promise.allSettled([start(watch)])
  signal?.removeEventListener('abort', stop)
  connection.listeners.delete(id)

  if (thrown) throw thrown.error
  const aborted = (message: string) => new ExecutionError('ABORTED', message, {}, { cause: signal?.reason })
  if (end.status === 'rejected')
    throw end.reason.code === 'ABORTED' ? aborted(end.reason.message) : end.reason
  if (signal?.aborted) throw aborted(tooLate(end.value))
  return end.value
}
