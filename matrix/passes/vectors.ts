/* Passes over vectors, each for the elements from..to. */
import { abs, type Int, type Ints, larger, type Real, type Reals } from '../../base/portable.ts'

/** The total is the largest magnitude, or NaN if there is one. */
export function findLargest(from: Int, to: Int, totals: Reals, v: Reals): void {
  let largest: Real = 0
  for (let i = from; i < to; i++) if (!(abs(v[i]) <= largest)) largest = larger(largest, abs(v[i]))
  totals[0] = largest
}

/** The total is the sum of the squares of factor v. */
export function sumSquares(from: Int, to: Int, totals: Reals, v: Reals, factor: Real): void {
  let square: Real = 0
  for (let i = from; i < to; i++) square += factor * v[i] * (factor * v[i])
  totals[0] = square
}

export function clearReals(from: Int, to: Int, totals: Reals, v: Reals): void {
  for (let i = from; i < to; i++) v[i] = 0
}

export function copyScaled(from: Int, to: Int, totals: Reals, v: Reals, factor: Real, into: Reals): void {
  for (let i = from; i < to; i++) into[i] = factor * v[i]
}

export function gatherScaled(
  from: Int,
  to: Int,
  totals: Reals,
  v: Reals,
  place: Ints,
  factor: Real,
  into: Reals,
): void {
  for (let i = from; i < to; i++) into[i] = factor * v[place[i]]
}

export function scatterScaled(
  from: Int,
  to: Int,
  totals: Reals,
  v: Reals,
  place: Ints,
  factor: Real,
  into: Reals,
): void {
  for (let i = from; i < to; i++) into[place[i]] = factor * v[i]
}

/** The total is the largest magnitude in x - factor y. */
export function findLargestGap(from: Int, to: Int, totals: Reals, x: Reals, factor: Real, y: Reals): void {
  let largest: Real = 0
  for (let i = from; i < to; i++) {
    const gap = abs(x[i] - factor * y[i])
    if (gap > largest) largest = gap
  }
  totals[0] = largest
}
