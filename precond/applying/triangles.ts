import { eachRange, type Resumable } from '../../base/resumable.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { diagonalIndex } from '../../matrix/structure.ts'

export type Part = 'lower' | 'upper'

/** A copy of one triangle of a matrix that stores its whole diagonal. */
export function* triangleOf(
  F: CsrMatrix,
  part: Part,
  diagonal: 'stored' | 'unit' | 'none',
): Resumable<CsrMatrix> {
  const { rows, cols } = F
  const pivot = diagonalIndex(F)
  const own = diagonal === 'none' ? 0 : 1
  const startOf = (row: number): number => (part === 'lower' ? F.rowPtr[row] : pivot[row] + 1 - own)
  const endOf = (row: number): number => (part === 'lower' ? pivot[row] + own : F.rowPtr[row + 1])
  const rowPtr = new Int32Array(rows + 1)
  for (let row = 0; row < rows; row++) rowPtr[row + 1] = rowPtr[row] + endOf(row) - startOf(row)
  const colIdx = new Int32Array(rowPtr[rows])
  const values = new Float64Array(rowPtr[rows])
  yield* eachRange(rowPtr, (first, stop) => {
    for (let row = first, to = rowPtr[first]; row < stop; row++) {
      for (let k = startOf(row), end = endOf(row); k < end; k++, to++) {
        colIdx[to] = F.colIdx[k]
        values[to] = diagonal === 'unit' && k === pivot[row] ? 1 : F.values[k]
      }
    }
  })
  return { rows, cols, rowPtr, colIdx, values }
}
