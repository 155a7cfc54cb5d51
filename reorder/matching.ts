/* Scalings and row permutations that put large entries on the diagonal. */
import { eachRange, type Resumable, runToEnd, SLICE_WORK } from '../base/resumable.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { Assignment } from './passes/assignment.ts'
import { identity } from './permutation.ts'

/** The scaled matrix has the entries rowScale[i] a[i, j] colScale[j]. */
export interface Scaling {
  readonly rowScale: Float64Array
  readonly colScale: Float64Array
}

export interface Matching extends Scaling {
  /** The row whose entry in column j belongs on the diagonal: order[new] = old. */
  readonly order: Int32Array
  /** How many of those entries are nonzero: the structural rank. */
  readonly rank: number
}

/** Each sweep halves the logarithm of the imbalance, so these bring 1e300 within the tolerance. */
const MAX_SWEEPS = 10

/** Rows and columns are balanced once their largest entries are within this factor of 1. */
const BALANCE = 2

/** Duals grow along chains of entries. Past this logarithm, their scalings would endanger single precision. */
const MAX_LOG_SCALE = 60

/** Scalings that bring the largest entry of each row and column near 1 (Ruiz 2001). They preserve symmetry. */
export const equilibrate = (A: CsrMatrix): Scaling => runToEnd(findEquilibration(A))

/** The same, with pauses. */
export function* findEquilibration({ rows, cols, rowPtr, colIdx, values }: CsrMatrix): Resumable<Scaling> {
  const rowScale = new Float64Array(rows).fill(1)
  const colScale = new Float64Array(cols).fill(1)
  const rowMax = new Float64Array(rows)
  const colMax = new Float64Array(cols)
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    colMax.fill(0)
    yield* eachRange(rowPtr, (from, to) => {
      for (let row = from; row < to; row++) {
        let largest = 0
        for (let k = rowPtr[row], end = rowPtr[row + 1]; k < end; k++) {
          const size = Math.abs(values[k]) * rowScale[row] * colScale[colIdx[k]]
          if (size > largest) largest = size
          if (size > colMax[colIdx[k]]) colMax[colIdx[k]] = size
        }
        rowMax[row] = largest
      }
    })
    if (Math.max(rebalance(rowScale, rowMax), rebalance(colScale, colMax)) <= BALANCE) break
  }
  return { rowScale, colScale }
}

/** Divides each scale by the root of its line's largest entry, and returns the worst imbalance. */
function rebalance(scale: Float64Array, largest: Float64Array): number {
  let worst = 1
  for (let i = 0; i < scale.length; i++) {
    if (largest[i] === 0) continue
    scale[i] /= Math.sqrt(largest[i])
    worst = Math.max(worst, largest[i], 1 / largest[i])
  }
  return worst
}

/**
 * The row order of a square matrix that maximises the product of the diagonal, with scalings under which that
 * diagonal is ±1 and no entry is larger (Duff and Koster 2001). Rows that cannot be matched take the columns
 * left over. Then, or if the scalings would be extreme, they only divide each row by its largest entry.
 */
export const maximumProductMatching = (A: CsrMatrix): Matching => runToEnd(findMatching(A))

/** The same, with pauses. */
export function* findMatching(A: CsrMatrix): Resumable<Matching> {
  const { rows, rowPtr, values } = A
  const rowScale = new Float64Array(rows)
  const colScale = new Float64Array(rows).fill(1)
  if (scaleRows(A, rowScale)) return { order: identity(rows), rank: rows, rowScale, colScale }
  const cost = new Float64Array(values.length)
  yield* eachRange(rowPtr, (from, to) => {
    for (let row = from; row < to; row++) {
      const offset = Math.log(rowScale[row])
      for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) cost[k] = -offset - Math.log(Math.abs(values[k]))
    }
  })
  const assignment = new Assignment(rows, rowPtr, A.colIdx, cost)
  do yield
  while (!assignment.advance(SLICE_WORK))
  const rank = rows - assignment.pairLeftovers()
  const { rowOf, u, v } = assignment
  const isModerate = (dual: number): boolean => Math.abs(dual) <= MAX_LOG_SCALE
  if (rank === rows && u.every(isModerate) && v.every(isModerate)) {
    for (let i = 0; i < rows; i++) {
      rowScale[i] *= Math.exp(u[i])
      colScale[i] = Math.exp(v[i])
    }
  }
  return { order: rowOf, rank, rowScale, colScale }
}

/** Sets the reciprocal of each row's largest entry, and tells whether that is always on the diagonal. */
function scaleRows({ rows, rowPtr, colIdx, values }: CsrMatrix, rowScale: Float64Array): boolean {
  let isDiagonalLargest = true
  for (let row = 0; row < rows; row++) {
    let largest = 0
    let diagonal = 0
    for (let k = rowPtr[row], end = rowPtr[row + 1]; k < end; k++) {
      const size = Math.abs(values[k])
      if (size > largest) largest = size
      if (colIdx[k] === row) diagonal = size
    }
    rowScale[row] = largest === 0 ? 1 : Math.min(1 / largest, Number.MAX_VALUE)
    isDiagonalLargest &&= diagonal === largest && largest > 0
  }
  return isDiagonalLargest
}
