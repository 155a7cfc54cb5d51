/*
 * Where inspection gets its large arrays. The first touch of fresh memory costs more than the passes that use
 * it, so a runtime lends its own: the pages then go on to hold the packed matrix, and serve the next plan too.
 */

export interface Lender {
  allocate<T extends Int32Array | Float32Array>(type: ArrayType<T>, length: number, zeroed?: boolean): T
}

export type ArrayType<T> = {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T
  readonly BYTES_PER_ELEMENT: number
}

/** Shorter arrays are not worth a loan. */
const MIN_LENT_LENGTH = 16_384

let lender: Lender | undefined

/** Calls `inspect` with its arrays taken from `from`. What it returns lives only as long as they do. */
export function withScratch<T>(from: Lender, inspect: () => T): T {
  const outer = lender
  lender = from
  try {
    return inspect()
  } finally {
    lender = outer
  }
}

/** Zeros, to be written all over: lent memory is cleared whether it is then used or not. */
export function newInts(length: number): Int32Array {
  return lender && length >= MIN_LENT_LENGTH
    ? lender.allocate<Int32Array>(Int32Array, length)
    : new Int32Array(length)
}

/** An array with anything in it, for one who writes each element before reading it. */
export function rawInts(length: number): Int32Array {
  return lender && length >= MIN_LENT_LENGTH
    ? lender.allocate<Int32Array>(Int32Array, length, false)
    : new Int32Array(length)
}

export function newFloats(length: number): Float32Array {
  return lender && length >= MIN_LENT_LENGTH
    ? lender.allocate<Float32Array>(Float32Array, length)
    : new Float32Array(length)
}
