import type { CsrMatrix } from '../matrix/csr.ts'
import { largestOf } from '../matrix/scaling.ts'
import { transpose } from '../matrix/structure.ts'
import type { TrsvOptions } from './loops/trsv.ts'

/** Below this share of the largest, an element of x may have underflowed in f32, and counts as that large. */
const SINGLE_FLOOR = 2 ** -110

/** The same in f64, as an absolute size: the least number with all its digits. */
const DOUBLE_FLOOR = 2 ** -1022

export interface ErrorOptions extends TrsvOptions {
  /** A and b are some rows of a larger system, from this one on. */
  readonly first?: number
  /** x was computed in single precision. */
  readonly isSingle?: boolean
}

/** The componentwise backward error of a triangular solve: the largest |b - T x| / (|T| |x| + |b|) of any row. */
export function backwardError(
  A: CsrMatrix,
  b: Float64Array,
  x: Float64Array,
  options: ErrorOptions = {},
): number {
  const { rows, rowPtr, colIdx, values } = options.transpose ? transpose(A) : A
  const { first = 0, unitDiagonal } = options
  const isLower = (options.part !== 'upper') !== Boolean(options.transpose)
  const floor = options.isSingle ? SINGLE_FLOOR * largestOf(x) : DOUBLE_FLOOR
  let worst = 0
  for (let row = 0; row < rows; row++) {
    const own = first + row
    let residual = b[row] - (unitDiagonal ? x[own] : 0)
    let size = Math.abs(b[row]) + (unitDiagonal ? Math.abs(x[own]) + floor : 0)
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      if (colIdx[k] === own ? unitDiagonal : colIdx[k] < own !== isLower) continue
      residual -= values[k] * x[colIdx[k]]
      size += Math.abs(values[k]) * (Math.abs(x[colIdx[k]]) + floor)
    }
    if (size !== 0) worst = Math.max(worst, Math.abs(residual) / (size + DOUBLE_FLOOR))
  }
  return worst
}
