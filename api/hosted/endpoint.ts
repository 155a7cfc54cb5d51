import type { Endpoint } from 'comlink'
import type { Port } from '../../runtime/cpu/thread.ts'

/** A port as the event target that comlink expects. */
export function endpointOf(port: Port): Endpoint {
  return {
    postMessage: port.post,
    addEventListener: (_type, listener) =>
      port.listen((data) => (listener as (event: object) => void)({ data })),
    removeEventListener: () => {},
  }
}
