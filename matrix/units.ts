/*
 * The units that the rows and the columns of a matrix seem to be in. Scaling by the largest entries cannot tell a heavy
 * row from heavy columns. Geometric means can, as every entry has a say in them (Curtis and Reid 1972).
 */
import type { Resumable } from '../base/resumable.ts'
import { widthOf } from './complex.ts'
import type { CsrMatrix } from './csr.ts'
import { unitFor } from './scaling.ts'

/** Sweeps settle what differs from row to row. The choice of a start settles whole blocks. */
const SWEEPS = 6

/** The starts: the share of each entry's size that is first put down to its column, and not to its row. */
const STARTS = [0, 0.5, 1]

/** Conjugate gradients end after so many steps, or at this squared norm of their residual, in bits. */
const FIT = { steps: 500, square: 1e-4 }

/** Powers of two. With its rows and its columns multiplied by these, each row of A has its largest entry near 1. */
export interface Scales {
  readonly rows: Float64Array
  readonly cols: Float64Array
}

export function* findScales(A: CsrMatrix): Resumable<Scales> {
  const sizes = sizesOf(A)
  const logs = sizes.map(Math.log2)
  let best = { misfit: Infinity, colLogs: new Float64Array(A.cols) as Float64Array }
  const columnMeans = sweep(A, logs, undefined).colLogs
  for (const share of STARTS) {
    let colLogs: Float64Array = columnMeans.map((log) => share * log)
    for (let count = 0; count < SWEEPS; count++) {
      const next = sweep(A, logs, colLogs)
      if (next.misfit < best.misfit) best = { misfit: next.misfit, colLogs }
      colLogs = next.colLogs
      yield
    }
  }
  return scalesFor(A, sizes, best.colLogs)
}

/**
 * The limit of the sweeps, by conjugate gradients. It undoes any change of units, but takes about as many steps as the
 * graph of A is wide, and makes a steady flow into scales that grow along it. So it is a last resort.
 */
export function* fitScales(A: CsrMatrix): Resumable<Scales> {
  const sizes = sizesOf(A)
  const logs = sizes.map(Math.log2)
  const zeroLogs = sizes.map((size) => (size > 0 ? 0 : -Infinity))
  const colLogs = new Float64Array(A.cols)
  // A sweep is the map c -> T c + g, and I - T is self-adjoint when each column is weighted by its entries.
  const { colLogs: residual, counts } = sweep(A, logs, colLogs)
  const dot = (x: Float64Array, y: Float64Array): number =>
    x.reduce((sum, element, col) => sum + counts[col] * element * y[col], 0)
  const direction = residual.slice()
  for (let step = 0, square = dot(residual, residual); step < FIT.steps && square > FIT.square; step++) {
    const image = sweep(A, zeroLogs, direction).colLogs.map((log, col) => direction[col] - log)
    const length = square / dot(direction, image)
    for (let col = 0; col < A.cols; col++) {
      colLogs[col] += length * direction[col]
      residual[col] -= length * image[col]
    }
    const last = square
    square = dot(residual, residual)
    for (let col = 0; col < A.cols; col++) direction[col] = residual[col] + (square / last) * direction[col]
    yield
  }
  return scalesFor(A, sizes, colLogs)
}

function sizesOf(A: CsrMatrix): Float64Array {
  const { colIdx, values } = A
  return widthOf(A) === 1
    ? values.map(Math.abs)
    : Float64Array.from(colIdx, (_, k) => Math.hypot(values[2 * k], values[2 * k + 1]))
}

function scalesFor(A: CsrMatrix, sizes: Float64Array, colLogs: Float64Array): Scales {
  const { rowPtr, colIdx } = A
  const middle = colLogs.reduce((sum, log) => sum + log, 0) / A.cols
  const cols = colLogs.map((log) => unitFor(2 ** (log - middle + 0.5)))
  const rows = new Float64Array(A.rows).map((_, row) => {
    let most = 0
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) most = Math.max(most, sizes[k] * cols[colIdx[k]])
    return most > 0 ? unitFor(most) : 1
  })
  return { rows, cols }
}

/** The largest of some magnitudes over the least, zeros apart. */
export function spreadOf(sizes: Float64Array): number {
  let [least, most] = [Infinity, 0]
  for (const size of sizes) {
    if (size > 0 && size < least) least = size
    if (size > most) most = size
  }
  return most > 0 ? most / least : 1
}

/** R A C, for a real or complex A. A scale that is left out is the identity. */
export function rescaled(A: CsrMatrix, rows?: Float64Array, cols?: Float64Array): CsrMatrix {
  const { rowPtr, colIdx } = A
  const [values, shift] = [A.values.slice(), widthOf(A) - 1]
  for (let row = 0, k = 0; row < A.rows; row++) {
    for (const end = rowPtr[row + 1] << shift; k < end; k++)
      values[k] = values[k] * (rows ? rows[row] : 1) * (cols ? cols[colIdx[k >> shift]] : 1)
  }
  return { ...A, values }
}

/**
 * Fits log |a_ij| by a number for each row plus one for each column: first the rows' to `given`, and then the columns' to
 * those. Without `given`, the rows' are zero. The misfit is that of `given`: a sum of magnitudes, which a few odd entries do not sway.
 */
function sweep(
  { rows, cols, rowPtr, colIdx }: CsrMatrix,
  logs: Float64Array,
  given: Float64Array | undefined,
): { colLogs: Float64Array; counts: Float64Array; misfit: number } {
  const [sums, counts] = [new Float64Array(cols), new Float64Array(cols)]
  let misfit = 0
  for (let row = 0; row < rows; row++) {
    let sum = 0
    let count = 0
    for (let k = rowPtr[row]; given && k < rowPtr[row + 1]; k++) {
      if (logs[k] === -Infinity) continue
      sum += logs[k] - given[colIdx[k]]
      count++
    }
    const rowLog = count && sum / count
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      if (logs[k] === -Infinity) continue
      sums[colIdx[k]] += logs[k] - rowLog
      counts[colIdx[k]]++
      if (given) misfit += Math.abs(logs[k] - rowLog - given[colIdx[k]])
    }
  }
  for (let col = 0; col < cols; col++) if (counts[col] > 0) sums[col] /= counts[col]
  return { colLogs: sums, counts, misfit }
}
