/*
 * Where inspection gets its large arrays. The first touch of fresh memory costs more than the passes that use
 * it, so a runtime lends its own: the pages then go on to hold the packed matrix, and serve the next plan too.
 * It also runs the hottest passes over them, as WebAssembly.
 */
import * as portable from './passes/index.ts'

export type PassName = keyof typeof portable
export type PassArgument = number | Int32Array | Float32Array

export interface ScratchAllocator {
  runPass(name: PassName, args: readonly PassArgument[]): number
  allocate<T extends Int32Array | Float32Array>(type: ArrayType<T>, length: number, zeroed?: boolean): T
}

export type ArrayType<T> = {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T
  readonly BYTES_PER_ELEMENT: number
}

/** Shorter arrays are not worth a loan. */
const MIN_LENT_LENGTH = 16_384

let allocator: ScratchAllocator | undefined

/** Calls `inspect` with its arrays taken from `from`. What it returns lives only as long as they do. */
export function withScratch<T>(from: ScratchAllocator, inspect: () => T): T {
  const outer = allocator
  allocator = from
  try {
    return inspect()
  } finally {
    allocator = outer
  }
}

/** Runs a pass over `size` nodes: on the allocator's kernels if that repays the call, and else here. */
export function runPass<P extends PassName>(
  name: P,
  size: number,
  ...args: Parameters<(typeof portable)[P]>
): number {
  if (allocator && size >= MIN_LENT_LENGTH) return allocator.runPass(name, args)
  return (portable[name] as (...args: PassArgument[]) => number)(...args)
}

/** Zeros, to be written all over: lent memory is cleared whether it is then used or not. */
export const newInts = (length: number): Int32Array => arrayOf(Int32Array, length, true)

export const newFloats = (length: number): Float32Array => arrayOf(Float32Array, length, true)

/** Arrays with anything in them, for one who writes each element before reading it. */
export const rawInts = (length: number): Int32Array => arrayOf(Int32Array, length, false)

export const rawFloats = (length: number): Float32Array => arrayOf(Float32Array, length, false)

function arrayOf<T extends Int32Array | Float32Array>(
  type: ArrayType<T> & (new (length: number) => T),
  length: number,
  zeroed: boolean,
): T {
  return allocator && length >= MIN_LENT_LENGTH ? allocator.allocate(type, length, zeroed) : new type(length)
}
