/* What takes the place of scalar.ts in the module for complex values. A scalar is one vector: (real, imaginary). */
import { Ints } from '../../kernels/assembly/arrays'

export type Scalar = v128

@unmanaged
@final
export class Scalars {
  @inline
  address(index: i32): usize {
    return changetype<usize>(this) + ((index as usize) << 4)
  }

  @inline
  @operator('[]')
  pair(index: i32): v128 {
    return v128.load(this.address(index))
  }

  @inline
  @operator('[]=')
  setPair(index: i32, value: v128): void {
    v128.store(this.address(index), value)
  }

  @inline
  from(index: i32): Scalars {
    return changetype<Scalars>(this.address(index))
  }
}

// @inline
export const SCALAR_BYTES: usize = 16

// @inline
export const LANES = 1

/** The sign bit of an imaginary part while the matrix in hand is Hermitian, and else zero. Each thread has its own. */
let conjugation: i64 = 0

export function setHermitian(isHermitian: bool): void {
  conjugation = isHermitian ? i64.MIN_VALUE : 0
}

// @inline
export function mirrorLanes(a: v128): v128 {
  return v128.xor(a, i64x2(0, conjugation))
}

// @inline
export function mirror(a: Scalar): Scalar {
  return mirrorLanes(a)
}

// @inline
export function onDiagonal(a: Scalar): Scalar {
  return conjugation != 0 ? fromReal(realPart(a)) : a
}

// @inline
export function conjugateLanes(a: v128): v128 {
  return v128.xor(a, i64x2(0, i64.MIN_VALUE))
}

// @inline
export function scalarsAt(address: usize): Scalars {
  return changetype<Scalars>(address)
}

// @inline
export function fromReal(a: f64): Scalar {
  return f64x2(a, 0)
}

// @inline
export function realPart(a: Scalar): f64 {
  return f64x2.extract_lane(a, 0)
}

// @inline
export function magnitude(a: Scalar): f64 {
  const square = sumOfSquares(a)
  return square > 1e-280 && square < 1e280 ? sqrt(square) : extremeMagnitude(a)
}

/** For a scalar whose square would underflow or overflow. */
function extremeMagnitude(a: Scalar): f64 {
  const larger = max(abs(f64x2.extract_lane(a, 0)), abs(f64x2.extract_lane(a, 1)))
  return larger == 0 ? 0 : larger * sqrt(sumOfSquares(f64x2.div(a, f64x2.splat(larger))))
}

// @inline
function sumOfSquares(a: Scalar): f64 {
  const squares = f64x2.mul(a, a)
  return f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1)
}

// @inline
export function plus(a: Scalar, b: Scalar): Scalar {
  return f64x2.add(a, b)
}

// @inline
export function minus(a: Scalar, b: Scalar): Scalar {
  return f64x2.sub(a, b)
}

/** a Re(b) + i a Im(b). Each of the four operands depends on one factor only, so a blocked product forms it once. */
// @inline
export function times(a: Scalar, b: Scalar): Scalar {
  const rotated = v128.xor(v128.shuffle<f64>(a, a, 1, 0), i64x2(i64.MIN_VALUE, 0))
  return f64x2.add(
    f64x2.mul(a, v128.shuffle<f64>(b, b, 0, 0)),
    f64x2.mul(rotated, v128.shuffle<f64>(b, b, 1, 1)),
  )
}

// @inline
export function scaled(a: Scalar, factor: f64): Scalar {
  return f64x2.mul(a, f64x2.splat(factor))
}

// @inline
export function reciprocal(a: Scalar): Scalar {
  const size = f64x2.splat(magnitude(a))
  return f64x2.div(f64x2.div(conjugateLanes(a), size), size)
}

// @inline
export function splat(a: Scalar): v128 {
  return a
}

// @inline
export function firstLane(a: v128): Scalar {
  return a
}

// @inline
export function sumOfLanes(a: v128): Scalar {
  return a
}

// @inline
export function splatAt(address: usize, index: i32): v128 {
  if (index == 0) return v128.load(address)
  if (index == 1) return v128.load(address, 16)
  return index == 2 ? v128.load(address, 32) : v128.load(address, 48)
}

// @inline
export function flushed(a: v128): v128 {
  return v128.andnot(a, f64x2.lt(f64x2.abs(a), f64x2.splat(3.2e-145)))
}

// @inline
export function gatherLanes(x: Scalars, indices: Ints): v128 {
  return x[indices[0]]
}

// @inline
export function timesLanes(a: v128, b: v128): v128 {
  return times(a, b)
}
