import { ExecutionError } from '../../base/errors.ts'
import { checkCallbacks, type RunOptions } from '../../solvers/settings.ts'
import type { SolveResult } from '../../solvers/solver.ts'
import type { Connection } from './connection.ts'
import type { Watch } from './service.ts'

/** Starts a solve on the host, and connects the caller's signal and callback to it while it lasts. */
export async function watched(
  connection: Connection,
  { signal, onProgress }: RunOptions,
  start: (watch: Watch) => Promise<SolveResult>,
): Promise<SolveResult> {
  checkCallbacks({ signal, onProgress })
  const id = connection.newId()
  let thrown: { error: unknown } | undefined
  const stop = (): void => {
    connection.listeners.delete(id)
    connection.tell('abort', id)
  }
  connection.listeners.set(id, (progress) => {
    try {
      onProgress?.(progress)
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
  // The host may have finished before it heard.
  if (signal?.aborted) throw aborted(`The solve was aborted after ${end.value.iterations} iterations.`)
  return end.value
}
