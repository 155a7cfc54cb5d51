/*
 * The scalar of the factors, and all the arithmetic that the dense kernels, fronts and solves do with it. The module for
 * complex values is the same sources, compiled with scalar-complex.ts in this file's place.
 */
import { Ints, Reals, sumOfLanes } from '../../kernels/assembly/arrays'

export { sumOfLanes }

export type Scalar = f64
export type Scalars = Reals

// @inline
export const SCALAR_BYTES: usize = 8

/** Scalars in a vector register. */
// @inline
export const LANES = 2

/** Says whether the complex matrix in hand is Hermitian. To a real one, it makes no difference. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars
export function setHermitian(_isHermitian: bool): void {}

/** The entry across the diagonal from this one, in a symmetric or Hermitian matrix. In any other, the entry itself. */
// @inline
export function mirror(a: Scalar): Scalar {
  return a
}

// @inline
export function mirrorLanes(a: v128): v128 {
  return a
}

/** A diagonal entry, without the imaginary part that rounding gives that of a Hermitian matrix. */
// @inline
export function onDiagonal(a: Scalar): Scalar {
  return a
}

// @inline
export function conjugateLanes(a: v128): v128 {
  return a
}

// @inline
export function scalarsAt(address: usize): Scalars {
  return changetype<Scalars>(address)
}

// @inline
export function fromReal(a: f64): Scalar {
  return a
}

// @inline
export function realPart(a: Scalar): f64 {
  return a
}

// @inline
export function magnitude(a: Scalar): f64 {
  return abs(a)
}

// @inline
export function plus(a: Scalar, b: Scalar): Scalar {
  return a + b
}

// @inline
export function minus(a: Scalar, b: Scalar): Scalar {
  return a - b
}

// @inline
export function times(a: Scalar, b: Scalar): Scalar {
  return a * b
}

// @inline
export function scaled(a: Scalar, factor: f64): Scalar {
  return a * factor
}

// @inline
export function reciprocal(a: Scalar): Scalar {
  return 1 / a
}

/** A scalar in every lane. */
// @inline
export function splat(a: Scalar): v128 {
  return f64x2.splat(a)
}

// @inline
export function firstLane(a: v128): Scalar {
  return f64x2.extract_lane(a, 0)
}

/** One of the four scalars at an address, in every lane. With a constant `index` it is one instruction. */
// @inline
export function splatAt(address: usize, index: i32): v128 {
  if (index == 0) return v128.load64_splat(address)
  if (index == 1) return v128.load64_splat(address, 8)
  return index == 2 ? v128.load64_splat(address, 16) : v128.load64_splat(address, 24)
}

/**
 * Zero in place of parts below 2^-480. The factors of a dominant matrix decay without end, and a product that
 * underflows takes a hundred times as long. In an equilibrated matrix such entries are far below rounding.
 */
// @inline
export function flushed(a: v128): v128 {
  return v128.andnot(a, f64x2.lt(f64x2.abs(a), f64x2.splat(3.2e-145)))
}

/** The elements of x at the indices that start at `indices`, one to a lane. */
// @inline
export function gatherLanes(x: Scalars, indices: Ints): v128 {
  return v128.load64_lane(x.address(indices[1]), v128.load64_zero(x.address(indices[0])), 1)
}

/** The product of each lane. Sums and differences are those of f64x2 for any scalar. */
// @inline
export function timesLanes(a: v128, b: v128): v128 {
  return f64x2.mul(a, b)
}
