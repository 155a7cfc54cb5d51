/* The dense arithmetic of a front: a square of `size` rows, stored row by row. */

/** Pivots that update the rest of a front together. More reuses each load more, and leaves more to slower loops. */
export const PANEL = 24

/** The side of the block of sums that stays in registers. */
export const TILE = 4

/** work[from..size) -= the sum over the rows t in [first, last) of weights[t - first] times row t of F. */
export function subtractRows(
  F: Float64Array,
  size: number,
  first: number,
  last: number,
  weights: Float64Array,
  work: Float64Array,
  from: number,
): void {
  let t = first
  for (; t + 4 <= last; t += 4) {
    const w0 = weights[t - first]
    const w1 = weights[t - first + 1]
    const w2 = weights[t - first + 2]
    const w3 = weights[t - first + 3]
    if (w0 === 0 && w1 === 0 && w2 === 0 && w3 === 0) continue
    for (let j = from, at = t * size + from; j < size; j++, at++) {
      work[j] -= w0 * F[at] + w1 * F[at + size] + w2 * F[at + 2 * size] + w3 * F[at + 3 * size]
    }
  }
  for (; t < last; t++) {
    const weight = weights[t - first]
    if (weight !== 0) for (let j = from, at = t * size + from; j < size; j++, at++) work[j] -= weight * F[at]
  }
}

/**
 * Copies `count` lines of `depth` elements into tiles, each of which interleaves TILE lines, padded with zeros.
 * Element t of line i is F[start + i * across + t * along].
 */
export function packTiles(
  F: Float64Array,
  start: number,
  across: number,
  along: number,
  count: number,
  depth: number,
  tiles: Float64Array,
): void {
  for (let i = 0; i < count || i % TILE !== 0; i++) {
    let slot = (i - (i % TILE)) * depth + (i % TILE)
    for (let t = 0, at = start + i * across; t < depth; t++, at += along, slot += TILE) {
      tiles[slot] = i < count ? F[at] : 0
    }
  }
}

/**
 * F[from.., from..] -= left right^T, for packed operands; with `isUpper`, only in tiles that reach the upper
 * triangle. Tiles at the edge subtract zeros beyond it, so F needs TILE rows to spare.
 */
export function subtractProduct(
  F: Float64Array,
  size: number,
  from: number,
  depth: number,
  left: Float64Array,
  right: Float64Array,
  isUpper: boolean,
): void {
  const count = size - from
  for (let i = 0; i < count; i += TILE) {
    const start = i * depth
    const end = start + TILE * depth
    let nonzero = start
    while (nonzero < end && left[nonzero] === 0) nonzero++
    if (nonzero === end) continue
    for (let j = isUpper ? i : 0; j < count; j += TILE) {
      let s00 = 0
      let s01 = 0
      let s02 = 0
      let s03 = 0
      let s10 = 0
      let s11 = 0
      let s12 = 0
      let s13 = 0
      let s20 = 0
      let s21 = 0
      let s22 = 0
      let s23 = 0
      let s30 = 0
      let s31 = 0
      let s32 = 0
      let s33 = 0
      // The "| 0" spares each index an overflow check.
      for (let p = start, q = j * depth; p < end; p = (p + TILE) | 0, q = (q + TILE) | 0) {
        const b0 = right[q]
        const b1 = right[(q + 1) | 0]
        const b2 = right[(q + 2) | 0]
        const b3 = right[(q + 3) | 0]
        let a = left[p]
        s00 += a * b0
        s01 += a * b1
        s02 += a * b2
        s03 += a * b3
        a = left[(p + 1) | 0]
        s10 += a * b0
        s11 += a * b1
        s12 += a * b2
        s13 += a * b3
        a = left[(p + 2) | 0]
        s20 += a * b0
        s21 += a * b1
        s22 += a * b2
        s23 += a * b3
        a = left[(p + 3) | 0]
        s30 += a * b0
        s31 += a * b1
        s32 += a * b2
        s33 += a * b3
      }
      const at = (from + i) * size + from + j
      subtractFour(F, at, s00, s01, s02, s03)
      subtractFour(F, at + size, s10, s11, s12, s13)
      subtractFour(F, at + 2 * size, s20, s21, s22, s23)
      subtractFour(F, at + 3 * size, s30, s31, s32, s33)
    }
  }
}

function subtractFour(F: Float64Array, at: number, s0: number, s1: number, s2: number, s3: number): void {
  F[at] -= s0
  F[at + 1] -= s1
  F[at + 2] -= s2
  F[at + 3] -= s3
}
