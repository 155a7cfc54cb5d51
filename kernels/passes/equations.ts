/* The passes by which a solver sizes up its equations and its answers, each for the rows from..to. */
import { abs, type Int, type Ints, type Real, type Reals, smaller, toReal } from '../../base/portable.ts'

const EPSILON: Real = 2.220446049250313e-16

/** A sum of this share of its terms' magnitudes is the rounding of an assembly. */
export const BALANCE: Real = 16 * EPSILON

/**
 * Gives each empty row the largest norm. The totals are minus the least norm, and the sums of the squares of each
 * row's terms: times its share of the largest norm, and as they are. A row's terms are counted in two arrays of pointers.
 */
export function sizeRows(
  from: Int,
  to: Int,
  totals: Reals,
  norms: Reals,
  largest: Real,
  rowPtr: Ints,
  morePtr: Ints,
  hasMore: Int,
): void {
  let least = largest
  let plain: Real = 0
  let scaled: Real = 0
  for (let row = from; row < to; row++) {
    if (norms[row] === 0) norms[row] = largest
    if (norms[row] < least) least = norms[row]
    const terms = toReal(
      rowPtr[row + 1] - rowPtr[row] + (hasMore !== 0 ? morePtr[row + 1] - morePtr[row] : 0),
    )
    const share = terms * (norms[row] / largest)
    plain += share * share
    scaled += terms * terms
  }
  totals[0] = -least
  totals[1] = plain
  totals[2] = scaled
}

/**
 * Sets parent[row] to `ground` for rows that cannot float: those that do not sum to zero, and those that read from
 * such a row of this range, as far as one sweep each way finds them. With `starts`, the others become their own
 * parents. The total counts those others.
 */
export function groundRows(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  norms: Reals,
  sums: Reals,
  ground: Int,
  starts: Int,
  parent: Ints,
): void {
  for (let row = from; row < to; row++) {
    if (starts !== 0) parent[row] = abs(sums[row]) <= BALANCE * norms[row] ? row : ground
    for (
      let k = rowPtr[row], end = rowPtr[row + 1];
      parent[row] !== ground && k < end && colIdx[k] < row;
      k++
    )
      if (colIdx[k] >= from && parent[colIdx[k]] === ground && values[k] !== 0) parent[row] = ground
  }
  let loose = 0
  for (let row = to - 1; row >= from; row--) {
    if (parent[row] === ground) continue
    for (let k = rowPtr[row], end = rowPtr[row + 1]; parent[row] !== ground && k < end; k++) {
      const col = colIdx[k]
      if (col >= from && col < to && parent[col] === ground && values[k] !== 0) parent[row] = ground
    }
    if (parent[row] !== ground) loose++
  }
  totals[0] = loose
}

/** The totals count the positive and the negative diagonal entries, and give the longest row and the largest share of a row's norm that lies off the diagonal. */
export function surveyRows(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  norms: Reals,
): void {
  let positive = 0
  let negative = 0
  let longest = 0
  let leastShare: Real = 1
  for (let row = from; row < to; row++) {
    const end = rowPtr[row + 1]
    let k = rowPtr[row]
    if (end - k > longest) longest = end - k
    while (k < end && colIdx[k] < row) k++
    const pivot: Real = k < end && colIdx[k] === row ? values[k] : 0
    if (pivot > 0) positive++
    if (pivot < 0) negative++
    if (abs(pivot) < leastShare * norms[row]) leastShare = abs(pivot) / norms[row]
  }
  totals[0] = positive
  totals[1] = negative
  totals[2] = longest
  totals[3] = 1 - leastShare
}

/** Of factor b[row] / norms[row], the totals are the largest magnitude and the sum of the squares. */
export function sizeScaled(from: Int, to: Int, totals: Reals, b: Reals, norms: Reals, factor: Real): void {
  let largest: Real = 0
  let square: Real = 0
  for (let row = from; row < to; row++) {
    const scaled = (b[row] / norms[row]) * factor
    if (abs(scaled) > largest) largest = abs(scaled)
    square += scaled * scaled
  }
  totals[0] = largest
  totals[1] = square
}

/**
 * The totals are the sums of the squares of r and of factor r / norms; the same for a rounding of `magnitude`, with
 * `hasMagnitude`; the backward error of an x whose largest element is `size`; and with `hasMagnitude` the componentwise
 * one, in which elements under `leastSize` count as that large.
 */
export function measureResidual(
  from: Int,
  to: Int,
  totals: Reals,
  r: Reals,
  b: Reals,
  norms: Reals,
  factor: Real,
  size: Real,
  magnitude: Reals,
  hasMagnitude: Int,
  leastSize: Real,
): void {
  let square: Real = 0
  let scaledSquare: Real = 0
  let worst: Real = 0
  for (let row = from; row < to; row++) {
    const scaled = (r[row] / norms[row]) * factor
    const bound = norms[row] * size + abs(b[row])
    square += r[row] * r[row]
    scaledSquare += scaled * scaled
    if (abs(r[row]) > worst * bound) worst = smaller(abs(r[row]) / bound, 1)
  }
  totals[0] = square
  totals[1] = scaledSquare
  totals[4] = worst
  if (hasMagnitude === 0) return
  square = 0
  scaledSquare = 0
  worst = 0
  for (let row = from; row < to; row++) {
    const rounding = EPSILON * magnitude[row]
    const scaled = EPSILON * (magnitude[row] / norms[row]) * factor
    const bound = magnitude[row] + norms[row] * leastSize
    if (abs(r[row]) > worst * bound) worst = smaller(abs(r[row]) / bound, 1)
    square += rounding * rounding
    scaledSquare += scaled * scaled
  }
  totals[2] = square
  totals[3] = scaledSquare
  totals[5] = worst
}
