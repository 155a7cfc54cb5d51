/* The factorised sparse approximate inverse (Kolotilina and Yeremin 1993): a lower triangle G with G A G^T near I. */
import { NumericalError } from '../../base/errors.ts'
import { eachIndex, type Resumable } from '../../base/resumable.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { findIndex } from '../factored/indices.ts'

/** A pivot under this share of its diagonal entry is rounding error. */
const MIN_PIVOT = 1e-14

/**
 * G on the lower triangle of `pattern`, of which a row keeps its `most` largest entries. For the columns J of row i,
 * it solves A(J, J) g = e_i, and scales g so that G A G^T has ones on its diagonal.
 */
export function* fsai(A: CsrMatrix, pattern: CsrMatrix, most: number): Resumable<CsrMatrix> {
  const { rows } = A
  const rowPtr = new Int32Array(rows + 1)
  const capacity = Math.min(pattern.colIdx.length + rows, rows * most)
  const [colIdx, values] = [new Int32Array(capacity), new Float64Array(capacity)]
  const local = new Float64Array(Math.min(most, rows) ** 2)
  yield* eachIndex(rows, (row) => {
    const start = rowPtr[row]
    const size = chooseColumns(pattern, row, most, colIdx.subarray(start))
    rowPtr[row + 1] = start + size
    factorLocally(A, colIdx.subarray(start, start + size), local)
    // With A(J, J) = L L^T, the scaled row is the solution of L^T g = e_last.
    values[start + size - 1] = 1
    for (let i = size - 1; i >= 0; i--) {
      const g = (values[start + i] /= local[i * size + i])
      for (let j = 0; j < i; j++) values[start + j] -= local[i * size + j] * g
    }
    return size ** 2
  })
  return {
    rows,
    cols: rows,
    rowPtr,
    colIdx: colIdx.subarray(0, rowPtr[rows]),
    values: values.subarray(0, rowPtr[rows]),
  }
}

/** Lists the ascending columns of a row of G, which end with the diagonal. Returns their count. */
function chooseColumns(
  { rowPtr, colIdx, values }: CsrMatrix,
  row: number,
  most: number,
  into: Int32Array,
): number {
  const entries: number[] = []
  for (let k = rowPtr[row]; k < rowPtr[row + 1] && colIdx[k] < row; k++) entries.push(k)
  if (entries.length >= most) {
    entries.sort((a, b) => Math.abs(values[b]) - Math.abs(values[a])).length = most - 1
    entries.sort((a, b) => a - b)
  }
  entries.forEach((entry, k) => (into[k] = colIdx[entry]))
  into[entries.length] = row
  return entries.length + 1
}

/** Fills the lower triangle of L, row by row, with the Cholesky factor of A(J, J). */
function factorLocally({ rowPtr, colIdx, values }: CsrMatrix, J: Int32Array, L: Float64Array): void {
  const size = J.length
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const entry = findIndex(colIdx, rowPtr[J[i]], rowPtr[J[i] + 1], J[j])
      const given = entry < 0 ? 0 : values[entry]
      let rest = given
      for (let k = 0; k < j; k++) rest -= L[i * size + k] * L[j * size + k]
      if (j === i && !(rest > MIN_PIVOT * Math.abs(given))) {
        const row = J[size - 1]
        const message = `FSAI needs a positive definite matrix, and the block around row ${row} is not. Try precond: 'spai' with method: 'gmres'.`
        throw new NumericalError('NOT_POSITIVE_DEFINITE', message, { row })
      }
      L[i * size + j] = j === i ? Math.sqrt(rest) : rest / L[j * size + j]
    }
  }
}
