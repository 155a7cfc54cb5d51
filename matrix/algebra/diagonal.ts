import { optionalArguments, refuseExtra } from '../../base/arguments.ts'
import { requireArray, requireDimension, requireFinite } from '../../base/checks.ts'
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { requireFits } from '../../base/limits.ts'
import { checkOptions } from '../../base/options.ts'
import { type Dtype, fromParts, isComplex, matrixPart, paired, partOf, requirePairs } from '../complex.ts'
import { asAnyCsr, type CsrMatrix } from '../csr.ts'

/** The matrix with ones on its diagonal. It is square unless `cols` is given. */
export function identity(rows: number, cols?: number): CsrMatrix
export function identity(rows: number, ...rest: unknown[]): CsrMatrix {
  const [cols = rows, ...extra] = optionalArguments(rest) as [number?]
  refuseExtra(extra, 'identity(rows, cols)')
  requireDimension(rows, 'rows')
  requireDimension(cols, 'cols')
  requireFits(rows, cols, Math.min(rows, cols), 'The identity')
  return withDiagonal(rows, cols, new Float64Array(Math.min(rows, cols)).fill(1), 0)
}

/** The square matrix with these values on diagonal k, zeros included: above the main one if k > 0, below it if k < 0. */
export function diag(values: ArrayLike<number>, k: number, options?: { readonly dtype?: Dtype }): CsrMatrix
/** The square matrix with these values on its diagonal, zeros included. */
export function diag(values: ArrayLike<number>, options?: { readonly dtype?: Dtype }): CsrMatrix
export function diag(values: ArrayLike<number>, ...rest: unknown[]): CsrMatrix {
  const given = optionalArguments(rest)
  const hasOffset = typeof given[0] === 'number' || given[0] === undefined
  const [k = 0, options = {}, ...extra] = (hasOffset ? given : [0, ...given]) as [number?, { dtype?: Dtype }?]
  refuseExtra(extra, hasOffset ? 'diag(values, k, options)' : 'diag(values, options)')
  requireOffset(k)
  checkOptions(options, ['dtype'], 'diag')
  requireArray(values, 'values')
  requireFinite(values, 'values')
  if (isComplex(options)) {
    requirePairs(values, Math.ceil(values.length / 2), 'values')
    return fromParts((part) => diag(partOf(values, part), k))
  }
  const n = values.length + Math.abs(k)
  requireFits(n, n, values.length, 'The diagonal matrix')
  return withDiagonal(n, n, new Float64Array(values), k)
}

/** Diagonal k of A, with 0 where it stores no entry: the main one by default, above it if k > 0, below it if k < 0. */
export function diagonal(A: CsrMatrix, k?: number): Float64Array
export function diagonal(A: CsrMatrix, ...rest: unknown[]): Float64Array {
  const [k = 0, ...extra] = optionalArguments(rest) as [number?]
  refuseExtra(extra, 'diagonal(A, k)')
  requireOffset(k)
  const matrix = asAnyCsr(A)
  if (isComplex(matrix)) return paired(diagonal(matrixPart(matrix, 0), k), diagonal(matrixPart(matrix, 1), k))
  const { rows, cols, rowPtr, colIdx, values } = matrix
  const [firstRow, firstCol] = [Math.max(0, -k), Math.max(0, k)]
  const result = new Float64Array(Math.max(0, Math.min(rows - firstRow, cols - firstCol)))
  for (let i = 0; i < result.length; i++) {
    const end = rowPtr[firstRow + i + 1]
    let entry = rowPtr[firstRow + i]
    while (entry < end && colIdx[entry] < firstCol + i) entry++
    if (entry < end && colIdx[entry] === firstCol + i) result[i] = values[entry]
  }
  return result
}

/** The matrix whose only entries are `values`, which fill its diagonal k. */
function withDiagonal(rows: number, cols: number, values: Float64Array, k: number): CsrMatrix {
  const [firstRow, firstCol] = [Math.max(0, -k), Math.max(0, k)]
  const rowPtr = new Int32Array(rows + 1).map((_, row) =>
    Math.min(Math.max(0, row - firstRow), values.length),
  )
  return { rows, cols, rowPtr, colIdx: new Int32Array(values.length).map((_, i) => firstCol + i), values }
}

function requireOffset(k: unknown): void {
  if (Number.isInteger(k)) return
  throw new InputError(
    'INVALID_ARGUMENT',
    `k numbers a diagonal, and must be an integer, but is ${describe(k)}.`,
  )
}
