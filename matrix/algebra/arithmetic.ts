/* Sums and products of matrices. An entry that cancels stays as a stored zero, so a pattern depends only on patterns. */
import { firstNonFinite } from '../../base/checks.ts'
import { describe } from '../../base/describe.ts'
import { InputError, NumericalError } from '../../base/errors.ts'
import { requireFits } from '../../base/limits.ts'
import { asCsr, type CsrMatrix } from '../csr.ts'
import { matrixProduct } from '../product.ts'

/** alpha A + beta B, on the union of their patterns. */
export function add(A: CsrMatrix, B: CsrMatrix, alpha = 1, beta = 1): CsrMatrix {
  const [first, second] = [asCsr(A), asCsr(B)]
  requireCoefficient(alpha, 'alpha')
  requireCoefficient(beta, 'beta')
  if (first.rows !== second.rows || first.cols !== second.cols) {
    const message = `A ${second.rows} x ${second.cols} matrix cannot be added to a ${first.rows} x ${first.cols} one.`
    throw new InputError('WRONG_LENGTH', message)
  }
  return withoutOverflow(merged(first, second, alpha, beta), 'sum')
}

/** The matrix product A B. For a matrix times a vector, use `multiply`. */
export function matmul(A: CsrMatrix, B: CsrMatrix): CsrMatrix {
  return withoutOverflow(matrixProduct(asCsr(A), asCsr(B)), 'product')
}

/** The Kronecker product: its block (i, j) is a_ij B. */
export function kron(A: CsrMatrix, B: CsrMatrix): CsrMatrix {
  const [outer, inner] = [asCsr(A), asCsr(B)]
  const [rows, cols] = [outer.rows * inner.rows, outer.cols * inner.cols]
  const entries = outer.values.length * inner.values.length
  requireFits(rows, cols, entries, 'The Kronecker product')
  const [rowPtr, colIdx, values] = [
    new Int32Array(rows + 1),
    new Int32Array(entries),
    new Float64Array(entries),
  ]
  let count = 0
  for (let row = 0; row < rows; row++) {
    const block = Math.floor(row / inner.rows)
    const within = row % inner.rows
    for (let j = outer.rowPtr[block]; j < outer.rowPtr[block + 1]; j++) {
      for (let k = inner.rowPtr[within]; k < inner.rowPtr[within + 1]; k++) {
        colIdx[count] = outer.colIdx[j] * inner.cols + inner.colIdx[k]
        values[count++] = outer.values[j] * inner.values[k]
      }
    }
    rowPtr[row + 1] = count
  }
  return withoutOverflow({ rows, cols, rowPtr, colIdx, values }, 'Kronecker product')
}

/** A itself, unless an entry has overflowed. `what` names A in the error. */
export function withoutOverflow(A: CsrMatrix, what: string): CsrMatrix {
  const entry = firstNonFinite(A.values)
  if (entry < 0) return A
  const [row, col] = [A.rowPtr.findIndex((start) => start > entry) - 1, A.colIdx[entry]]
  const message = `The entry in row ${row}, column ${col} of the ${what} is outside the range of a double. Scale the values.`
  throw new NumericalError('OUT_OF_RANGE', message, { row, col })
}

function merged(A: CsrMatrix, B: CsrMatrix, alpha: number, beta: number): CsrMatrix {
  const { rows, cols } = A
  const most = A.values.length + B.values.length
  const [rowPtr, colIdx, values] = [new Int32Array(rows + 1), new Int32Array(most), new Float64Array(most)]
  let count = 0
  for (let row = 0, a = 0, b = 0; row < rows; row++) {
    const aEnd = A.rowPtr[row + 1]
    const bEnd = B.rowPtr[row + 1]
    for (; a < aEnd || b < bEnd; count++) {
      const aCol = a < aEnd ? A.colIdx[a] : cols
      const bCol = b < bEnd ? B.colIdx[b] : cols
      colIdx[count] = Math.min(aCol, bCol)
      if (aCol < bCol) values[count] = alpha * A.values[a++]
      else if (bCol < aCol) values[count] = beta * B.values[b++]
      else values[count] = alpha * A.values[a++] + beta * B.values[b++]
    }
    rowPtr[row + 1] = count
  }
  requireFits(rows, cols, count, 'The sum')
  return { rows, cols, rowPtr, colIdx: colIdx.slice(0, count), values: values.slice(0, count) }
}

function requireCoefficient(value: number, name: string): void {
  if (Number.isFinite(value)) return
  const code = typeof value === 'number' ? 'NOT_FINITE' : 'INVALID_ARGUMENT'
  throw new InputError(code, `${name} must be a finite number, but is ${describe(value)}.`)
}
