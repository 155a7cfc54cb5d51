/* The script of the host's thread in a browser. */
import type { Endpoint } from 'comlink'
import { serveOn } from './service.ts'

serveOn(globalThis as Endpoint)
