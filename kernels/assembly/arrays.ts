/* Typed addresses. Indexing compiles to a plain load or store. */

@unmanaged
@final
export class Ints {
  @inline
  @operator('[]')
  get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + ((index as usize) << 2))
  }

  @inline
  @operator('[]=')
  set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + ((index as usize) << 2), value)
  }

  /** The array that starts at `index`. */
  @inline
  from(index: i32): Ints {
    return changetype<Ints>(changetype<usize>(this) + ((index as usize) << 2))
  }

  /** For an optional map: where `index` leads, which is itself if the map is absent. */
  @inline
  map(index: i32): i32 {
    return changetype<usize>(this) ? this[index] : index
  }
}

@unmanaged
@final
export class Reals {
  @inline
  address(index: i32): usize {
    return changetype<usize>(this) + ((index as usize) << 3)
  }

  @inline
  @operator('[]')
  get(index: i32): f64 {
    return load<f64>(this.address(index))
  }

  @inline
  @operator('[]=')
  set(index: i32, value: f64): void {
    store<f64>(this.address(index), value)
  }

  /** Elements `index` and `index + 1`. */
  @inline
  pair(index: i32): v128 {
    return v128.load(this.address(index))
  }

  @inline
  setPair(index: i32, value: v128): void {
    v128.store(this.address(index), value)
  }

  /** The array that starts at `index`. */
  @inline
  from(index: i32): Reals {
    return changetype<Reals>(this.address(index))
  }
}

// @inline
export function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1)
}

/** Number `j` of some stored values, which may be single. */
// @inline
export function valueAt<Value>(values: usize, j: usize): f64 {
  return load<Value>(values + j * sizeof<Value>()) as f64
}

/** Numbers `j` and `j + 1`. */
// @inline
export function pairAt<Value>(values: usize, j: usize): v128 {
  if (sizeof<Value>() == 8) return v128.load(values + (j << 3))
  return f64x2.promote_low_f32x4(v128.load64_zero(values + (j << 2)))
}

/** Padding meets elements that its row has not waited for, and a solve that diverged may have left one infinite. */
// @inline
export function paddedProduct(value: f64, operand: f64): f64 {
  return value != 0 ? value * operand : 0
}
