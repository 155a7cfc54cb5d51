/*
 * Sparse LU with no dense kernels, for factors too sparse to repay fronts (Gilbert and Peierls 1988), with symmetric
 * pruning (Eisenstat and Liu 1992). The matrix is held by rows, so this is the transpose of the usual form: each row
 * is solved against the rows of U so far, and pivots among its columns.
 */
import { NONE } from '../../reorder/passes/graph'
import { clear } from './columns'
import { Pivots } from './diagonal'
import { swap } from './front'
import { Matrix, subtractCoupling, subtractCouplingTransposed } from './matrix'
import { PivotRule } from './pivoting'
import { filledInts, Ints, rawInts } from './portable'
import {
  fromReal,
  magnitude,
  minus,
  reciprocal,
  Scalar,
  SCALAR_BYTES,
  Scalars,
  scalarsAt,
  times,
} from './scalar'
import { allocate } from './workspace'

/** The order is that of OUTCOMES in direct/left-looking.ts. */
const enum Outcome {
  Unfinished,
  Done,
  OutOfRoom,
}

/** The factors of some consecutive diagonal blocks of a matrix. */
@unmanaged
@final
export class SparseLu {
  constructor(
    readonly matrix: Matrix,
    /** The blocks are the rows from blockPtr[0] to blockPtr[blocks]. Pivots count from the first of them. */
    readonly blocks: i32,
    readonly blockPtr: Ints,
    readonly pivots: Pivots,
    /** Row p of L is the entries from ptr[2p] to ptr[2p + 1], and row p of U goes on to ptr[2p + 2]. Both are unit. */
    readonly ptr: Ints,
    readonly columns: Ints,
    readonly values: Scalars,
  ) {}

  /** Solves the blocks in turn, in place. `b` is indexed by the rows of the whole matrix, and `x` is workspace. */
  solve(b: Scalars, x: Scalars): void {
    const offset = this.blockPtr[0]
    const pivots = this.pivots
    for (let block = 0; block < this.blocks; block++) {
      const from = this.blockPtr[block] - offset
      const to = this.blockPtr[block + 1] - offset
      subtractCoupling(this.matrix, offset + from, offset + to, b)
      for (let p = from; p < to; p++) x[p] = this.lessDot(b[offset + pivots.rowOf[p]], 2 * p, x)
      for (let p = to - 1; p >= from; p--) {
        x[p] = this.lessDot(times(x[p], pivots.inverse[p]), 2 * p + 1, x)
        b[offset + pivots.colOf[p]] = x[p]
      }
    }
  }

  solveTransposed(b: Scalars, x: Scalars): void {
    const offset = this.blockPtr[0]
    const pivots = this.pivots
    for (let block = this.blocks - 1; block >= 0; block--) {
      const from = this.blockPtr[block] - offset
      const to = this.blockPtr[block + 1] - offset
      for (let p = from; p < to; p++) x[p] = b[offset + pivots.colOf[p]]
      for (let p = from; p < to; p++) {
        this.scatter(x, 2 * p + 1, x[p])
        x[p] = times(x[p], pivots.inverse[p])
      }
      for (let p = to - 1; p >= from; p--) {
        this.scatter(x, 2 * p, x[p])
        b[offset + pivots.rowOf[p]] = x[p]
      }
      subtractCouplingTransposed(this.matrix, offset + from, offset + to, b)
    }
  }

  /** x = L⁻¹ x, or x = U⁻ᵀ x, in the order of the pivots. */
  solveForward(x: Scalars, isTransposed: bool): void {
    for (let p = 0; p < this.pivots.size; p++) {
      if (isTransposed) this.scatter(x, 2 * p + 1, x[p])
      else x[p] = this.lessDot(x[p], 2 * p, x)
    }
  }

  // @inline
  private lessDot(sum: Scalar, line: i32, x: Scalars): Scalar {
    for (let k = this.ptr[line], end = this.ptr[line + 1]; k < end; k++)
      sum = minus(sum, times(this.values[k], x[this.columns[k]]))
    return sum
  }

  /** x -= weight times a row of L or U. */
  // @inline
  scatter(x: Scalars, line: i32, weight: Scalar): void {
    const columns = this.columns
    const values = this.values
    for (let k = this.ptr[line], end = this.ptr[line + 1]; k < end; k++)
      x[columns[k]] = minus(x[columns[k]], times(values[k], weight))
  }
}

/** A factorisation under way. Until it ends, the columns of U are those of the matrix, counted from the first block. */
@unmanaged
@final
export class LeftLooking {
  flops: f64 = 0
  private p: i32 = 0
  private x: Scalars
  private pivotOf: Ints
  /** The column that each row still to come would like as its pivot, and the inverse. */
  private preferred: Ints
  private preferredBy: Ints
  private seenBy: Ints
  /** The searches need only the entries of a row of U before this one. */
  private prunedEnd: Ints
  private path: Ints
  private nextEntry: Ints
  /** The pivots that the row in hand reaches, from `firstReached` on in topological order, and its free columns. */
  private reached: Ints
  private firstReached: i32 = 0
  private free: Ints
  private freeCount: i32 = 0

  constructor(
    readonly lu: SparseLu,
    readonly capacity: i32,
    readonly rule: PivotRule,
  ) {
    const size = lu.pivots.size
    this.x = scalarsAt(allocate((size as usize) * SCALAR_BYTES))
    this.pivotOf = filledInts(size, NONE)
    this.preferred = lu.pivots.colOf
    this.preferredBy = rawInts(size)
    this.seenBy = filledInts(size, NONE)
    this.prunedEnd = filledInts(size, NONE)
    this.path = rawInts(size)
    this.nextEntry = rawInts(size)
    this.reached = rawInts(size)
    this.free = rawInts(size)
    clear(this.x, 0, size)
    for (let p = 0; p < size; p++) {
      this.preferred[p] = lu.pivots.rowOf[p]
      this.preferredBy[lu.pivots.rowOf[p]] = p
    }
    lu.ptr[0] = 0
  }

  /** Goes on for about this many flops. */
  advance(flops: f64): i32 {
    const lu = this.lu
    const size = lu.pivots.size
    for (const stop = this.flops + flops; this.p < size; this.p++) {
      if (this.flops > stop) return Outcome.Unfinished
      this.scatterRow()
      if (size - this.firstReached + this.freeCount > this.capacity - lu.ptr[2 * this.p])
        return Outcome.OutOfRoom
      this.eliminate()
      this.prune(this.choosePivot())
    }
    for (let p = 0; p < size; p++) {
      for (let k = lu.ptr[2 * p + 1], end = lu.ptr[2 * p + 2]; k < end; k++)
        lu.columns[k] = this.pivotOf[lu.columns[k]]
    }
    return Outcome.Done
  }

  /** Puts the next row in x, and finds where its elimination will have entries. */
  private scatterRow(): void {
    const matrix = this.lu.matrix
    const offset = this.lu.blockPtr[0]
    const row = offset + this.lu.pivots.rowOf[this.p]
    this.firstReached = this.lu.pivots.size
    this.freeCount = 0
    for (let k = matrix.blockStart[row], end = matrix.rowPtr[row + 1]; k < end; k++) {
      const col = matrix.colIdx[k] - offset
      this.x[col] = matrix.values[k]
      if (this.seenBy[col] == this.p) continue
      this.seenBy[col] = this.p
      if (this.pivotOf[col] == NONE) this.free[this.freeCount++] = col
      else this.search(this.pivotOf[col])
    }
  }

  /** Depth first through the rows of U. */
  private search(root: i32): void {
    const p = this.p
    const ptr = this.lu.ptr
    const columns = this.lu.columns
    const seenBy = this.seenBy
    const pivotOf = this.pivotOf
    let depth = 0
    let q = root
    let k = ptr[2 * q + 1]
    while (true) {
      const end = this.prunedEnd[q] == NONE ? ptr[2 * q + 2] : this.prunedEnd[q]
      let next = NONE
      while (k < end && next == NONE) {
        const col = columns[k++]
        if (seenBy[col] == p) continue
        seenBy[col] = p
        next = pivotOf[col]
        if (next == NONE) this.free[this.freeCount++] = col
      }
      if (next != NONE) {
        this.path[depth] = q
        this.nextEntry[depth++] = k
        q = next
        k = ptr[2 * q + 1]
        continue
      }
      this.reached[--this.firstReached] = q
      if (depth == 0) return
      q = this.path[--depth]
      k = this.nextEntry[depth]
    }
  }

  /** Subtracts the rows of U that were reached, which gives the row of L. */
  private eliminate(): void {
    const lu = this.lu
    const pivots = lu.pivots
    const x = this.x
    let end = lu.ptr[2 * this.p]
    let products = 1
    for (let k = this.firstReached; k < pivots.size; k++) {
      const q = this.reached[k]
      const weight = x[pivots.colOf[q]]
      x[pivots.colOf[q]] = fromReal(0)
      lu.scatter(x, 2 * q + 1, weight)
      products += lu.ptr[2 * q + 2] - lu.ptr[2 * q + 1]
      lu.columns[end] = q
      lu.values[end++] = times(weight, pivots.inverse[q])
    }
    lu.ptr[2 * this.p + 1] = end
    this.flops += 2.0 * products
  }

  /** Takes the preferred column if it is large enough, and else the largest. Stores the row of U, and returns the column. */
  private choosePivot(): i32 {
    const lu = this.lu
    const p = this.p
    const x = this.x
    const wanted = this.preferred[p]
    let col = wanted
    let most = magnitude(x[wanted])
    for (let k = 0; k < this.freeCount; k++) {
      if (magnitude(x[this.free[k]]) <= most) continue
      col = this.free[k]
      most = magnitude(x[col])
    }
    if (magnitude(x[wanted]) >= this.rule.threshold * most && magnitude(x[wanted]) > 0) col = wanted
    // The row that wanted this column gets the one that was passed over.
    this.preferred[this.preferredBy[col]] = wanted
    this.preferredBy[wanted] = this.preferredBy[col]
    this.preferred[p] = col
    this.pivotOf[col] = p

    const inverse = most > this.rule.negligible ? reciprocal(x[col]) : fromReal(0)
    lu.pivots.diagonal[p] = most > this.rule.negligible ? x[col] : fromReal(0)
    lu.pivots.inverse[p] = inverse
    let end = lu.ptr[2 * p + 1]
    for (let k = 0; k < this.freeCount; k++) {
      const other = this.free[k]
      if (other != col) {
        lu.columns[end] = other
        lu.values[end++] = times(x[other], inverse)
      }
      x[other] = fromReal(0)
    }
    lu.ptr[2 * p + 2] = end
    return col
  }

  /** A row of U that this row used, and that has an entry in its pivot's column, reaches its free columns through it. */
  private prune(pivotColumn: i32): void {
    const lu = this.lu
    const columns = lu.columns
    for (let k = this.firstReached; k < lu.pivots.size; k++) {
      const q = this.reached[k]
      if (this.prunedEnd[q] != NONE) continue
      const start = lu.ptr[2 * q + 1]
      const end = lu.ptr[2 * q + 2]
      let at = start
      while (at < end && columns[at] != pivotColumn) at++
      if (at == end) continue
      let kept = start
      for (at = start; at < end; at++) {
        const col = columns[at]
        if (this.pivotOf[col] == NONE) continue
        columns[at] = columns[kept]
        columns[kept] = col
        swap(lu.values.address(at), lu.values.address(kept++))
      }
      this.prunedEnd[q] = kept
    }
  }
}
