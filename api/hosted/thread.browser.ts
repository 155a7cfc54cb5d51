/* The host's thread in a browser. Bundlers take this for thread.ts, as package.json's "browser" field says. */
import type { Thread } from './thread.ts'

export function startThread(onDeath: (cause: unknown) => void): Thread {
  // Bundlers find the worker by this exact form.
  const worker = new Worker(new URL('./worker.browser.js', import.meta.url), { type: 'module' })
  worker.onerror = (event) => {
    event.preventDefault()
    worker.terminate()
    onDeath(new Error(event.message || 'its script could not be loaded'))
  }
  return { endpoint: worker, keepAlive() {}, terminate: async () => worker.terminate() }
}
