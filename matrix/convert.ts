import { refuseExtra } from '../base/arguments.ts'
import { requireArray, requireDimension, requireFinite, requireLength } from '../base/checks.ts'
import { type WithAnyIndices, withNumberIndices } from '../base/indices.ts'
import type { Dtype } from './complex.ts'
import { asAnyCsr, asCsr, fromCsr, type CsrMatrix } from './csr.ts'
import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'
import { MAX_MATRIX_BYTES, requireFits } from '../base/limits.ts'
import { transpose } from './structure.ts'

/** Compressed columns: column j holds the rows rowIdx[colPtr[j]..colPtr[j + 1]), strictly ascending. */
export interface CscMatrix {
  readonly rows: number
  readonly cols: number
  readonly colPtr: Int32Array
  readonly rowIdx: Int32Array
  readonly values: Float64Array
  readonly dtype?: Dtype
}

/** Compressed columns as a caller may hold them: any arrays, rows in any order, repeats allowed. */
export interface CscInput {
  readonly rows: number
  /** Defaults to `rows`. */
  readonly cols?: number
  readonly colPtr: ArrayLike<number>
  readonly rowIdx: ArrayLike<number>
  readonly values: ArrayLike<number>
  readonly dtype?: Dtype
}

/** A mathjs SparseMatrix as its `toJSON` gives it, and as `math.reviver` takes it. */
export interface MathjsSparseJson {
  readonly mathjs: 'SparseMatrix'
  readonly values?: readonly unknown[]
  readonly index: readonly number[]
  readonly ptr: readonly number[]
  readonly size: readonly number[]
}

/** A mathjs matrix, sparse or dense. */
export type MathjsMatrix = { toJSON(): unknown } | MathjsSparseJson

/** Far below 4 GiB, since arrays of numbers live on the JavaScript heap, where running out is fatal. */
const MAX_DENSE_ELEMENTS = MAX_MATRIX_BYTES / 64

/** The words of an error about compressed rows, as they apply to the transpose. */
const TRANSPOSED_WORDS: Readonly<Record<string, string>> = {
  rowPtr: 'colPtr',
  colIdx: 'rowIdx',
  row: 'column',
  column: 'row',
}

/** The matrix with the given compressed columns, validated, and with repeats summed. */
export function fromCsc(parts: WithAnyIndices<CscInput>): CsrMatrix
export function fromCsc(parts: WithAnyIndices<CscInput>, ...extra: unknown[]): CsrMatrix {
  refuseExtra(extra, 'fromCsc(parts)')
  const input = withNumberIndices<CscInput>(parts)
  if (typeof input !== 'object' || input === null || !('colPtr' in input)) {
    const message = `Expected columns { rows, cols, colPtr, rowIdx, values }, but got ${describe(input)}.`
    throw new InputError('INVALID_ARGUMENT', message)
  }
  const { rows, cols = rows, colPtr, rowIdx, values, dtype } = input
  requireDimension(rows, 'rows')
  requireDimension(cols, 'cols')
  requireArray(rowIdx, 'rowIdx')
  requireFits(rows, cols, rowIdx.length, 'The matrix')
  try {
    return transpose(fromCsr({ rows: cols, cols: rows, rowPtr: colPtr, colIdx: rowIdx, values, dtype }))
  } catch (error) {
    throw error instanceof InputError ? transposedError(error) : error
  }
}

/** A in compressed columns. */
export function toCsc(A: CsrMatrix): CscMatrix
export function toCsc(A: CsrMatrix, ...extra: unknown[]): CscMatrix {
  refuseExtra(extra, 'toCsc(A)')
  const { rows, cols, rowPtr, colIdx, values, dtype } = transpose(asAnyCsr(A))
  return { rows: cols, cols: rows, colPtr: rowPtr, rowIdx: colIdx, values, ...(dtype && { dtype }) }
}

/** The matrix whose row i is dense[i]. Zeros are not stored. */
export function fromDense(dense: ArrayLike<ArrayLike<number>>): CsrMatrix
export function fromDense(dense: ArrayLike<ArrayLike<number>>, ...extra: unknown[]): CsrMatrix {
  refuseExtra(extra, 'fromDense(rows)')
  requireArray(dense as unknown, 'dense')
  const rows = dense.length
  const cols = dense[0]?.length ?? 0
  const rowPtr = new Int32Array(rows + 1)
  for (let row = 0; row < rows; row++) {
    requireLength(dense[row], cols, `dense[${row}]`)
    requireFinite(dense[row], `dense[${row}]`)
    rowPtr[row + 1] = rowPtr[row]
    for (let col = 0; col < cols; col++) if (dense[row][col] !== 0) rowPtr[row + 1]++
  }
  requireFits(rows, cols, rowPtr[rows], 'The matrix')
  const colIdx = new Int32Array(rowPtr[rows])
  const values = new Float64Array(rowPtr[rows])
  for (let row = 0, k = 0; row < rows; row++) {
    for (let col = 0; col < cols; col++) {
      if (dense[row][col] === 0) continue
      colIdx[k] = col
      values[k++] = dense[row][col]
    }
  }
  return { rows, cols, rowPtr, colIdx, values }
}

/** The rows of A, each as an array with its zeros. */
export function toDense(A: CsrMatrix): number[][]
export function toDense(A: CsrMatrix, ...extra: unknown[]): number[][] {
  refuseExtra(extra, 'toDense(A)')
  const { rows, cols, rowPtr, colIdx, values } = asCsr(A, 'toDense')
  if (rows * cols > MAX_DENSE_ELEMENTS) {
    const message = `A dense ${rows} x ${cols} matrix has more than the limit of ${MAX_DENSE_ELEMENTS} elements.`
    throw new InputError('TOO_LARGE', message)
  }
  return Array.from({ length: rows }, (_, row) => {
    const dense = new Array<number>(cols).fill(0)
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) dense[colIdx[k]] = values[k]
    return dense
  })
}

/** The matrix that mathjs holds as M. A pattern gets ones, and a one-dimensional matrix becomes a column. */
export function fromMathjs(M: MathjsMatrix): CsrMatrix
export function fromMathjs(M: MathjsMatrix, ...extra: unknown[]): CsrMatrix {
  refuseExtra(extra, 'fromMathjs(M)')
  const json = Object(typeof Object(M).toJSON === 'function' ? Object(M).toJSON() : M)
  if (json.mathjs === 'DenseMatrix' && Array.isArray(json.data)) {
    return fromDense(json.data.map((row: unknown) => (Array.isArray(row) ? row : [row]).map(realOf)))
  }
  if (json.mathjs !== 'SparseMatrix' || !Array.isArray(json.size) || !Array.isArray(json.index)) {
    throw new InputError('INVALID_ARGUMENT', `Expected a mathjs matrix, but got ${describe(M)}.`)
  }
  const { size, ptr, index, values } = json as MathjsSparseJson
  const numbers = values ? Array.from(values, realOf) : index.map(() => 1)
  return fromCsc({ rows: size[0], cols: size[1], colPtr: ptr, rowIdx: index, values: numbers })
}

/** A as a SparseMatrix of the given mathjs instance, or without one as the JSON form of such a matrix. */
export function toMathjs(A: CsrMatrix): MathjsSparseJson
export function toMathjs<M>(A: CsrMatrix, math: { sparse(): M }): M
export function toMathjs(A: CsrMatrix, math?: { sparse(): unknown }, ...extra: unknown[]): unknown {
  refuseExtra(extra, 'toMathjs(A, math)')
  const { rows, cols, colPtr, rowIdx, values } = toCsc(asCsr(A, 'toMathjs'))
  const json = {
    mathjs: 'SparseMatrix',
    values: [...values],
    index: [...rowIdx],
    ptr: [...colPtr],
    size: [rows, cols],
  }
  if (math === undefined) return json
  // math.sparse() takes only dense data, and mathjs's types do not declare the class itself.
  const SparseMatrix = Object(Object(math).sparse?.()).constructor
  if (typeof SparseMatrix.fromJSON === 'function') return SparseMatrix.fromJSON(json)
  throw new InputError(
    'INVALID_ARGUMENT',
    `Expected mathjs, or { sparse } from it, but got ${describe(math)}.`,
  )
}

/** A mathjs scalar as a number. What is not one passes through, to be reported with its place. */
function realOf(value: unknown): number {
  const { isComplex, isBigNumber, isFraction, mathjs } = Object(value)
  if (isComplex || mathjs === 'Complex') {
    throw new InputError('INVALID_ARGUMENT', 'The values are complex, and only real ones are supported.')
  }
  const converts = isBigNumber || isFraction || typeof value === 'bigint' || typeof value === 'boolean'
  return converts ? Number(value) : (value as number)
}

function transposedError({ code, message, place: { row, col, ...place } }: InputError): InputError {
  const reworded = message.replace(/\b(rowPtr|colIdx|row|column)\b/g, (word) => TRANSPOSED_WORDS[word])
  return new InputError(code, reworded, {
    ...place,
    ...(row !== undefined && { col: row }),
    ...(col !== undefined && { row: col }),
  })
}
