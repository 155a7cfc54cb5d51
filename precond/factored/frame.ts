/* Permutations, scalings, restriction and prolongation, folded into two sparse operators around the factors. */
import type { CsrMatrix, Pattern } from '../../matrix/csr.ts'
import type { Resumable } from '../../base/resumable.ts'
import { withRowRenamed } from '../../base/errors.ts'
import { findTranspose } from '../../matrix/structure.ts'
import { gatherValues, identity } from '../../reorder/permutation.ts'
import { matrixIn, vectorIn } from '../../runtime/steps/operands.ts'
import { fill, multiply } from '../../runtime/steps/steps.ts'
import type { Preconditioner } from '../preconditioner.ts'

/** Inner index i stands for outer index `index[i]`, with a weight. An outer index may occur several times. */
export interface Side {
  readonly index: Int32Array
  readonly weight: Float64Array
}

/** How an inner matrix B stands for an outer one: A^-1 ≈ E B^-1 R, where R gathers `rows` and E scatters `cols`. */
export interface Frame {
  readonly rows: Side
  readonly cols: Side
}

/** A preconditioner whose steps number the rows in their own way. */
export interface Framed extends Preconditioner {
  /** An error from running its steps, as one about the rows of the matrix that it was made for. */
  explain(error: unknown): unknown
}

export function permutationFrame(rowOrder: Int32Array, colOrder = rowOrder): Frame {
  const weight = new Float64Array(rowOrder.length).fill(1)
  return { rows: { index: rowOrder, weight }, cols: { index: colOrder, weight } }
}

/** One frame within another. An absent frame changes nothing. */
export function nest(outer: Frame | undefined, inner: Frame | undefined): Frame | undefined {
  if (!outer || !inner) return outer ?? inner
  return { rows: nestSide(outer.rows, inner.rows), cols: nestSide(outer.cols, inner.cols) }
}

function nestSide(outer: Side, inner: Side): Side {
  const index = new Int32Array(inner.index.length)
  const weight = gatherValues(outer.weight, inner.index)
  for (let i = 0; i < index.length; i++) {
    index[i] = outer.index[inner.index[i]]
    weight[i] *= inner.weight[i]
  }
  return { index, weight }
}

/** M^-1 = E inner^-1 R, for a matrix of this pattern. */
export function* framed(pattern: Pattern, frame: Frame, inner: Preconditioner): Resumable<Framed> {
  const space = { pattern, isSwept: false }
  const restriction = gatherMatrix(frame.rows, pattern.rows)
  yield
  const extension = yield* findTranspose(gatherMatrix(frame.cols, pattern.rows))
  const R = matrixIn(restriction, inner.space, space)
  const E = matrixIn(extension, space, inner.space)
  const [given, solved] = [vectorIn(inner.space), vectorIn(inner.space)]
  return {
    space,
    apply: (z, r) => [multiply(given, R, r), ...inner.apply(solved, given), multiply(z, E, solved)],
    load: (values, shift) => [
      ...inner.load(values, shift),
      fill(R, restriction.values),
      fill(E, extension.values),
    ],
    isReloadable: inner.isReloadable,
    shift: inner.shift,
    explain: (error) => renumbered(error, frame),
  }
}

/** One entry a row, or none where the weight is zero. */
function gatherMatrix({ index, weight }: Side, cols: number): CsrMatrix {
  const rows = index.length
  const rowPtr = identity(rows + 1)
  if (!weight.includes(0)) return { rows, cols, rowPtr, colIdx: index.slice(), values: weight }
  for (let row = 0; row < rows; row++) rowPtr[row + 1] = rowPtr[row] + (weight[row] === 0 ? 0 : 1)
  const [colIdx, values] = [new Int32Array(rowPtr[rows]), new Float64Array(rowPtr[rows])]
  for (let row = 0; row < rows; row++) {
    if (weight[row] === 0) continue
    colIdx[rowPtr[row]] = index[row]
    values[rowPtr[row]] = weight[row]
  }
  return { rows, cols, rowPtr, colIdx, values }
}

/** An error about a row of the inner matrix, as one about the outer. */
export function renumbered(error: unknown, frame: Frame | undefined): unknown {
  return frame ? withRowRenamed(error, (row) => frame.rows.index[row]) : error
}
