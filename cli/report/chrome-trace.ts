import type { Trace } from '../../runtime/cpu/trace.ts'

/** Events in one batch of text: few writes, and no string near the engine's limit. */
const BATCH = 4096

/** A trace in Chrome's Trace Event Format, which Perfetto opens, as batches of text. Its times are microseconds. */
export function* chromeTrace({ lanes }: Trace, title: string, cat: 'trsv' | 'plan'): Iterable<string> {
  const naming = (name: string, tid: number, value: string): string =>
    JSON.stringify({ name, ph: 'M', pid: 1, tid, args: { name: value } })
  const nanoseconds = (ms: number): number => Math.round(ms * 1e6)
  yield `{"displayTimeUnit":"ns","traceEvents":[\n${naming('process_name', 1, title)}`
  for (const [thread, spans] of lanes.entries()) {
    // Perfetto takes thread 0 for the kernel's idle task.
    const tid = thread + 1
    yield `,\n${naming('thread_name', tid, `thread ${thread}`)}`
    for (let first = 0; first < spans.length; first += BATCH) {
      const events = spans.slice(first, first + BATCH).map(({ activity: name, start, end, node }) => {
        const args = node === undefined ? undefined : { node }
        const [ts, dur] = [nanoseconds(start) / 1e3, (nanoseconds(end) - nanoseconds(start)) / 1e3]
        return `,\n${JSON.stringify({ name, cat, ph: 'X', pid: 1, tid, ts, dur, args })}`
      })
      yield events.join('')
    }
  }
  yield '\n]}\n'
}
