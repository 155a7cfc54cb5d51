/* What base/portable.ts is to dag/passes when they are compiled as kernels. */
export { Ints } from './arrays'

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
export function larger(a: i32, b: i32): i32 {
  return max(a, b)
}
