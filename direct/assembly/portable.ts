/* What base/portable.ts is to the portable files when they are compiled as kernels. */
import { Ints, Reals } from '../../kernels/assembly/arrays'
import { allocate } from './workspace'

export { Ints, Reals }
export { allocationMark, releaseTo } from './workspace'

export type Int = i32
export type Real = f64

// @inline
export const INFINITY: f64 = Infinity

export function rawInts(length: i32): Ints {
  return changetype<Ints>(allocate((length as usize) << 2))
}

export function rawReals(length: i32): Reals {
  return changetype<Reals>(allocate((length as usize) << 3))
}

export function filledInts(length: i32, value: i32): Ints {
  const array = rawInts(length)
  // Allocations are padded to whole vectors.
  for (let i = 0; i < length; i += 4) v128.store(changetype<usize>(array.from(i)), i32x4.splat(value))
  return array
}

export function filledReals(length: i32, value: f64): Reals {
  const array = rawReals(length)
  for (let i = 0; i < length; i += 2) array.setPair(i, f64x2.splat(value))
  return array
}

// @inline
export function intsFrom(array: Ints, index: i32): Ints {
  return array.from(index)
}

// @inline
export function larger<T>(a: T, b: T): T {
  return a > b ? a : b
}

// @inline
export function smaller<T>(a: T, b: T): T {
  return a < b ? a : b
}

// @inline
export function abs(value: f64): f64 {
  return f64.abs(value)
}

// @inline
export function sqrt(value: f64): f64 {
  return f64.sqrt(value)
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
export function wrappingProduct(a: i32, b: i32): i32 {
  return a * b
}
