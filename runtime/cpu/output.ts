/*
 * What a kernel prints on a thread of Node. Node passes that on only while the thread's event loop turns, and drops
 * what is left when the thread is stopped. So it is sent as a message instead, which leaves at once.
 */
import { isNode } from '../../base/platform.ts'

export interface Output {
  readonly printTo: 'stdout' | 'stderr'
  readonly chunk: string | Uint8Array
  readonly encoding?: BufferEncoding
  /** A cell in shared memory that counts the messages which are not printed yet. */
  readonly unprinted?: Int32Array
}

/** Within a thread: from now on, all that it prints goes to `send`. A browser's console needs no help. */
export function divertOutput(send: (output: Output) => void, unprinted?: Int32Array): void {
  if (!isNode()) return
  for (const printTo of ['stdout', 'stderr'] as const) {
    process[printTo].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      const encoding = rest.find((argument) => typeof argument === 'string') as BufferEncoding | undefined
      send({ printTo, chunk, encoding, unprinted })
      if (unprinted) Atomics.add(unprinted, 0, 1)
      rest.find((argument) => typeof argument === 'function')?.(null)
      return true
    }
  }
}

export function isOutput(message: unknown): message is Output {
  return typeof message === 'object' && message !== null && 'printTo' in message
}

/** On the thread that started it. */
export function print({ printTo, chunk, encoding, unprinted }: Output): void {
  if (unprinted) Atomics.sub(unprinted, 0, 1)
  process[printTo].write(chunk, encoding)
}
