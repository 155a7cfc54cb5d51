/* What base/portable.ts is to the passes of set-up when they are compiled as kernels. */
import { Ints, Reals } from './arrays'

export { Ints, Reals }

// @inline
export const INFINITY: f64 = Infinity

export type Int = i32
export type Real = f64

@unmanaged
@final
export class Floats {
  @inline
  @operator('[]')
  get(index: i32): f64 {
    return load<f32>(changetype<usize>(this) + ((index as usize) << 2))
  }

  @inline
  @operator('[]=')
  set(index: i32, value: f64): void {
    store<f32>(changetype<usize>(this) + ((index as usize) << 2), value as f32)
  }
}

// @inline
export function larger<T>(a: T, b: T): T {
  return max<T>(a, b)
}

// @inline
export function smaller<T>(a: T, b: T): T {
  return min<T>(a, b)
}

// @inline
export function abs(value: f64): f64 {
  return Math.abs(value)
}

// @inline
export function sqrt(value: f64): f64 {
  return Math.sqrt(value)
}

// @inline
export function toInt(value: f64): i32 {
  return value as i32
}

// @inline
export function toReal(value: i32): f64 {
  return value as f64
}

// @inline
export function intsFrom(array: Ints, index: i32): Ints {
  return array.from(index)
}

// @inline
export function realsFrom(array: Reals, index: i32): Reals {
  return array.from(index)
}

// @inline
export function wrappingProduct(a: i32, b: i32): i32 {
  return a * b
}
