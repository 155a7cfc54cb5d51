import { type Resumable, SLICE_WORK } from '../base/resumable.ts'
import type { ArrayType } from '../base/scratch.ts'
import { type Field, type RecordName, RECORDS } from './records.ts'

export type TypedArray =
  Float64Array | Float32Array | Int32Array | Uint32Array | Int16Array | Uint16Array | Int8Array | Uint8Array

/** Whether other threads can use an array in place. A page that is not isolated has such arrays, but not their class. */
export function isShared({ buffer }: TypedArray): boolean {
  return buffer[Symbol.toStringTag] === 'SharedArrayBuffer'
}

/** Arrays in the kernels' memory. An array's `byteOffset` is its address. */
export interface Arena {
  /** Zeroed, unless `zeroed` is false. */
  allocate<T extends TypedArray>(type: ArrayType<T>, length: number, zeroed?: boolean): T
  /** Gives back all but the first `length` elements. */
  shrink(array: TypedArray, length: number): void
  free(array: TypedArray): void
}

export const ints = (arena: Arena, length: number): Int32Array =>
  arena.allocate<Int32Array>(Int32Array, length)

export const reals = (arena: Arena, length: number): Float64Array =>
  arena.allocate<Float64Array>(Float64Array, length)

/** A copy of an array in the arena. */
export function upload<T extends TypedArray>(arena: Arena, array: T): T {
  const copy = arena.allocate(array.constructor as ArrayType<T>, array.length, false)
  copy.set(array)
  return copy
}

/** The same, with pauses. */
export function* uploadInSlices<T extends TypedArray>(arena: Arena, array: T): Resumable<T> {
  const copy = arena.allocate(array.constructor as ArrayType<T>, array.length, false)
  for (let start = 0; start < array.length; start += SLICE_WORK) {
    copy.set(array.subarray(start, start + SLICE_WORK), start)
    yield
  }
  return copy
}

export type Fields<R extends RecordName> = { readonly [F in Field<R>]?: number | TypedArray | undefined }

/** One or several consecutive records of records.ts. A field is set to an integer, or to an array for its address. */
export class Records<R extends RecordName> {
  readonly count: number
  private readonly words: Int32Array
  private readonly fields: readonly string[]

  constructor(arena: Arena, name: R, count = 1) {
    this.count = count
    this.fields = Object.keys(RECORDS[name])
    this.words = ints(arena, count * this.fields.length)
  }

  address(index = 0): number {
    return this.words.byteOffset + 4 * index * this.fields.length
  }

  get(field: Field<R>, index = 0): number {
    return this.words[index * this.fields.length + this.fields.indexOf(field)] >>> 0
  }

  set(fields: Fields<R>, index = 0): this {
    for (const field in fields) {
      const value = fields[field as Field<R>] ?? 0
      const word = index * this.fields.length + this.fields.indexOf(field)
      this.words[word] = typeof value === 'number' ? value : value.byteOffset
    }
    return this
  }
}

/** One record with these fields, and zero in the rest. */
export function record<R extends RecordName>(arena: Arena, name: R, fields: Fields<R>): Records<R> {
  return new Records(arena, name).set(fields)
}
