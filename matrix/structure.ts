import { bucketPointers } from '../base/buckets.ts'
import { requireLength } from '../base/checks.ts'
import type { CsrMatrix, Pattern } from './csr.ts'

/** Mirror entries may differ by this much, relatively: the rounding of an assembly in another order. */
const SYMMETRY_TOLERANCE = 8 * Number.EPSILON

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

/** An entry of a square matrix that differs from its mirror by more than rounding, if there is one. */
export function firstAsymmetry({
  rows,
  rowPtr,
  colIdx,
  values,
}: CsrMatrix): { row: number; col: number } | undefined {
  // Rows ascend, so the lower entries meet each earlier row's upper entries in the order they are stored.
  const unmatched = new Int32Array(rows)
  for (let row = 0; row < rows; row++) {
    const end = rowPtr[row + 1]
    let k = rowPtr[row]
    for (; k < end && colIdx[k] < row; k++) {
      const col = colIdx[k]
      const mirrorEnd = rowPtr[col + 1]
      let m = unmatched[col]
      for (; m < mirrorEnd && colIdx[m] < row; m++) if (values[m] !== 0) return { row: col, col: colIdx[m] }
      const mirror = m < mirrorEnd && colIdx[m] === row ? values[m++] : 0
      if (Math.abs(values[k] - mirror) > SYMMETRY_TOLERANCE * Math.abs(mirror)) return { row, col }
      unmatched[col] = m
    }
    unmatched[row] = k < end && colIdx[k] === row ? k + 1 : k
  }
  for (let row = 0; row < rows; row++) {
    for (let k = unmatched[row]; k < rowPtr[row + 1]; k++) if (values[k] !== 0) return { row, col: colIdx[k] }
  }
  return undefined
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
