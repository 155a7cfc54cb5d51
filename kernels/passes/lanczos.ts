/* The passes of an estimate of the spectrum of D^-1 A, each for the rows from..to. */
import {
  abs,
  type Int,
  type Ints,
  larger,
  type Real,
  type Reals,
  sqrt,
  toReal,
  wrappingProduct,
} from '../../base/portable.ts'

/** The totals are Gershgorin's bound, and the count of positive diagonal entries. */
export function boundSpectrum(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  values: Reals,
  diagonal: Reals,
): void {
  let bound: Real = 1
  let positive = 0
  for (let row = from, k = rowPtr[from]; row < to; row++) {
    let sum: Real = 0
    for (const end = rowPtr[row + 1]; k < end; k++) sum += abs(values[k])
    if (sum > bound * abs(diagonal[row])) bound = larger(bound, sum / abs(diagonal[row]))
    if (diagonal[row] > 0) positive++
  }
  totals[0] = bound
  totals[1] = positive
}

/** w = a w + b D^-1 A v, where the columns index the `whole` that v is a part of. The total is the inner product of w and v, weighted by |D|. */
export function advanceLanczos(
  from: Int,
  to: Int,
  totals: Reals,
  w: Reals,
  a: Real,
  b: Real,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  diagonal: Reals,
  v: Reals,
  whole: Reals,
): void {
  let inner: Real = 0
  for (let row = from, k = rowPtr[from]; row < to; row++) {
    let sum: Real = 0
    for (const end = rowPtr[row + 1]; k < end; k++) sum += values[k] * whole[colIdx[k]]
    const next = a * w[row] + (b * sum) / diagonal[row]
    w[row] = next
    inner += abs(diagonal[row]) * next * v[row]
  }
  totals[0] = inner
}

/** w -= a v. The total is the inner product of w with itself. */
export function subtractLanczos(
  from: Int,
  to: Int,
  totals: Reals,
  w: Reals,
  a: Real,
  v: Reals,
  diagonal: Reals,
): void {
  let square: Real = 0
  for (let i = from; i < to; i++) {
    const next = w[i] - a * v[i]
    w[i] = next
    square += abs(diagonal[i]) * next * next
  }
  totals[0] = square
}

/** A start with no relation to the matrix: v is a hash of the row, between -1/2 and 1/2, over sqrt |D|. */
export function startLanczos(from: Int, to: Int, totals: Reals, v: Reals, diagonal: Reals): void {
  for (let i = from; i < to; i++) {
    let bits = wrappingProduct(i + 1, 0x61c88647)
    bits = wrappingProduct(bits ^ (bits >> 15), 0x2c1b3c6d)
    bits = wrappingProduct(bits ^ (bits >> 12), 0x297a2d39)
    v[i] = toReal(bits) / 4294967296 / sqrt(abs(diagonal[i]))
  }
}
