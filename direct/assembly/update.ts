/*
 * The update of a front by a panel. It is cut into shares for threads, in two stages: packing by rows, and the product
 * by columns. No entry's arithmetic depends on the cut, so the bits are the same for any number of shares.
 */
import { clear } from './columns'
import { Front, packedColumn, Triangle } from './front'
import { Panel } from './panel'
import { flushed, LANES, mirror, mirrorLanes, plus, reciprocal, Scalars, splat, timesLanes } from './scalar'
import { solveTile, subtractProduct, TILE } from './tiles'

/** A block of packed rows stays in the second-level cache while every column passes it. */
const BLOCK_SCALARS = 20_000

/** With fewer pivots or fewer rows than these, packing does not repay itself. */
const MIN_TILED_WIDTH = 3
const MIN_TILED_ROWS = 8

// @inline
function isTiled(panel: Panel): bool {
  const front = panel.front
  return (
    panel.unsolved < front.order ||
    (panel.width >= MIN_TILED_WIDTH && front.order - front.pivots >= MIN_TILED_ROWS)
  )
}

// @inline
function paddedWidth(panel: Panel): i32 {
  return (panel.width + TILE - 1) & ~(TILE - 1)
}

/** Prepares the solve of the rows that a Cholesky panel has left. */
export function packDiagonalBlock(panel: Panel): void {
  const front = panel.front
  const first = panel.first
  const width = panel.width
  const padded = paddedWidth(panel)
  const packed = panel.packedDiagonal
  clear(packed, 0, padded * padded)
  for (let t = 0; t < width; t++) {
    const column = packedColumn(front.lower.kept, front.order, first + t).from(first)
    panel.inverseD[t] = reciprocal(column[t])
    for (let i = t + 1; i < width; i++)
      packed[(i & ~(TILE - 1)) * padded + TILE * t + (i & (TILE - 1))] = mirror(column[i])
  }
}

/** Packs one share of the rows after the panel, and first solves them if that is still to do. */
export function packShare(panel: Panel, share: i32, shares: i32): void {
  if (!isTiled(panel)) return
  const firstTiled = panel.firstTiled
  const tiles = (panel.front.order - firstTiled) >> 2
  const tileSize = TILE * paddedWidth(panel)
  for (let tile = (tiles * share) / shares, end = (tiles * (share + 1)) / shares; tile < end; tile++) {
    const row = firstTiled + TILE * tile
    const l = panel.packedL.from(tile * tileSize)
    const du = panel.packedDU.from(tile * tileSize)
    if (row >= panel.unsolved) solveAndPackTile(panel, row, l, du)
    else packTile(panel, row, l, du)
  }
}

function packTile(panel: Panel, row: i32, l: Scalars, du: Scalars): void {
  const front = panel.front
  const order = front.order
  const first = panel.first
  const end = front.pivots
  let lower = packedColumn(front.lower.kept, order, first)
  let upper = packedColumn(front.upper.kept, order, first)
  for (let t = first, at = 0; t < end; t++, at += TILE) {
    const d = splat(lower[t])
    for (let i = 0; i < TILE; i += LANES) {
      l.setPair(at + i, lower.pair(row + i))
      du.setPair(at + i, timesLanes(mirrorLanes(upper.pair(row + i)), d))
    }
    lower = lower.from(order - t - 1)
    upper = upper.from(order - t - 1)
  }
  if (!front.subdiagonal) return
  for (let t = first, at = 0; t + 1 < end; t++, at += TILE) {
    const b = splat(front.subdiagonal[t])
    for (let i = at; i < at + TILE; i += LANES) {
      du.setPair(i, f64x2.add(du.pair(i), mirrorLanes(timesLanes(l.pair(i + TILE), b))))
      du.setPair(i + TILE, f64x2.add(du.pair(i + TILE), timesLanes(mirrorLanes(l.pair(i)), b)))
    }
  }
}

function solveAndPackTile(panel: Panel, row: i32, l: Scalars, du: Scalars): void {
  const front = panel.front
  const width = panel.width
  const stride = front.order - panel.first - 1
  const start = packedColumn(front.lower.kept, front.order, panel.first).from(row)
  const inverseD = panel.inverseD
  let column = start
  for (let t = 0; t < width; t++) {
    for (let i = 0; i < TILE; i += LANES) du.setPair(TILE * t + i, flushed(column.pair(i)))
    column = column.from(stride - t)
  }
  clear(du, TILE * width, TILE * paddedWidth(panel))
  solveTile(du, panel.packedDiagonal, paddedWidth(panel))
  column = start
  for (let t = 0; t < width; t++) {
    for (let i = 0; i < TILE; i += LANES) {
      const solved = flushed(du.pair(TILE * t + i))
      const entries = timesLanes(solved, splat(inverseD[t]))
      du.setPair(TILE * t + i, mirrorLanes(solved))
      l.setPair(TILE * t + i, entries)
      column.setPair(i, entries)
    }
    column = column.from(stride - t)
  }
}

/** Subtracts L D U from one share of the columns after the panel. `scratch` has room for MAX_WIDTH scalars. */
export function updateShare(panel: Panel, share: i32, shares: i32, scratch: Scalars): void {
  if (panel.width == 0) return
  const front = panel.front
  const firstTiled = isTiled(panel) ? panel.firstTiled : front.order
  for (let j = front.pivots; j < firstTiled && share == 0; j++) {
    panel.updateColumn(front.column(front.lower, j), front.lower, j, j, front.order, scratch)
    if (!front.isSymmetric)
      panel.updateColumn(front.column(front.upper, j), front.upper, j, j + 1, front.order, scratch)
  }
  const tiles = (front.order - firstTiled) >> 2
  if (tiles == 0) return
  const from = startOfShare(tiles, share, shares)
  const to = startOfShare(tiles, share + 1, shares)
  updateTiles(panel, front.lower, panel.packedL, panel.packedDU, from, to, scratch)
  if (!front.isSymmetric) updateTiles(panel, front.upper, panel.packedDU, panel.packedL, from, to, scratch)
}

/** Where a share starts among the columns of a triangle, so that the shares have equal areas. */
// @inline
export function startOfShare(columns: i32, share: i32, shares: i32): i32 {
  if (share == 0 || share == shares) return share == 0 ? 0 : columns
  return columns - (((columns as f64) * sqrt(1 - (share as f64) / (shares as f64))) as i32)
}

/** C -= A Bᵀ on and below the diagonal, in the columns of the tiles [from, to). */
function updateTiles(
  panel: Panel,
  triangle: Triangle,
  a: Scalars,
  b: Scalars,
  from: i32,
  to: i32,
  corner: Scalars,
): void {
  const front = panel.front
  const origin = panel.firstTiled
  const tiles = (front.order - origin) >> 2
  const depth = panel.width
  const tileSize = TILE * paddedWidth(panel)
  const blockTiles = BLOCK_SCALARS / tileSize
  for (let block = from; block < tiles; block += blockTiles) {
    const blockEnd = min(block + blockTiles, tiles)
    for (let strip = from; strip < min(to, blockEnd); strip++) {
      const j = origin + TILE * strip
      const right = b.from(strip * tileSize)
      if (strip >= block) updateCorner(front, triangle, j, a.from(strip * tileSize), right, depth, corner)
      const tile = max(block, strip + 1)
      const row = origin + TILE * tile
      subtractProduct(
        front.column(triangle, j).from(row),
        front.column(triangle, j + 1).from(row),
        front.column(triangle, j + 2).from(row),
        front.column(triangle, j + 3).from(row),
        a.from(tile * tileSize),
        blockEnd - tile,
        tileSize,
        right,
        depth,
      )
    }
  }
}

/** The tile on the diagonal at column j, whose upper part is not stored. */
function updateCorner(
  front: Front,
  triangle: Triangle,
  j: i32,
  a: Scalars,
  b: Scalars,
  depth: i32,
  corner: Scalars,
): void {
  clear(corner, 0, TILE * TILE)
  subtractProduct(corner, corner.from(TILE), corner.from(2 * TILE), corner.from(3 * TILE), a, 1, 0, b, depth)
  for (let t = 0; t < TILE; t++) {
    const column = front.column(triangle, j + t).from(j)
    for (let i = t; i < TILE; i++) column[i] = plus(column[i], corner[TILE * t + i])
  }
}
