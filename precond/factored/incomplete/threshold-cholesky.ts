import { eachIndex, type Resumable } from '../../../base/resumable.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import { NumericalError } from '../../../base/errors.ts'
import { diagonalIndex } from '../../../matrix/structure.ts'
import { requireBudget } from '../budget.ts'
import type { Factored } from '../factorisation.ts'
import { findIndex, SEARCH_COST, sortIndices } from '../indices.ts'
import { joinTriangles, Triangle } from '../triangle.ts'
import { denseLength, type Dropping, selectLargest } from './dropping.ts'
import { PIVOT_TOLERANCE } from './pattern-lu.ts'

/** After a breakdown this share of the diagonal is added, and doubled until there is none (Manteuffel 1980). */
const FIRST_SHIFT = 1e-3

/** Far past diagonal dominance for any positive definite matrix that is sparse. */
const MAX_SHIFT = 1e4

const NONE = -1

/** What goes to the diagonal for a dropped entry: itself, which keeps row sums, or its size, which keeps M - A semidefinite. */
export const COMPENSATIONS = ['row-sum', 'absolute'] as const

export interface CholeskyDropping extends Dropping {
  readonly compensation?: (typeof COMPENSATIONS)[number]
  /** The share of the compensation that is made. */
  readonly relax?: number
}

/**
 * L L^T ≈ A + shift diag(A), with the least shift that works. L has the entries of A and the largest fill.
 * A dense column of L updates the entries that exist, and causes no fill.
 */
export function* thresholdCholesky(
  A: CsrMatrix,
  rule: CholeskyDropping,
  budget: number,
): Resumable<Factored> {
  const entries = diagonalIndex(A)
  const root = new Float64Array(A.rows)
  for (let row = 0; row < A.rows; row++) {
    root[row] = entries[row] < 0 ? 0 : Math.sqrt(A.values[entries[row]])
    if (!(root[row] > 0)) throw breakdown(row)
  }
  for (let shift = 0; ; shift = Math.max(FIRST_SHIFT, 2 * shift)) {
    yield
    const state = new ColumnElimination(A, entries, root, rule, shift)
    yield
    const row = yield* eachIndex(A.rows, (next) => {
      if (!state.factorRow(next)) return -1
      requireBudget(A.rows + 2 * state.U.ptr[next + 1], budget)
      return state.visited
    })
    if (row < A.rows && shift > MAX_SHIFT) throw breakdown(row)
    if (row < A.rows) continue
    const U = yield* state.U.finish()
    return { matrix: yield* joinTriangles(U, state.diagonal, U), isCholesky: true, shift }
  }
}

function breakdown(row: number): NumericalError {
  const message = `The pivot in row ${row} of incomplete Cholesky is not positive, so the matrix is not positive definite. Try precond: 'ilut'.`
  return new NumericalError('NOT_POSITIVE_DEFINITE', message, { row })
}

/** Left-looking, on the rows of U = L^T. Each finished row waits in the list of the next column that it has. */
class ColumnElimination {
  readonly U: Triangle
  /** Of U in finished rows, and of the Schur complement in the others. */
  readonly diagonal: Float64Array
  /** The entries that the last row read. */
  visited = 0
  private readonly longest: number
  /** The dense rows that update the present one. */
  private readonly denseAbove: number[] = []
  private readonly A: CsrMatrix
  private readonly entries: Int32Array
  private readonly root: Float64Array
  private readonly rule: CholeskyDropping
  private readonly work: Float64Array
  private readonly size: Float64Array
  private readonly seenIn: Int32Array
  private readonly list: Int32Array
  private readonly head: Int32Array
  private readonly next: Int32Array
  private readonly cursor: Int32Array

  constructor(A: CsrMatrix, entries: Int32Array, root: Float64Array, rule: CholeskyDropping, shift: number) {
    const { rows } = A
    this.A = A
    this.entries = entries
    this.root = root
    this.rule = rule
    this.longest = denseLength(A, rule)
    this.U = new Triangle(rows, A.colIdx.length)
    this.diagonal = root.map((_, row) => (1 + shift) * A.values[entries[row]])
    this.work = new Float64Array(rows)
    this.size = new Float64Array(rows)
    this.seenIn = new Int32Array(rows).fill(NONE)
    this.list = new Int32Array(rows)
    this.head = new Int32Array(rows).fill(NONE)
    this.next = new Int32Array(rows)
    this.cursor = new Int32Array(rows)
  }

  /** Whether the pivot was positive. */
  factorRow(row: number): boolean {
    const { U, work, list, diagonal, root } = this
    const given = this.A.rowPtr[row + 1] - this.entries[row] - 1
    const count = this.dropFill(row, given, this.gather(row))
    if (!(diagonal[row] > PIVOT_TOLERANCE * root[row] * root[row] && diagonal[row] < Infinity)) return false
    const pivot = (diagonal[row] = Math.sqrt(diagonal[row]))
    if (count > given) sortIndices(list, 0, count)
    U.reserve(row, count)
    const { ptr, idx, values } = U
    for (let k = 0, slot = ptr[row]; k < count; k++, slot++) {
      const value = (values[slot] = work[(idx[slot] = list[k])] / pivot)
      diagonal[list[k]] -= value * value
    }
    ptr[row + 1] = ptr[row] + count
    if (count > this.longest) this.compensateDense(row)
    this.enlist(row, ptr[row])
    return true
  }

  /** Forms a row of the Schur complement, with the columns of A first in `list`, and returns its length. */
  private gather(row: number): number {
    const { A, work, seenIn, list, next, cursor, denseAbove, longest } = this
    const { ptr, idx, values } = this.U
    let count = 0
    for (let k = this.entries[row] + 1, end = A.rowPtr[row + 1]; k < end; k++) {
      const col = (list[count++] = A.colIdx[k])
      seenIn[col] = row
      work[col] = A.values[k]
    }
    let visited = count
    for (let above = this.head[row], following; above !== NONE; above = following) {
      following = next[above]
      if (ptr[above + 1] - ptr[above] > longest) {
        denseAbove.push(above)
        continue
      }
      visited += ptr[above + 1] - cursor[above]
      const multiplier = values[cursor[above]]
      for (let k = cursor[above] + 1, end = ptr[above + 1]; k < end; k++) {
        const col = idx[k]
        if (seenIn[col] === row) work[col] -= multiplier * values[k]
        else {
          list[count++] = col
          seenIn[col] = row
          work[col] = -multiplier * values[k]
        }
      }
      this.enlist(above, cursor[above] + 1)
    }
    this.visited = visited
    while (denseAbove.length > 0) this.updateFromDense(row, count, denseAbove.pop()!)
    return count
  }

  /** Updates the `count` entries that a row has, by searching a dense row or scanning it, whichever is less work. */
  private updateFromDense(row: number, count: number, above: number): void {
    const { work, seenIn, list } = this
    const { ptr, idx, values } = this.U
    const multiplier = values[this.cursor[above]]
    const [first, end] = [this.cursor[above] + 1, ptr[above + 1]]
    const searches = end - first > SEARCH_COST * count
    for (let step = 0, steps = searches ? count : end - first; step < steps; step++) {
      const k = searches ? findIndex(idx, first, end, list[step]) : first + step
      if (k < 0 || seenIn[idx[k]] !== row) continue
      const update = -multiplier * values[k]
      work[idx[k]] += update
      this.compensate(row, idx[k], update, -1)
    }
    this.visited += Math.min(end - first, SEARCH_COST * count)
    this.enlist(above, first)
  }

  /** Compensates, in linear time, as if every update by a dense row were dropped. Each that is made takes its part back. */
  private compensateDense(row: number): void {
    const { diagonal, root } = this
    const { compensation, relax = 1 } = this.rule
    if (!compensation) return
    const { ptr, idx, values } = this.U
    const isSigned = compensation === 'row-sum'
    const termOf = (k: number): number => (isSigned ? values[k] : Math.abs(values[k]) / root[idx[k]])
    let sum = 0
    for (let k = ptr[row]; k < ptr[row + 1]; k++) sum += termOf(k)
    for (let k = ptr[row]; k < ptr[row + 1]; k++) {
      const weight = isSigned ? -values[k] : Math.abs(values[k]) * root[idx[k]]
      diagonal[idx[k]] += relax * weight * (sum - termOf(k))
    }
  }

  /** Moves a dropped value at (row, col) to the two diagonal entries, or with `sign` -1 takes it back. */
  private compensate(row: number, col: number, value: number, sign: number): void {
    const { diagonal, root } = this
    const { compensation, relax = 1 } = this.rule
    if (!compensation) return
    const isSigned = compensation === 'row-sum'
    diagonal[row] += sign * relax * (isSigned ? value : (Math.abs(value) / root[col]) * root[row])
    diagonal[col] += sign * relax * (isSigned ? value : Math.abs(value) * (root[col] / root[row]))
  }

  /** Moves the fill that stays to the front of list[given..count), and returns its end. */
  private dropFill(row: number, given: number, count: number): number {
    const { work, size, list, root } = this
    const { drop, fill, compensation } = this.rule
    let large = given
    for (let k = given; k < count; k++) {
      const col = list[k]
      size[col] = Math.abs(work[col]) / root[col]
      if (size[col] <= drop * root[row]) continue
      list[k] = list[large]
      list[large++] = col
    }
    const kept = selectLargest(list, given, large, fill, size)
    if (compensation) for (let k = kept; k < count; k++) this.compensate(row, list[k], work[list[k]], 1)
    return kept
  }

  private enlist(row: number, entry: number): void {
    const { U, head } = this
    if (entry === U.ptr[row + 1]) return
    this.cursor[row] = entry
    this.next[row] = head[U.idx[entry]]
    head[U.idx[entry]] = row
  }
}
