/* The clock of a trace. Every thread loads this module as a kernel. */
import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import type { Clock, Stamps } from '../../runtime/cpu/trace-types.ts'

/** Unlike `performance.now`, this is sure to have one origin on every thread. */
function now(): number {
  const [seconds, nanoseconds] = process.hrtime()
  return seconds * 1e3 + nanoseconds / 1e6
}

export const clock: Clock = {
  now,
  kernel: pathToFileURL(createRequire(import.meta.url).resolve('#cli/report/clock')).href,
}

export default function stamp(cursor: number, { times, cursors }: Stamps): void {
  times[cursors[cursor]++] = now()
}
