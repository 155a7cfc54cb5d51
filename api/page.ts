/* The one file that a page imports without a bundler: all that runs in a browser. */
import { WORKER_NAME } from '../runtime/cpu/thread.ts'
import { serveParent } from './hosted/service.ts'

export * from '../index.ts'
export * from './hosted/index.ts'
export * from './sync/index.ts'

// The hosted runtime's thread imports this same file.
if ('WorkerGlobalScope' in globalThis && self.name === WORKER_NAME) void serveParent()
