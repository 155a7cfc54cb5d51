/*
 * A worker serves in sessions. During one it takes programs from its mailbox, with no message sent; after a
 * pause in the work it goes off duty, so that an idle runtime uses no processor and keeps no process alive.
 */
import type { CustomKernel } from '../../kernels/loop.ts'
import type { Thrown } from '../thrown.ts'

/** A mailbox holds one of these, or the address of the instructions to run. */
export const IDLE = 0
export const NO_SESSION = 1

/** All that a worker needs for a session. */
export interface WorkerSession {
  readonly module: WebAssembly.Module
  readonly memory: WebAssembly.Memory
  readonly control: number
  readonly thread: number
  readonly mailbox: Int32Array
  /** The kernels by their ids. Each is sent once, with its `args`, and later sessions have only its id. */
  readonly kernels: ReadonlyMap<number, CustomKernel | undefined>
  /** The count of what the workers have logged and the caller has yet to print. */
  readonly unprinted: Int32Array
}

/** How a session ends: with nothing, or with what a JavaScript kernel threw. */
export type SessionReport =
  { readonly node: number; readonly error: Thrown; readonly advice?: string } | undefined

/** How a worker answers a session. */
export type SessionEnd = { readonly report: SessionReport } | { readonly failure: Thrown }
