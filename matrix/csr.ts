import { refuseExtra } from '../base/arguments.ts'
import {
  firstNonFinite,
  indexRule,
  isIndex,
  requireArray,
  requireDimension,
  requireFinite,
  requireLength,
} from '../base/checks.ts'
import { type WithAnyIndices, withNumberIndices } from '../base/indices.ts'
import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'
import { MAX_COUNT, requireFits } from '../base/limits.ts'
import { rowRanges, runRanges } from '../base/passes.ts'
import { type Dtype, fromParts, isComplex, matrixPart, requirePairs, widthOf } from './complex.ts'
import { checkRows } from './passes/rows.ts'
import { sortRow } from './row-sort.ts'

/** Where a matrix has entries: row i holds the columns colIdx[rowPtr[i]..rowPtr[i + 1]), strictly ascending. */
export interface Pattern {
  readonly rows: number
  readonly cols: number
  readonly rowPtr: Int32Array
  readonly colIdx: Int32Array
}

/** A sparse matrix in compressed rows, with finite values. Stored zeros count as entries. */
export interface CsrMatrix extends Pattern {
  readonly values: Float64Array
  /** With 'complex128', each value is a (real, imaginary) pair. Default 'float64'. */
  readonly dtype?: Dtype
}

/** Compressed rows as a caller may hold them: any arrays, columns in any order, repeats allowed. */
export interface CsrInput {
  readonly rows: number
  /** Defaults to `rows`. */
  readonly cols?: number
  readonly rowPtr: ArrayLike<number>
  readonly colIdx: ArrayLike<number>
  readonly values: ArrayLike<number>
  readonly dtype?: Dtype
}

/** A validated copy of the input, with each row sorted and repeated entries summed. */
export function fromCsr(parts: WithAnyIndices<CsrInput>): CsrMatrix
export function fromCsr(parts: WithAnyIndices<CsrInput>, ...extra: unknown[]): CsrMatrix {
  refuseExtra(extra, 'fromCsr(parts)')
  const input = withNumberIndices<CsrInput>(parts)
  requireCsrShape(input)
  const { rows, cols = rows, rowPtr, colIdx, values } = input
  requireDimension(rows, 'rows')
  requireDimension(cols, 'cols')
  requireArray(colIdx, 'colIdx')
  if (isComplex(input)) {
    requirePairs(values, colIdx.length, 'values')
    requireFinite(values, 'values')
    return fromParts((part) => fromCsr(matrixPart(input, part)))
  }
  requireFits(rows, cols, colIdx.length, 'The matrix')
  requireLength(rowPtr, rows + 1, 'rowPtr')
  requireLength(values, colIdx.length, 'values')
  requireRowPointers(rowPtr, colIdx.length)
  requireEntries(input, cols)
  return canonicalize({
    rows,
    cols,
    rowPtr: new Int32Array(rowPtr),
    colIdx: new Int32Array(colIdx),
    values: new Float64Array(values),
  })
}

/** A itself if it is a valid real CsrMatrix already, otherwise `fromCsr(A)`. `taker` is who refuses a complex one. */
export function asCsr(A: unknown, taker = 'This function'): CsrMatrix {
  requireCsrShape(A)
  if (!isComplex(A)) return asAnyCsr(A)
  const message = `${taker} takes only real matrices, but this one is complex. Those that take it are solve, factor, eigs, svds, lstsq, rt.solver, rt.triangular, multiply and the matrix algebra.`
  throw new InputError('INVALID_ARGUMENT', message)
}

/** The same for a caller that takes complex values too. */
export function asAnyCsr(A: unknown): CsrMatrix {
  requireCsrShape(A)
  return hasCsrArrays(A) && hasValidRows(A) ? A : fromCsr(A)
}

/** New values for a matrix, as the caller orders them, put in the order of the matrix that was taken. */
export type ValueOrder = (values: ArrayLike<number>) => ArrayLike<number>

/** For an input that had to be converted. It keeps a copy of the pattern. Values that fit only the converted one pass as they are. */
export function valueOrderOf(input: CsrInput): ValueOrder {
  const { rowPtr, colIdx } = withNumberIndices<CsrInput>(input)
  const pattern = { ...input, rowPtr: Int32Array.from(rowPtr), colIdx: Int32Array.from(colIdx), values: [] }
  const { length } = input.values
  return (values) => (values?.length === length ? fromCsr({ ...pattern, values }).values : values)
}

/** Sorts each row and sums its repeats in order. Takes over the arrays, whose indices must be valid. */
export function canonicalize({ rows, cols, rowPtr, colIdx, values }: CsrMatrix): CsrMatrix {
  let kept = 0
  for (let row = 0, k = 0; row < rows; row++) {
    const end = rowPtr[row + 1]
    sortRow(colIdx, values, k, end)
    while (k < end) {
      const col = colIdx[k]
      let sum = values[k++]
      while (k < end && colIdx[k] === col) sum += values[k++]
      if (!Number.isFinite(sum)) {
        const message = `The repeated entries in row ${row}, column ${col} sum to ${sum}.`
        throw new InputError('NOT_FINITE', message, { row, col })
      }
      colIdx[kept] = col
      values[kept++] = sum
    }
    rowPtr[row + 1] = kept
  }
  if (kept === colIdx.length) return { rows, cols, rowPtr, colIdx, values }
  return { rows, cols, rowPtr, colIdx: colIdx.slice(0, kept), values: values.slice(0, kept) }
}

function requireCsrShape(A: unknown): asserts A is CsrInput {
  if (typeof A === 'object' && A !== null && 'rowPtr' in A) return
  throw new InputError(
    'INVALID_ARGUMENT',
    `Expected a matrix { rows, cols, rowPtr, colIdx, values }, but got ${describe(A)}. ` +
      'Build one with fromCsr, fromTriplets, gallery or readMatrix.',
  )
}

function requireRowPointers(rowPtr: ArrayLike<number>, entries: number): void {
  const last = rowPtr.length - 1
  for (let index = 0; index <= last; index++) {
    const pointer = rowPtr[index]
    let rule: string | undefined
    if (!Number.isInteger(pointer)) rule = 'must be an integer'
    else if (index === 0 && pointer !== 0) rule = 'must be 0, since indices count from 0'
    else if (index > 0 && pointer < rowPtr[index - 1]) rule = 'must not be less than the one before it'
    if (rule) {
      const message = `rowPtr[${index}] is ${describe(pointer)}, but ${rule}.`
      throw new InputError('INVALID_ARGUMENT', message, { index })
    }
  }
  if (rowPtr[last] !== entries) {
    const message = `rowPtr[${last}] is ${rowPtr[last]}, but must equal the length of colIdx, ${entries}.`
    throw new InputError('WRONG_LENGTH', message, { index: last })
  }
}

function requireEntries({ rows, rowPtr, colIdx, values }: CsrInput, cols: number): void {
  for (let row = 0; row < rows; row++) {
    for (let index = rowPtr[row]; index < rowPtr[row + 1]; index++) {
      const col = colIdx[index]
      if (!isIndex(col, cols)) {
        const message = `colIdx[${index}], in row ${row}, is ${describe(col)}, but ${indexRule(col, cols)}`
        throw new InputError('INDEX_OUT_OF_RANGE', message, { row, index })
      }
      if (!Number.isFinite(values[index])) {
        const entry = `values[${index}], in row ${row}, column ${col},`
        const message = `${entry} is ${describe(values[index])}, but must be a finite number.`
        throw new InputError('NOT_FINITE', message, { row, col, index })
      }
    }
  }
}

/** Whether A has the arrays of a CsrMatrix, of the right lengths, whatever they hold. */
export function hasCsrArrays(A: CsrInput): A is CsrMatrix {
  const { rows, cols = NaN, rowPtr, colIdx, values } = A
  return (
    isIndex(rows, MAX_COUNT) &&
    isIndex(cols, MAX_COUNT + 1) &&
    rowPtr instanceof Int32Array &&
    colIdx instanceof Int32Array &&
    values instanceof Float64Array &&
    rowPtr.length === rows + 1 &&
    rowPtr[0] === 0 &&
    rowPtr[rows] === colIdx.length &&
    values.length === widthOf(A) * colIdx.length
  )
}

function hasValidRows(A: CsrMatrix): boolean {
  if (isComplex(A) && firstNonFinite(A.values) >= 0) return false
  return runRanges(checkRows, rowRanges(A), A.rowPtr, A.colIdx, A.values, A.cols, A.colIdx.length).max() === 0
}
