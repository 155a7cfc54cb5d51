/* Stages that permute and scale. */
import { eachRange, type Resumable } from '../../../base/resumable.ts'
import type { CsrMatrix, Pattern } from '../../../matrix/csr.ts'
import { findEquilibration, findMatching, type Scaling } from '../../../reorder/matching.ts'
import { findPermuted, gatherValues, identity, permutedPointers } from '../../../reorder/permutation.ts'
import { permutationFrame } from '../frame.ts'
import type { Staged } from './stage.ts'

/** A[order, order] */
export function* reordered(A: CsrMatrix, order: Int32Array): Resumable<Staged> {
  const { source, ...pattern } = yield* findPermuted(A, order)
  const matrix = { ...pattern, values: gatherValues(A.values, source) }
  return { matrix, source, frame: permutationFrame(order) }
}

export function* equilibrated(A: CsrMatrix): Resumable<Staged> {
  return yield* scaled(A, identity(A.rows), yield* findEquilibration(A))
}

export function* matched(A: CsrMatrix): Resumable<Staged> {
  const matching = yield* findMatching(A)
  return yield* scaled(A, matching.order, matching)
}

function* scaled(A: CsrMatrix, order: Int32Array, { rowScale, colScale }: Scaling): Resumable<Staged> {
  const { cols, rowPtr, colIdx, values: given } = A
  const values = new Float64Array(colIdx.length)
  const weight = gatherValues(rowScale, order)
  const pattern = withRowOrder(A, order)
  yield* eachRange(pattern.rowPtr, (from, to) => {
    for (let row = from, slot = pattern.rowPtr[from]; row < to; row++) {
      for (let k = rowPtr[order[row]], end = rowPtr[order[row] + 1]; k < end; k++) {
        values[slot++] = weight[row] * given[k] * colScale[colIdx[k]]
      }
    }
  })
  return {
    matrix: { ...pattern, values },
    frame: { rows: { index: order, weight }, cols: { index: identity(cols), weight: colScale } },
  }
}

const moved = new WeakMap<Int32Array, { rowPtr: Int32Array; order: Int32Array; pattern: Pattern }>()

/** The same order of the same pattern gives the same arrays, by which its analysis is found again. */
function withRowOrder({ rows, cols, rowPtr, colIdx }: Pattern, order: Int32Array): Pattern {
  if (order.every((old, row) => old === row)) return { rows, cols, rowPtr, colIdx }
  const known = moved.get(colIdx)
  if (known?.rowPtr === rowPtr && known.order.every((old, row) => old === order[row])) return known.pattern
  const pattern = {
    rows,
    cols,
    rowPtr: permutedPointers(rowPtr, order),
    colIdx: new Int32Array(colIdx.length),
  }
  for (let row = 0, slot = 0; row < rows; row++) {
    for (let k = rowPtr[order[row]]; k < rowPtr[order[row] + 1]; k++) pattern.colIdx[slot++] = colIdx[k]
  }
  moved.set(colIdx, { rowPtr, order, pattern })
  return pattern
}
