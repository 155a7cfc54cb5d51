import { subtractColumns } from './columns'
import { Front, Kind, packedColumn, Triangle } from './front'
import { mirror, plus, SCALAR_BYTES, Scalars, scalarsAt, times } from './scalar'
import { TILE } from './tiles'

/**
 * The most pivots in a panel. Wider panels pass over the rest of the front less often, but a panel that pivots is
 * factorised a column at a time on one thread.
 */
const CHOLESKY_WIDTH = 96
const PIVOTING_WIDTH = 40

export function panelWidth(kind: Kind): i32 {
  return kind == Kind.Cholesky ? CHOLESKY_WIDTH : PIVOTING_WIDTH
}

/** The pivots of a front that are being eliminated together: those from `first` to `front.pivots`. */
@unmanaged
@final
export class Panel {
  front: Front
  first: i32
  /** The rows from here on have yet to be solved with the panel's diagonal block. */
  unsolved: i32
  /** The candidates from here on have failed since all were last tried. */
  untried: i32
  /** How many pivots there were when that was. */
  pivotsAtRetry: i32
  /** No more pivots can be found. */
  isLast: bool
  /** Two candidates, brought up to date. */
  candidate: Scalars
  partner: Scalars
  /** In tiles: the rows of L below the panel, the same of (D U)ᵀ, and the diagonal block of L. */
  packedL: Scalars
  packedDU: Scalars
  packedDiagonal: Scalars
  inverseD: Scalars

  start(front: Front): void {
    this.front = front
    this.first = 0
    this.untried = front.summed
    this.pivotsAtRetry = 0
    this.isLast = false
  }

  // @inline
  get width(): i32 {
    return this.front.pivots - this.first
  }

  /** The first of the rows after the panel that fill whole tiles. The few before it are updated by columns. */
  // @inline
  get firstTiled(): i32 {
    return this.front.pivots + ((this.front.order - this.front.pivots) & (TILE - 1))
  }

  /** Subtracts the panel's update of column j of a triangle from y, in the rows [from, to). */
  // @inline
  updateColumn(y: Scalars, triangle: Triangle, j: i32, from: i32, to: i32, weights: Scalars): void {
    const front = this.front
    const first = this.first
    if (front.pivots == first) return
    this.findWeights(triangle == front.lower ? front.upper : front.lower, j, weights)
    const column = packedColumn(triangle.kept, front.order, first)
    subtractColumns(y, column, front.order - first - 1, front.pivots - first, weights, from, to)
  }

  /** D times row j of the panel's columns of a triangle. */
  private findWeights(triangle: Triangle, j: i32, weights: Scalars): void {
    const front = this.front
    const order = front.order
    const first = this.first
    const end = front.pivots
    const subdiagonal = front.subdiagonal
    let column = packedColumn(triangle.kept, order, first)
    for (let t = first; t < end; t++) {
      weights[t - first] = times(column[t], mirror(column[j]))
      column = column.from(order - t - 1)
    }
    if (!subdiagonal) return
    column = packedColumn(triangle.kept, order, first)
    for (let t = first; t + 1 < end; t++) {
      const next = column.from(order - t - 1)
      weights[t - first] = plus(weights[t - first], mirror(times(subdiagonal[t], next[j])))
      weights[t + 1 - first] = plus(weights[t + 1 - first], times(subdiagonal[t], mirror(column[j])))
      column = next
    }
  }
}

/** A 2x2 pivot may overrun the width, and tiles are padded. */
// @inline
export const MAX_WIDTH = CHOLESKY_WIDTH + TILE

const RECORD_BYTES: usize = 64

/** The room that a panel needs in a front of up to this order. */
export function panelBytes(kind: Kind, order: i32): u64 {
  const width = (min(panelWidth(kind), order) + TILE) as u64
  return (
    (RECORD_BYTES as u64) + (2 * (order as u64) * (width + 1) + width * (width + 1)) * (SCALAR_BYTES as u64)
  )
}

export function panelIn(block: usize, kind: Kind, order: i32): Panel {
  const width = min(panelWidth(kind), order) + TILE
  const panel = changetype<Panel>(block)
  panel.inverseD = scalarsAt(block + RECORD_BYTES)
  panel.packedDiagonal = panel.inverseD.from(width)
  panel.packedL = panel.packedDiagonal.from(width * width)
  panel.packedDU = panel.packedL.from(order * width)
  panel.candidate = panel.packedDU.from(order * width)
  panel.partner = panel.candidate.from(order)
  return panel
}
