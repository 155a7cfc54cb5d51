/* What the team needs of Node: a count of cores, worker threads, and a turn of the event loop. */
import { cpuQuota } from './cgroup.ts'
import type { WorkerSession, SessionReport } from './session.ts'

export interface Threads {
  serve(session: WorkerSession): Promise<SessionReport>
  /** Resolves once no worker runs any more. */
  terminate(): Promise<void>
}

/** The cores that this process may run on, or fewer if its CPU quota would not keep them busy. */
export async function availableCores(): Promise<number> {
  const [{ availableParallelism }, { readFileSync }] = await Promise.all([
    import('node:os'),
    import('node:fs'),
  ])
  const read = (path: string): string | undefined => {
    try {
      return readFileSync(path, 'utf8')
    } catch {
      return undefined
    }
  }
  // Deno would ask its user for leave to read each file.
  const quota = process.platform === 'linux' && !('Deno' in globalThis) ? cpuQuota(read) : Infinity
  return Math.max(1, Math.min(availableParallelism(), Math.round(quota)))
}

export function canShareMemory(): boolean {
  return true
}

/** Starts worker threads. `onDeath` hears of each that ends without being told to. */
export async function startThreads(workers: number, onDeath: (cause: unknown) => void): Promise<Threads> {
  const [{ Tinypool }, { createRequire }] = await Promise.all([import('tinypool'), import('node:module')])
  const pool = new Tinypool({
    filename: createRequire(import.meta.url).resolve('#worker'),
    minThreads: workers,
    maxThreads: workers,
    // In Deno, a worker that waits for its tasks in Atomics.wait never receives them.
    useAtomics: !('Deno' in globalThis),
    // Workers inherit Node's flags, but with this one they refuse to load a file.
    execArgv: process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined,
  })
  const threads = pool.threads
  let terminated = false
  const report = (cause: unknown): void => void (terminated || onDeath(cause))
  pool.on('error', report)
  for (const thread of threads) thread.on('exit', (code: number) => report(new Error(`exit code ${code}`)))
  return {
    serve: (session) => pool.run(session),
    async terminate() {
      terminated = true
      // The pool's own promise waits for an exit event, which a thread that has died will not send again.
      pool.destroy().catch(() => {})
      await Promise.all(threads.map((thread) => thread.terminate()))
    },
  }
}

/** Resolves after timers and I/O have had their turn. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve))
}
