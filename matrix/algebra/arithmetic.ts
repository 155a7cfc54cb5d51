/* Sums and products of matrices. An entry that cancels stays as a stored zero, so a pattern depends only on patterns. */
import { refuseExtra } from '../../base/arguments.ts'
import { firstNonFinite } from '../../base/checks.ts'
import { describe } from '../../base/describe.ts'
import { InputError, NumericalError } from '../../base/errors.ts'
import { requireFits } from '../../base/limits.ts'
import { asComplex, type ComplexNumber, fromParts, isComplex, matrixPart, widthOf } from '../complex.ts'
import { asAnyCsr, type CsrMatrix } from '../csr.ts'
import { matrixProduct } from '../product.ts'

/** alpha A + beta B, on the union of their patterns. It is complex if any of the four is. */
export function add(A: CsrMatrix, B: CsrMatrix, alpha?: ComplexNumber, beta?: ComplexNumber): CsrMatrix
export function add(
  A: CsrMatrix,
  B: CsrMatrix,
  alpha: ComplexNumber = 1,
  beta: ComplexNumber = 1,
  ...extra: unknown[]
): CsrMatrix {
  refuseExtra(extra, 'add(A, B, alpha, beta)')
  const [first, second] = [asAnyCsr(A), asAnyCsr(B)]
  requireCoefficient(alpha, 'alpha')
  requireCoefficient(beta, 'beta')
  if (first.rows !== second.rows || first.cols !== second.cols) {
    const message = `A ${second.rows} x ${second.cols} matrix cannot be added to a ${first.rows} x ${first.cols} one.`
    throw new InputError('WRONG_LENGTH', message)
  }
  if (typeof alpha === 'number' && typeof beta === 'number' && !isComplex(first) && !isComplex(second))
    return withoutOverflow(merged(first, second, alpha, beta), 'sum')
  const [left, right] = [complexMultiple(first, alpha), complexMultiple(second, beta)]
  return withoutOverflow(
    fromParts((part) => merged(matrixPart(left, part), matrixPart(right, part), 1, 1)),
    'sum',
  )
}

/** The matrix product A B. For a matrix times a vector, use `multiply`. */
export function matmul(A: CsrMatrix, B: CsrMatrix): CsrMatrix
export function matmul(A: CsrMatrix, B: CsrMatrix, ...extra: unknown[]): CsrMatrix {
  refuseExtra(extra, 'matmul(A, B)')
  return withoutOverflow(bilinear(matrixProduct, asAnyCsr(A), asAnyCsr(B)), 'product')
}

/** The Kronecker product: its block (i, j) is a_ij B. */
export function kron(A: CsrMatrix, B: CsrMatrix): CsrMatrix
export function kron(A: CsrMatrix, B: CsrMatrix, ...extra: unknown[]): CsrMatrix {
  refuseExtra(extra, 'kron(A, B)')
  return withoutOverflow(bilinear(realKron, asAnyCsr(A), asAnyCsr(B)), 'Kronecker product')
}

function realKron(outer: CsrMatrix, inner: CsrMatrix): CsrMatrix {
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
  return { rows, cols, rowPtr, colIdx, values }
}

/** A product of real matrices, extended to complex ones through their parts. */
function bilinear(product: (A: CsrMatrix, B: CsrMatrix) => CsrMatrix, A: CsrMatrix, B: CsrMatrix): CsrMatrix {
  if (!isComplex(A) && !isComplex(B)) return product(A, B)
  const term = (i: number, j: number): CsrMatrix => product(matrixPart(A, i), matrixPart(B, j))
  return fromParts((part) => merged(term(0, part), term(1, 1 - part), 1, part === 0 ? -1 : 1))
}

function complexMultiple(A: CsrMatrix, factor: ComplexNumber): CsrMatrix {
  const [real, imaginary] = typeof factor === 'number' ? [factor, 0] : factor
  const { values: pairs, ...rest } = asComplex(A)
  const values = pairs.map((part, k) => real * part + imaginary * (k % 2 ? pairs[k - 1] : -pairs[k + 1]))
  return { ...rest, values }
}

/** A itself, unless an entry has overflowed. `what` names A in the error. */
export function withoutOverflow(A: CsrMatrix, what: string): CsrMatrix {
  const entry = Math.floor(firstNonFinite(A.values) / widthOf(A))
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

function requireCoefficient(value: ComplexNumber, name: string): void {
  if (Array.isArray(value) ? value.length === 2 && value.every(Number.isFinite) : Number.isFinite(value))
    return
  const code = typeof value === 'number' ? 'NOT_FINITE' : 'INVALID_ARGUMENT'
  throw new InputError(
    code,
    `${name} must be a finite number or a [real, imaginary] pair, but is ${describe(value)}.`,
  )
}
