/* The script of the host's thread in Node. */
import { parentPort } from 'node:worker_threads'
import { serveOn } from './service.ts'
import { endpointOf } from './thread.ts'

serveOn(endpointOf(parentPort!))
