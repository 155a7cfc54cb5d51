import type { DirectContext } from '../direct/index.ts'
import { checkCallbacks, Pacer } from '../runtime/pacer.ts'
import { withSharedEngine } from '../runtime/shared-engine.ts'

/** Runs a computation that keeps nothing, on the shared runtime. `subject` is what the error of an abort calls it. */
export function runOnce<T>(
  A: unknown,
  options: { threads?: number; signal?: AbortSignal; onProgress?: unknown },
  subject: string,
  compute: (context: DirectContext) => Promise<T>,
): Promise<T> {
  checkCallbacks(options)
  const pacer = new Pacer(options.signal, subject)
  const entries: number = Object(A).values?.length ?? Object(A).rows
  return withSharedEngine({ threads: options.threads }, (engine) =>
    engine.build(entries, () => engine.borrow((scope) => compute({ engine, scope, pacer })), pacer),
  )
}
