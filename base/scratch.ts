/*
 * Where set-up gets its large arrays. The first touch of fresh memory costs more than the passes that use it, so a
 * runtime lends its own: the pages then go on to hold the packed matrix, and serve the next plan too. Passes over
 * arrays in that memory also run compiled, and on threads: see passes.ts.
 */
import type { Resumable } from './resumable.ts'

export type ScratchArray = Int32Array | Float32Array | Float64Array

export interface ScratchAllocator {
  allocate<T extends ScratchArray>(type: ArrayType<T>, length: number, zeroed?: boolean): T
}

export type ArrayType<T> = {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T
  readonly BYTES_PER_ELEMENT: number
}

/** Shorter arrays are not worth a loan. */
const MIN_LENT_LENGTH = 512

let allocator: ScratchAllocator | undefined

/** Calls `inspect` with its arrays taken from `from`, if any. What it returns lives only as long as they do. */
export function withScratch<T>(from: ScratchAllocator | undefined, inspect: () => T): T {
  const outer = allocator
  allocator = from
  try {
    return inspect()
  } finally {
    allocator = outer
  }
}

/** The same for work that pauses. */
export function* withScratchThroughout<T>(
  from: ScratchAllocator | undefined,
  work: Resumable<T>,
): Resumable<T> {
  for (;;) {
    const step = withScratch(from, () => work.next())
    if (step.done) return step.value
    yield
  }
}

/** Zeros, to be written all over: lent memory is cleared whether it is then used or not. */
export const newInts = (length: number): Int32Array => arrayOf(Int32Array, length, true)
export const newFloats = (length: number): Float32Array => arrayOf(Float32Array, length, true)
export const newReals = (length: number): Float64Array => arrayOf(Float64Array, length, true)

/** Arrays with anything in them, for one who writes each element before reading it. */
export const rawInts = (length: number): Int32Array => arrayOf(Int32Array, length, false)
export const rawFloats = (length: number): Float32Array => arrayOf(Float32Array, length, false)
export const rawReals = (length: number): Float64Array => arrayOf(Float64Array, length, false)

function arrayOf<T extends ScratchArray>(
  type: ArrayType<T> & (new (length: number) => T),
  length: number,
  zeroed: boolean,
): T {
  return allocator && length >= MIN_LENT_LENGTH ? allocator.allocate(type, length, zeroed) : new type(length)
}
