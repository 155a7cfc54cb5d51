import type { CsrMatrix } from '../../../matrix/csr.ts'
import { NumericalError } from '../../../base/errors.ts'
import { diagonalIndex } from '../../../matrix/structure.ts'
import { requireBudget } from '../budget.ts'
import type { Factored } from '../factorisation.ts'
import { sortIndices } from '../indices.ts'
import { joinTriangles, Triangle } from '../triangle.ts'
import { type Dropping, selectLargest } from './dropping.ts'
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

/** L L^T ≈ A + shift diag(A), with the least shift that works. L has the entries of A and the largest fill. */
export function thresholdCholesky(A: CsrMatrix, rule: CholeskyDropping, budget: number): Factored {
  const entries = diagonalIndex(A)
  const root = new Float64Array(A.rows)
  for (let row = 0; row < A.rows; row++) {
    root[row] = entries[row] < 0 ? 0 : Math.sqrt(A.values[entries[row]])
    if (!(root[row] > 0)) throw breakdown(row)
  }
  for (let shift = 0; ; shift = Math.max(FIRST_SHIFT, 2 * shift)) {
    const state = new ColumnElimination(A, entries, root, rule, shift)
    let row = 0
    while (row < A.rows && state.factorRow(row)) requireBudget(A.rows + 2 * state.U.ptr[++row], budget)
    if (row < A.rows && shift > MAX_SHIFT) throw breakdown(row)
    if (row < A.rows) continue
    const U = state.U.finish()
    return { matrix: joinTriangles(U, state.diagonal, U), isCholesky: true, shift }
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
    this.enlist(row, ptr[row])
    return true
  }

  /** Forms a row of the Schur complement, with the columns of A first in `list`, and returns its length. */
  private gather(row: number): number {
    const { A, work, seenIn, list, next, cursor } = this
    const { ptr, idx, values } = this.U
    let count = 0
    for (let k = this.entries[row] + 1, end = A.rowPtr[row + 1]; k < end; k++) {
      const col = (list[count++] = A.colIdx[k])
      seenIn[col] = row
      work[col] = A.values[k]
    }
    for (let above = this.head[row], following; above !== NONE; above = following) {
      following = next[above]
      const multiplier = values[cursor[above]]
      for (let k = cursor[above] + 1, end = ptr[above + 1]; k < end; k++) {
        const col = idx[k]
        if (seenIn[col] === row) work[col] -= multiplier * values[k]
        else {
          seenIn[(list[count++] = col)] = row
          work[col] = -multiplier * values[k]
        }
      }
      this.enlist(above, cursor[above] + 1)
    }
    return count
  }

  /** Moves the fill that stays to the front of list[given..count), and returns its end. */
  private dropFill(row: number, given: number, count: number): number {
    const { work, size, list, root, diagonal } = this
    const { drop, fill, compensation, relax = 1 } = this.rule
    let large = given
    for (let k = given; k < count; k++) {
      const col = list[k]
      size[col] = Math.abs(work[col]) / root[col]
      if (size[col] <= drop * root[row]) continue
      list[k] = list[large]
      list[large++] = col
    }
    const kept = selectLargest(list, given, large, fill, size)
    if (!compensation) return kept
    const isSigned = compensation === 'row-sum'
    for (let k = kept; k < count; k++) {
      const col = list[k]
      diagonal[row] += relax * (isSigned ? work[col] : size[col] * root[row])
      diagonal[col] += relax * (isSigned ? work[col] : Math.abs(work[col]) * (root[col] / root[row]))
    }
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
