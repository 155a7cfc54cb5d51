import { requireArray, requireDimension, requireFinite } from '../../base/checks.ts'
import { requireFits } from '../../base/limits.ts'
import { checkOptions } from '../../base/options.ts'
import { type Dtype, fromParts, isComplex, matrixPart, paired, partOf, requirePairs } from '../complex.ts'
import { asAnyCsr, type CsrMatrix } from '../csr.ts'
import { diagonalIndex } from '../structure.ts'

/** The n x n identity matrix. */
export function identity(n: number): CsrMatrix {
  requireDimension(n, 'n')
  requireFits(n, n, n, 'The identity')
  return diag(new Float64Array(n).fill(1))
}

/** The square matrix with these values on its diagonal, zeros included. */
export function diag(values: ArrayLike<number>, options: { readonly dtype?: Dtype } = {}): CsrMatrix {
  checkOptions(options, ['dtype'], 'diag')
  requireArray(values, 'values')
  requireFinite(values, 'values')
  if (isComplex(options)) {
    requirePairs(values, Math.ceil(values.length / 2), 'values')
    return fromParts((part) => diag(partOf(values, part)))
  }
  const n = values.length
  const rowPtr = new Int32Array(n + 1).map((_, row) => row)
  return { rows: n, cols: n, rowPtr, colIdx: rowPtr.slice(0, n), values: new Float64Array(values) }
}

/** The diagonal of A, with 0 where it stores no entry. */
export function diagonal(A: CsrMatrix): Float64Array {
  const matrix = asAnyCsr(A)
  if (isComplex(matrix)) return paired(diagonal(matrixPart(matrix, 0)), diagonal(matrixPart(matrix, 1)))
  const entries = diagonalIndex(matrix)
  const result = new Float64Array(Math.min(matrix.rows, matrix.cols))
  for (let row = 0; row < result.length; row++)
    if (entries[row] >= 0) result[row] = matrix.values[entries[row]]
  return result
}
