import { MinHeap } from '../../../base/heap.ts'
import { eachIndex, type Resumable } from '../../../base/resumable.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import { NumericalError } from '../../../base/errors.ts'
import { findTranspose } from '../../../matrix/structure.ts'
import { identity } from '../../../reorder/permutation.ts'
import { requireBudget } from '../budget.ts'
import type { Factored } from '../factorisation.ts'
import { permutationFrame } from '../frame.ts'
import { findIndex, SEARCH_COST, sortIndices } from '../indices.ts'
import { joinTriangles, Triangle } from '../triangle.ts'
import { denseLength, type Dropping, selectLargest } from './dropping.ts'
import { PIVOT_TOLERANCE } from './pattern-lu.ts'

/** A vanished pivot becomes this share of its row, plus `drop`. Less is closer to A, and less stable. */
const SPARE_PIVOT = 1e-4

/** A row eliminates at most this many times the dense length of its own fill. A chain of fill could run through all rows. */
const MAX_CHAIN = 16

export interface LuDropping extends Dropping {
  /** Columns are exchanged when the diagonal is under this share of the largest entry of its row of U. */
  readonly pivot: number
}

/**
 * ILUTP (Saad 1994): L U ≈ A with its columns exchanged, row by row with a dual threshold. Of a dense row of U only
 * the largest entries cause fill, and the rest update the entries that exist.
 */
export function* thresholdLu(A: CsrMatrix, rule: LuDropping, budget: number): Resumable<Factored> {
  const { rows } = A
  const state = new RowElimination(A, rule)
  const { L, U, diagonal, order, position } = state
  yield* eachIndex(rows, (row) => {
    state.factorRow(row)
    requireBudget(rows + L.ptr[row + 1] + U.ptr[row + 1], budget)
    return state.visited
  })
  const matrix = yield* joinTriangles(
    yield* findTranspose(yield* L.finish(position)),
    diagonal,
    yield* U.finish(position),
  )
  const isMoved = order.some((old, col) => old !== col)
  return { matrix, isCholesky: false, frame: isMoved ? permutationFrame(identity(rows), order) : undefined }
}

/** Columns keep their original numbers throughout, so that an exchange touches no finished row. */
class RowElimination {
  readonly L: Triangle
  readonly U: Triangle
  readonly diagonal: Float64Array
  readonly order: Int32Array
  readonly position: Int32Array
  /** The entries that the last row read. */
  visited = 0
  /** A row of U holds its largest entries first, up to this many, and any others by ascending column. */
  private readonly longest: number
  /** All the columns of the present row. */
  private readonly columns: Int32Array
  private readonly A: CsrMatrix
  private readonly rule: LuDropping
  /** The largest entry of each finished row of U, which tells what a multiplier can do. */
  private readonly reach: Float64Array
  private readonly work: Float64Array
  private readonly size: Float64Array
  private readonly seenIn: Int32Array
  private readonly pending: MinHeap
  private readonly left: Int32Array
  private readonly right: Int32Array
  private lefts = 0
  private rights = 0

  constructor(A: CsrMatrix, rule: LuDropping) {
    const { rows } = A
    this.A = A
    this.rule = rule
    this.L = new Triangle(rows, A.colIdx.length)
    this.U = new Triangle(rows, A.colIdx.length)
    this.diagonal = new Float64Array(rows)
    this.order = identity(rows)
    this.position = identity(rows)
    this.reach = new Float64Array(rows)
    this.work = new Float64Array(rows)
    this.size = new Float64Array(rows)
    this.seenIn = new Int32Array(rows).fill(-1)
    this.pending = new MinHeap(rows)
    this.longest = denseLength(A, rule)
    this.columns = new Int32Array(rows)
    this.left = new Int32Array(rows)
    this.right = new Int32Array(rows)
  }

  factorRow(row: number): void {
    const { rule, work, size, right } = this
    const norm = this.scatter(row) || 1
    const [givenLeft, givenRight] = [this.pending.size, this.rights]
    this.eliminate(row, rule.drop * norm)
    const col = this.choosePivot(row, norm)
    // Against the pivot too: a row that has cancelled to almost nothing still has a shape worth keeping.
    const limit = rule.drop * Math.min(norm, Math.abs(this.diagonal[row]))
    let kept = 0
    for (let k = 0; k < this.rights; k++) {
      size[right[k]] = Math.abs(work[right[k]])
      if (right[k] !== col && size[right[k]] > limit) right[kept++] = right[k]
    }
    this.store(this.L, row, this.left, selectLargest(this.left, 0, this.lefts, givenLeft + rule.fill, size))
    kept = selectLargest(right, 0, kept, givenRight + rule.fill, size)
    sortIndices(right, selectLargest(right, 0, kept, this.longest, size), kept)
    this.store(this.U, row, right, kept)
  }

  /** Loads a row of A, and returns its largest magnitude. */
  private scatter(row: number): number {
    const { work, seenIn, position } = this
    const { rowPtr, colIdx, values } = this.A
    let norm = 0
    this.rights = 0
    for (let k = rowPtr[row], end = rowPtr[row + 1]; k < end; k++) {
      const col = colIdx[k]
      seenIn[col] = row
      work[col] = values[k]
      this.columns[k - rowPtr[row]] = col
      norm = Math.max(norm, Math.abs(values[k]))
      if (position[col] < row) this.pending.set(position[col], position[col])
      else this.right[this.rights++] = col
    }
    return norm
  }

  private eliminate(row: number, limit: number): void {
    const { work, size, seenIn, position, order, pending, left, right, diagonal, reach, columns, longest } =
      this
    const { ptr, idx, values } = this.U
    let { rights } = this
    let lefts = 0
    let count = pending.size + rights
    const mostLefts = pending.size + MAX_CHAIN * longest
    this.visited = count
    while (pending.size > 0) {
      const above = pending.pop()
      const own = order[above]
      const multiplier = (work[own] /= diagonal[above])
      size[own] = Math.abs(multiplier) * reach[above]
      if (size[own] <= limit) continue
      left[lefts++] = own
      const end = Math.min(ptr[above + 1], ptr[above] + longest)
      this.visited += 1 + end - ptr[above]
      for (let k = ptr[above]; k < end; k++) {
        const col = idx[k]
        if (seenIn[col] === row) work[col] -= multiplier * values[k]
        else if (lefts < mostLefts || position[col] >= row) {
          columns[count++] = col
          seenIn[col] = row
          work[col] = -multiplier * values[k]
          if (position[col] < row) pending.set(position[col], position[col])
          else right[rights++] = col
        }
      }
      if (end < ptr[above + 1]) this.updateExisting(row, count, multiplier, end, ptr[above + 1])
    }
    this.lefts = lefts
    this.rights = rights
  }

  /** Subtracts a multiple of the ascending entries [first, end) of U from the `count` entries that a row has. */
  private updateExisting(row: number, count: number, multiplier: number, first: number, end: number): void {
    const { work, seenIn, columns } = this
    const { idx, values } = this.U
    const searches = end - first > SEARCH_COST * count
    for (let step = 0, steps = searches ? count : end - first; step < steps; step++) {
      const k = searches ? findIndex(idx, first, end, columns[step]) : first + step
      if (k >= 0 && seenIn[idx[k]] === row) work[idx[k]] -= multiplier * values[k]
    }
    this.visited += Math.min(end - first, SEARCH_COST * count)
  }

  /** Sets the pivot of a row, and returns its column. */
  private choosePivot(row: number, norm: number): number {
    const { work, right, order, position, rule } = this
    const own = order[row]
    if (this.seenIn[own] !== row) work[own] = 0
    let best = own
    let sum = 0
    for (let k = 0; k < this.rights; k++) {
      sum += work[right[k]]
      if (Math.abs(work[right[k]]) > Math.abs(work[best])) best = right[k]
    }
    if (!Number.isFinite(sum)) {
      const message = `The factors of ILUT overflow in row ${row}. Try a smaller drop, or precond: 'lu'.`
      throw new NumericalError('NOT_FINITE', message, { row })
    }
    const col = Math.abs(work[own]) < rule.pivot * Math.abs(work[best]) ? best : own
    order[(position[own] = position[col])] = own
    order[(position[col] = row)] = col
    const hasVanished = Math.abs(work[col]) <= PIVOT_TOLERANCE * norm
    this.diagonal[row] = hasVanished ? (SPARE_PIVOT + rule.drop) * norm : work[col]
    this.reach[row] = Math.max(Math.abs(work[best]), Math.abs(this.diagonal[row]))
    return col
  }

  private store(triangle: Triangle, row: number, list: Int32Array, count: number): void {
    triangle.reserve(row, count)
    const { ptr, idx, values } = triangle
    for (let k = 0, slot = ptr[row]; k < count; k++, slot++) values[slot] = this.work[(idx[slot] = list[k])]
    ptr[row + 1] = ptr[row] + count
  }
}
