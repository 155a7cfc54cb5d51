/* Stages that permute and scale. */
import type { CsrMatrix, Pattern } from '../../../matrix/csr.ts'
import { equilibrate, maximumProductMatching, type Scaling } from '../../../reorder/matching.ts'
import { gatherValues, identity, permuteSymmetric } from '../../../reorder/permutation.ts'
import { permutationFrame } from '../frame.ts'
import type { Staged } from './stage.ts'

/** A[order, order] */
export function reordered(A: CsrMatrix, order: Int32Array): Staged {
  const { source, ...pattern } = permuteSymmetric(A, order)
  const matrix = { ...pattern, values: gatherValues(A.values, source) }
  return { matrix, source, frame: permutationFrame(order) }
}

export const equilibrated = (A: CsrMatrix): Staged => scaled(A, identity(A.rows), equilibrate(A))

export function matched(A: CsrMatrix): Staged {
  const matching = maximumProductMatching(A)
  return scaled(A, matching.order, matching)
}

function scaled(A: CsrMatrix, order: Int32Array, { rowScale, colScale }: Scaling): Staged {
  const { rows, cols, rowPtr, colIdx, values: given } = A
  const values = new Float64Array(colIdx.length)
  const weight = gatherValues(rowScale, order)
  for (let row = 0, slot = 0; row < rows; row++) {
    for (let k = rowPtr[order[row]], end = rowPtr[order[row] + 1]; k < end; k++) {
      values[slot++] = weight[row] * given[k] * colScale[colIdx[k]]
    }
  }
  return {
    matrix: { ...withRowOrder(A, order), values },
    frame: { rows: { index: order, weight }, cols: { index: identity(cols), weight: colScale } },
  }
}

const moved = new WeakMap<Int32Array, { rowPtr: Int32Array; order: Int32Array; pattern: Pattern }>()

/** The same order of the same pattern gives the same arrays, by which its analysis is found again. */
function withRowOrder({ rows, cols, rowPtr, colIdx }: Pattern, order: Int32Array): Pattern {
  if (order.every((old, row) => old === row)) return { rows, cols, rowPtr, colIdx }
  const known = moved.get(colIdx)
  if (known?.rowPtr === rowPtr && known.order.every((old, row) => old === order[row])) return known.pattern
  const pattern = { rows, cols, rowPtr: new Int32Array(rows + 1), colIdx: new Int32Array(colIdx.length) }
  for (let row = 0, slot = 0; row < rows; row++) {
    for (let k = rowPtr[order[row]]; k < rowPtr[order[row] + 1]; k++) pattern.colIdx[slot++] = colIdx[k]
    pattern.rowPtr[row + 1] = slot
  }
  moved.set(colIdx, { rowPtr, order, pattern })
  return pattern
}
