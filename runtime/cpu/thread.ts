/*
 * A thread of Node or a Web Worker, started from source text. The library carries that text (see
 * scripts/build/embed.ts), so there is no file for a bundler to lose or for a user to copy.
 */
import type { MessagePort, Worker as NodeWorker } from 'node:worker_threads'
import { cached } from '../../base/cached.ts'
import { isNode, nodeModule } from '../../base/platform.ts'
import { isOutput, print } from './output.ts'

/** One end of the channel between two threads. Its listeners last as long as it does. */
export interface Port {
  post(message: unknown, transfers?: Transferable[]): void
  listen<Message>(listener: (message: Message) => void): void
}

export interface Thread extends Port {
  /** Whether the thread keeps the process from exiting. At first it does not. */
  keepAlive(isNeeded: boolean): void
  terminate(): Promise<void>
}

/** `onDeath` hears of a script that fails to load or throws, and in Node of any other end of the thread. */
export type StartThread = (source: string, onDeath: (cause: unknown) => void) => Thread

/** The name of each of our Web Workers. */
export const WORKER_NAME = 'sparseloom'

const scriptUrls = new Map<string, string>()

/** This platform's way to start a thread. */
export async function threadStarter(): Promise<StartThread> {
  if (!isNode()) return startWebWorker
  const { Worker } = await nodeModule('worker_threads')
  return (source, onDeath) => {
    const worker = new Worker(source, {
      eval: true,
      workerData: { mainScript: process.argv[1] },
      // Workers inherit Node's flags, but with this one they refuse to load a file.
      execArgv: process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined,
    })
    worker.on('error', onDeath)
    worker.on('exit', (code) => onDeath(new Error(`exit code ${code}`)))
    const port = nodePort(worker)
    worker.unref()
    return {
      ...port,
      keepAlive: (isNeeded) => (isNeeded ? worker.ref() : worker.unref()),
      terminate: async () => void (await worker.terminate()),
    }
  }
}

/** Within a thread, its end of the channel to the thread that started it. */
export async function portToParent(): Promise<Port> {
  if (isNode()) return nodePort((await nodeModule('worker_threads')).parentPort!)
  // As an uncaught error, this reaches the parent.
  addEventListener('messageerror', () => reportError(new Error('it could not receive the shared memory')))
  return webPort(globalThis as unknown as Worker)
}

function startWebWorker(source: string, onDeath: (cause: unknown) => void): Thread {
  const url = cached(scriptUrls, source, () =>
    URL.createObjectURL(new Blob([source], { type: 'text/javascript' })),
  )
  const worker = new Worker(url, { type: 'module', name: WORKER_NAME })
  worker.onerror = (event) => {
    event.preventDefault()
    worker.terminate()
    onDeath(
      new Error(
        event.message || "its script could not be loaded; a content policy must allow 'worker-src blob:'",
      ),
    )
  }
  return { ...webPort(worker), keepAlive() {}, terminate: async () => worker.terminate() }
}

/** It has one listener from the start, because adding the first would make a worker keep the process alive. */
function nodePort(port: NodeWorker | MessagePort): Port {
  const listeners: ((message: never) => void)[] = []
  port.on('message', (message) => {
    if (isOutput(message)) print(message)
    else listeners.forEach((listener) => listener(message as never))
  })
  return {
    post: (message, transfers) => port.postMessage(message, transfers as ArrayBuffer[]),
    listen: (listener) => void listeners.push(listener),
  }
}

function webPort(port: Worker): Port {
  return {
    post: (message, transfers = []) => port.postMessage(message, transfers),
    listen: (listener) => port.addEventListener('message', ({ data }) => listener(data)),
  }
}
