/* The host's thread in Node. */
import { createRequire } from 'node:module'
import { type MessagePort, Worker } from 'node:worker_threads'
import type { Endpoint } from 'comlink'

export interface Thread {
  readonly endpoint: Endpoint
  /** Whether the thread keeps the process from exiting. */
  keepAlive(isNeeded: boolean): void
  terminate(): Promise<void>
}

/** `onDeath` hears of the thread's end, whatever the cause. */
export function startThread(onDeath: (cause: unknown) => void): Thread {
  const worker = new Worker(createRequire(import.meta.url).resolve('#hosted-worker'), {
    // Workers inherit Node's flags, but with this one they refuse to load a file.
    execArgv: process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined,
  })
  worker.on('error', onDeath)
  worker.on('exit', (code) => onDeath(new Error(`exit code ${code}`)))
  return {
    endpoint: endpointOf(worker),
    keepAlive: (isNeeded) => (isNeeded ? worker.ref() : worker.unref()),
    terminate: async () => void (await worker.terminate()),
  }
}

/** One of Node's emitters as the event target that comlink expects. Its listeners last as long as it does. */
export function endpointOf(port: Worker | MessagePort): Endpoint {
  return {
    postMessage: (message, transfers) => port.postMessage(message, transfers as ArrayBuffer[]),
    addEventListener: (_type, listener) =>
      void port.on('message', (data) => (listener as (event: object) => void)({ data })),
    removeEventListener: () => {},
  }
}
