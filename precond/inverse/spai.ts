/*
 * The sparse approximate inverse of Grote and Huckle (1997). Each column m of M minimises |A m - e| over a set of
 * entries, which grows by those that promise to lower that residual most.
 */
import { NumericalError } from '../../base/errors.ts'
import { eachIndex, type Resumable } from '../../base/resumable.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { RowSums } from '../../matrix/product.ts'
import { normalise } from '../../matrix/scaling.ts'
import { findTranspose } from '../../matrix/structure.ts'

/** The entries that one step adds, at most. */
const STEP_ENTRIES = 5

/** A column of A that keeps less than this of its norm depends on those that were chosen before it. */
const DEPENDENT = 1e-10

/** A row or a column of A that is this many times as long as the mean serves only its own column of M. */
const HUB = { factor: 20, least: 200 }

export interface SpaiSettings {
  /** The residual of a column at which its set stops growing. */
  readonly tolerance: number
  readonly steps: number
  /** The most entries of a column. */
  readonly most: number
}

/** M with A M near I. Each column starts from the pattern of that column of A, and its diagonal. */
export function* spai(
  A: CsrMatrix,
  { tolerance, steps, most }: SpaiSettings,
  budget: number,
): Resumable<CsrMatrix> {
  const columns = yield* findTranspose(A)
  const fit = new ColumnFit(A, columns)
  const M = new RowSums(A.rows, A.rows, 2 * A.values.length, budget)
  yield* eachIndex(A.rows, (j) => {
    fit.start(j)
    const own = columns.colIdx.subarray(columns.rowPtr[j], columns.rowPtr[j + 1])
    fit.add(j)
    if (own.length < most) for (const k of own) fit.add(k)
    for (let step = 0; step < steps && fit.residual > tolerance; step++)
      for (const k of fit.bestCandidates(Math.min(STEP_ENTRIES, most - fit.size))) fit.add(k)
    if (fit.residual >= 1) {
      const message = `SPAI found no entry for column ${j} of the inverse. Try precond: 'ilut', which pivots.`
      throw new NumericalError('ZERO_PIVOT', message, { row: j })
    }
    fit.writeTo(M)
    return fit.work
  })
  return yield* findTranspose(M.matrix())
}

/** The least-squares problem of one column, with a QR factorisation by Gram-Schmidt that grows a column at a time. */
class ColumnFit {
  private readonly A: CsrMatrix
  private readonly columns: CsrMatrix
  private readonly norms: Float64Array
  private readonly longest: number
  /** The rows of A that the chosen columns reach, and the place of each in that list, or -1. */
  private readonly rows: number[] = []
  private readonly placeOf: Int32Array
  /** The columns that were offered, whether they were independent or not. */
  private readonly offered = new Set<number>()
  private target = 0
  /** For each chosen column: its column of Q, which ends where its zeros begin, and that of R. */
  private chosen: { col: number; q: number[]; r: number[] }[] = []
  /** e - A m, on those rows. The first is the target's. */
  private rest: number[] = []

  constructor(A: CsrMatrix, columns: CsrMatrix) {
    this.A = A
    this.columns = columns
    this.longest = Math.max(HUB.least, (HUB.factor * A.values.length) / A.rows)
    this.placeOf = new Int32Array(A.rows).fill(-1)
    this.norms = new Float64Array(A.rows).map((_, col) => {
      const { unit, norm } = normalise(columns.values.subarray(columns.rowPtr[col], columns.rowPtr[col + 1]))
      return norm > 0 ? norm / unit : 0
    })
  }

  get size(): number {
    return this.chosen.length
  }

  get residual(): number {
    return Math.sqrt(dot(this.rest, this.rest))
  }

  get work(): number {
    return this.rows.length * this.size ** 2
  }

  start(target: number): void {
    for (const row of this.rows.splice(0)) this.placeOf[row] = -1
    this.offered.clear()
    this.target = target
    this.chosen = []
    this.rest = []
    this.rest[this.reach(target)] = 1
  }

  add(col: number): void {
    if (!this.mayTake(col)) return
    this.offered.add(col)
    const { rowPtr, colIdx, values } = this.columns
    for (let k = rowPtr[col]; k < rowPtr[col + 1]; k++) this.reach(colIdx[k])
    const [q, r] = [this.rest.map(() => 0), this.chosen.map(() => 0)]
    for (let k = rowPtr[col]; k < rowPtr[col + 1]; k++)
      q[this.placeOf[colIdx[k]]] = values[k] / this.norms[col]
    // A second pass restores what rounding has left of the earlier columns.
    for (let pass = 0; pass < 2; pass++)
      this.chosen.forEach((earlier, k) => (r[k] += removeAlong(earlier.q, q)))
    const norm = Math.sqrt(dot(q, q))
    if (!(norm > DEPENDENT)) return
    for (let k = 0; k < q.length; k++) q[k] /= norm
    removeAlong(q, this.rest)
    this.chosen.push({ col, q, r: [...r, norm] })
  }

  /** The columns that would each lower the residual most, of those that would lower it more than the mean. */
  bestCandidates(count: number): number[] {
    const { rowPtr, colIdx, values } = this.A
    const along = new Map<number, number>()
    this.rows.forEach((row, place) => {
      if (rowPtr[row + 1] - rowPtr[row] > this.longest && row !== this.target) return
      for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
        const col = colIdx[k]
        if (this.mayTake(col))
          along.set(col, (along.get(col) ?? 0) + (this.rest[place] * values[k]) / this.norms[col])
      }
    })
    const gains = Array.from(along, ([col, part]) => ({ col, gain: part ** 2 })).sort(
      (a, b) => b.gain - a.gain,
    )
    const mean = gains.reduce((sum, { gain }) => sum + gain, 0) / gains.length
    return gains
      .slice(0, count)
      .flatMap(({ col, gain }, rank) => (gain > 0 && (rank === 0 || gain >= mean) ? [col] : []))
  }

  /** Solves R m = Q^T e, and closes it as a row of M's transpose. */
  writeTo(M: RowSums): void {
    const m = this.chosen.map(({ q }) => q[0])
    for (let k = m.length - 1; k >= 0; k--) {
      const { col, r } = this.chosen[k]
      m[k] /= r[k]
      for (let i = 0; i < k; i++) m[i] -= r[i] * m[k]
      M.add(col, m[k] / this.norms[col])
    }
    M.close()
  }

  private mayTake(col: number): boolean {
    const isHub = this.columns.rowPtr[col + 1] - this.columns.rowPtr[col] > this.longest
    return this.norms[col] > 0 && !this.offered.has(col) && (!isHub || col === this.target)
  }

  private reach(row: number): number {
    if (this.placeOf[row] < 0) {
      this.placeOf[row] = this.rows.push(row) - 1
      this.rest.push(0)
    }
    return this.placeOf[row]
  }
}

/** Over the length of u, which is at most that of v. */
function dot(u: readonly number[], v: readonly number[]): number {
  let sum = 0
  for (let k = 0; k < u.length; k++) sum += u[k] * v[k]
  return sum
}

/** Removes from v its part along the unit vector q, and returns the size of that part. */
function removeAlong(q: readonly number[], v: number[]): number {
  const part = dot(q, v)
  for (let k = 0; k < q.length; k++) v[k] -= part * q[k]
  return part
}
