/* What the team needs of Node or of a browser: a count of cores, workers, and a turn of the event loop. */
import { isNode, nodeModule } from '../../base/platform.ts'
import { unpackThrown } from '../thrown.ts'
import { cpuQuota } from './cgroup.ts'
import type { SessionEnd, SessionReport, WorkerSession } from './session.ts'
import { threadStarter } from './thread.ts'
import { workerSource } from './worker.generated.ts'

export interface Threads {
  serve(session: WorkerSession): Promise<SessionReport>
  /** Resolves once no worker runs any more. */
  terminate(): Promise<void>
}

/** A session that is told to end does so within one sleep, unless a JavaScript kernel holds it. */
const LEAVE_MS = 200

/** Chromium lets a busy worker run on for two seconds after `terminate()`. */
const KILL_MS = 2500

/** The cores that this process may run on, or fewer if its CPU quota would not keep them busy. */
export async function availableCores(): Promise<number> {
  if (!isNode()) return globalThis.navigator?.hardwareConcurrency || 1
  const [{ availableParallelism }, { readFileSync }] = await Promise.all([nodeModule('os'), nodeModule('fs')])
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

let workersStart: Promise<boolean> | undefined

/** Whether workers can start and share memory. If a policy forbids them, it says so once on the console. */
export async function canUseWorkers(): Promise<boolean> {
  // Without isolation a shared memory can be made and grown, but not sent to a worker.
  if (!isNode() && globalThis.crossOriginIsolated !== true) return false
  return (workersStart ??= tryWorker().then(
    () => true,
    (cause: Error) => {
      console.warn(`sparseloom: a worker cannot start (${cause.message}), so one thread does all the work.`)
      return false
    },
  ))
}

/** Node tells what it permits. A page learns of its content policy only by trying. */
async function tryWorker(): Promise<void> {
  if (isNode()) {
    if (process.permission?.has('worker') === false) throw new Error('Node was not given --allow-worker')
    return
  }
  const start = await threadStarter()
  await new Promise((resolve, reject) => start('postMessage(0); close()', reject).listen(resolve))
}

/** Starts the workers of a team. `onDeath` hears of each that ends without being told to. */
export async function startThreads(workers: number, onDeath: (cause: unknown) => void): Promise<Threads> {
  const start = await threadStarter()
  /** By worker, the session that it is in. */
  const sessions = new Map<number, { end(answer: SessionEnd): void; ended: Promise<SessionEnd> }>()
  const deaths = new Map<number, unknown>()
  let isTerminated = false
  const threads = Array.from({ length: workers }, (_, worker) => {
    const end = (answer: SessionEnd): void => {
      if (!isTerminated) thread.keepAlive(false)
      sessions.get(worker)?.end(answer)
      sessions.delete(worker)
    }
    const thread = start(workerSource(), (failure) => {
      deaths.set(worker, failure)
      if (!isTerminated) onDeath(failure)
      end({ failure: { value: failure } })
    })
    thread.listen(end)
    return thread
  })
  return {
    async serve(session) {
      const worker = session.thread - 1
      if (deaths.has(worker)) throw deaths.get(worker)
      threads[worker].post(session)
      threads[worker].keepAlive(true)
      let end!: (answer: SessionEnd) => void
      const ended = new Promise<SessionEnd>((resolve) => (end = resolve))
      sessions.set(worker, { end, ended })
      const answer = await ended
      if ('failure' in answer) throw unpackThrown(answer.failure)
      return answer.report
    },
    async terminate() {
      isTerminated = true
      // Node stops a thread wherever it is, and says when it has. A browser does neither.
      if (!isNode())
        await Promise.race([Promise.all([...sessions.values()].map(({ ended }) => ended)), pause(LEAVE_MS)])
      await Promise.all(threads.map((thread) => thread.terminate()))
      if (!isNode() && sessions.size > 0) await pause(KILL_MS)
    },
  }
}

function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms))
}

let turns: MessageChannel | undefined
const waiting: (() => void)[] = []

/** Resolves after timers and I/O have had their turn. In a page a timer would take 4 ms, and a second if it is hidden. */
export async function nextTurn(): Promise<void> {
  // A test runner may fake the global setImmediate, or remove it.
  if (isNode()) return (await nodeModule('timers')).promises.setImmediate()
  if (!turns) {
    turns = new MessageChannel()
    turns.port1.onmessage = () => waiting.shift()!()
  }
  turns.port2.postMessage(null)
  return new Promise((resolve) => waiting.push(resolve))
}
