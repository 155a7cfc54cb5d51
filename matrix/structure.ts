import { bucketPointers } from '../base/buckets.ts'
import { requireLength } from '../base/checks.ts'
import type { CsrMatrix, Pattern } from './csr.ts'

/** Mirror entries may differ by this share of their rows' scale: the rounding of an assembly in another order. */
const SYMMETRY_TOLERANCE = 32 * Number.EPSILON

/** The scale of two rows is at most this multiple of the smaller one's. */
const MAX_SCALE_RATIO = 1e4

/** The pattern of the transpose, whose entry k is entry source[k] of P. */
export function transposePattern({ rows, cols, rowPtr, colIdx }: Pattern): Pattern & { source: Int32Array } {
  const colPtr = bucketPointers(colIdx, cols)
  const next = colPtr.slice(0, cols)
  const rowIdx = new Int32Array(colIdx.length)
  const source = new Int32Array(colIdx.length)
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      const slot = next[colIdx[k]]++
      rowIdx[slot] = row
      source[slot] = k
    }
  }
  return { rows: cols, cols: rows, rowPtr: colPtr, colIdx: rowIdx, source }
}

/** The transpose of A. */
export function transpose(A: CsrMatrix): CsrMatrix {
  const { source, ...pattern } = transposePattern(A)
  const values = new Float64Array(source.length)
  for (let k = 0; k < source.length; k++) values[k] = A.values[source[k]]
  return { ...pattern, values }
}

/** Whether A equals its transpose to within rounding. An absent entry counts as zero. */
export function isSymmetric(A: CsrMatrix): boolean {
  return A.rows === A.cols && !firstAsymmetry(A)
}

/**
 * An entry of a square matrix that differs from its mirror by more than rounding, if there is one. An entry may be
 * what is left of large terms that cancelled, so rounding is judged by the geometric mean of its two rows' largest
 * entries, or by the smaller of them where a penalty or another unit makes them very different.
 */
export function firstAsymmetry(A: CsrMatrix): { row: number; col: number } | undefined {
  const { rows, rowPtr, colIdx, values } = A
  let scale: Float64Array | undefined
  const differ = (gap: number, row: number, col: number): boolean => {
    scale ??= largestInRows(A)
    const mean = Math.sqrt(scale[row]) * Math.sqrt(scale[col])
    return (
      Math.abs(gap) > SYMMETRY_TOLERANCE * Math.min(mean, MAX_SCALE_RATIO * Math.min(scale[row], scale[col]))
    )
  }

  // Rows ascend, so the lower entries meet each earlier row's upper entries in the order they are stored.
  const unmatched = new Int32Array(rows)
  for (let row = 0; row < rows; row++) {
    const end = rowPtr[row + 1]
    let k = rowPtr[row]
    for (; k < end && colIdx[k] < row; k++) {
      const col = colIdx[k]
      const mirrorEnd = rowPtr[col + 1]
      let m = unmatched[col]
      for (; m < mirrorEnd && colIdx[m] < row; m++)
        if (values[m] !== 0 && differ(values[m], col, colIdx[m])) return { row: col, col: colIdx[m] }
      const mirror = m < mirrorEnd && colIdx[m] === row ? values[m++] : 0
      if (values[k] !== mirror && differ(values[k] - mirror, row, col)) return { row, col }
      unmatched[col] = m
    }
    unmatched[row] = k < end && colIdx[k] === row ? k + 1 : k
  }
  for (let row = 0; row < rows; row++) {
    for (let k = unmatched[row]; k < rowPtr[row + 1]; k++)
      if (values[k] !== 0 && differ(values[k], row, colIdx[k])) return { row, col: colIdx[k] }
  }
  return undefined
}

function largestInRows({ rows, rowPtr, values }: CsrMatrix): Float64Array {
  const largest = new Float64Array(rows)
  for (let row = 0, k = 0; row < rows; row++)
    for (const end = rowPtr[row + 1]; k < end; k++) largest[row] = Math.max(largest[row], Math.abs(values[k]))
  return largest
}

/** For each row, the index of its diagonal entry, or -1 where there is none. */
export function diagonalIndex({ rows, rowPtr, colIdx }: Pattern): Int32Array {
  const diagonal = new Int32Array(rows)
  for (let row = 0; row < rows; row++) {
    const end = rowPtr[row + 1]
    let k = rowPtr[row]
    while (k < end && colIdx[k] < row) k++
    diagonal[row] = k < end && colIdx[k] === row ? k : -1
  }
  return diagonal
}

/** A x, with each row summed from left to right. */
export function multiply(
  { rows, cols, rowPtr, colIdx, values }: CsrMatrix,
  x: ArrayLike<number>,
): Float64Array {
  requireLength(x, cols, 'x')
  const y = new Float64Array(rows)
  for (let row = 0; row < rows; row++) {
    let sum = 0
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) sum += values[k] * x[colIdx[k]]
    y[row] = sum
  }
  return y
}
