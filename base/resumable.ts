/**
 * A long computation, written as a generator that yields wherever it can be interrupted: at least every few
 * tens of milliseconds. A `Pacer` runs it while the event loop turns, and `runToEnd` runs it without a pause.
 */
export type Resumable<T> = Generator<void, T, void>

export function runToEnd<T>(work: Resumable<T>): T {
  for (;;) {
    const step = work.next()
    if (step.done) return step.value
  }
}
