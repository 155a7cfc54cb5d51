/* What the team needs of a browser. Bundlers take this for host.ts, as package.json's "browser" field says. */
import type { Threads } from './host.ts'
import type { WorkerSession, SessionReport } from './session.ts'

/** How a worker answers a session. */
export type SessionEnd = { readonly report: SessionReport } | { readonly failure: unknown }

/** A session that is told to end does so within one sleep, unless a JavaScript kernel holds it. */
const LEAVE_MS = 200

/** Chromium lets a busy worker run on for two seconds after `terminate()`. */
const KILL_MS = 2500

export async function availableCores(): Promise<number> {
  return navigator.hardwareConcurrency || 1
}

/** Without isolation a shared memory can be made and grown, but not sent to a worker. */
export function canShareMemory(): boolean {
  return globalThis.crossOriginIsolated === true
}

/** Starts Web Workers. `onDeath` hears of each that fails to load or throws outside a session. */
export async function startThreads(workers: number, onDeath: (cause: unknown) => void): Promise<Threads> {
  const threads = Array.from(
    { length: workers },
    // Bundlers find the worker by this exact form.
    () => new Worker(new URL('./worker.browser.js', import.meta.url), { type: 'module' }),
  )
  const free = [...threads]
  const sessions = new Map<Worker, { end(answer: SessionEnd): void; ended: Promise<SessionEnd> }>()
  for (const thread of threads) {
    const end = (answer: SessionEnd): void => {
      sessions.get(thread)?.end(answer)
      sessions.delete(thread)
    }
    thread.onmessage = ({ data }: MessageEvent<SessionEnd>) => {
      free.push(thread)
      end(data)
    }
    thread.onerror = (event) => {
      event.preventDefault()
      const failure = new Error(event.message || 'its script could not be loaded')
      onDeath(failure)
      end({ failure })
    }
  }
  return {
    async serve(session: WorkerSession) {
      const thread = free.pop()
      if (!thread) throw new Error('its script could not be loaded')
      thread.postMessage(session)
      let end!: (answer: SessionEnd) => void
      const ended = new Promise<SessionEnd>((resolve) => (end = resolve))
      sessions.set(thread, { end, ended })
      const answer = await ended
      if ('failure' in answer) throw answer.failure
      return answer.report
    },
    async terminate() {
      await Promise.race([Promise.all([...sessions.values()].map(({ ended }) => ended)), pause(LEAVE_MS)])
      for (const thread of threads) {
        thread.onmessage = thread.onerror = null
        thread.terminate()
      }
      if (sessions.size > 0) await pause(KILL_MS)
    },
  }
}

function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms))
}

let turns: MessageChannel | undefined
const waiting: (() => void)[] = []

/** Resolves after other tasks have had their turn. A timer would take 4 ms, and a second in a hidden tab. */
export function nextTurn(): Promise<void> {
  if (!turns) {
    turns = new MessageChannel()
    turns.port1.onmessage = () => waiting.shift()!()
  }
  turns.port2.postMessage(null)
  return new Promise((resolve) => waiting.push(resolve))
}
