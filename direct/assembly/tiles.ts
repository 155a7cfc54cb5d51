/*
 * The register-blocked kernels. Their operands are packed in tiles: a tile holds TILE rows of a block of columns, one
 * column after the other, so that a product reads both its operands in order (Goto and van de Geijn 2008).
 */
import { LANES, SCALAR_BYTES, Scalars, splatAt, timesLanes } from './scalar'

// @inline
export const TILE = 4

// @inline
const COLUMN_BYTES: usize = SCALAR_BYTES * TILE

/**
 * C -= A Bᵀ, where A is `tiles` tiles that start `tileSize` scalars apart, B is one tile, and both have `depth`
 * columns. C is the four columns c0 to c3. Eight sums and three operands fill the sixteen registers of x86-64.
 */
export function subtractProduct(
  c0: Scalars,
  c1: Scalars,
  c2: Scalars,
  c3: Scalars,
  a: Scalars,
  tiles: i32,
  tileSize: i32,
  b: Scalars,
  depth: i32,
): void {
  const end = b.address(TILE * depth)
  for (let row = 0; row < TILE * tiles; row += 2 * LANES) {
    let left = a.address((row >> 2) * tileSize + (row & (TILE - 1)))
    let right = b.address(0)
    let s00 = f64x2.splat(0)
    let s10 = s00
    let s01 = s00
    let s11 = s00
    let s02 = s00
    let s12 = s00
    let s03 = s00
    let s13 = s00
    do {
      const a0 = v128.load(left)
      const a1 = v128.load(left, 16)
      const b0 = splatAt(right, 0)
      s00 = f64x2.add(s00, timesLanes(a0, b0))
      s10 = f64x2.add(s10, timesLanes(a1, b0))
      const b1 = splatAt(right, 1)
      s01 = f64x2.add(s01, timesLanes(a0, b1))
      s11 = f64x2.add(s11, timesLanes(a1, b1))
      const b2 = splatAt(right, 2)
      s02 = f64x2.add(s02, timesLanes(a0, b2))
      s12 = f64x2.add(s12, timesLanes(a1, b2))
      const b3 = splatAt(right, 3)
      s03 = f64x2.add(s03, timesLanes(a0, b3))
      s13 = f64x2.add(s13, timesLanes(a1, b3))
      left += COLUMN_BYTES
      right += COLUMN_BYTES
    } while (right != end)
    subtractPair(c0.address(row), s00, s10)
    subtractPair(c1.address(row), s01, s11)
    subtractPair(c2.address(row), s02, s12)
    subtractPair(c3.address(row), s03, s13)
  }
}

// @inline
function subtractPair(at: usize, first: v128, second: v128): void {
  v128.store(at, f64x2.sub(v128.load(at), first))
  v128.store(at, f64x2.sub(v128.load(at, 16), second), 16)
}

/** X = X L⁻ᵀ for one tile X of `width` columns, a multiple of TILE. L is unit lower triangular, and in tiles too. */
export function solveTile(x: Scalars, l: Scalars, width: i32): void {
  for (let first = 0; first < width; first += TILE) {
    const x0 = x.from(TILE * first)
    const x1 = x0.from(TILE)
    const x2 = x1.from(TILE)
    const x3 = x2.from(TILE)
    const rows = l.from(first * width)
    if (first > 0) subtractProduct(x0, x1, x2, x3, x, 1, 0, rows, first)
    const corner = rows.address(TILE * first)
    for (let i = 0; i < TILE; i += LANES) {
      const v0 = x0.pair(i)
      const v1 = less(x1.pair(i), v0, corner, 1, 0)
      const v2 = less(less(x2.pair(i), v0, corner, 2, 0), v1, corner, 2, 1)
      const v3 = less(less(less(x3.pair(i), v0, corner, 3, 0), v1, corner, 3, 1), v2, corner, 3, 2)
      x1.setPair(i, v1)
      x2.setPair(i, v2)
      x3.setPair(i, v3)
    }
  }
}

/** y - x L(row, col), for L in a tile. */
// @inline
function less(y: v128, x: v128, tile: usize, row: i32, col: i32): v128 {
  return f64x2.sub(y, timesLanes(x, splatAt(tile + (col as usize) * COLUMN_BYTES, row)))
}
