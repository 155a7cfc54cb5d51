import { paired } from '../complex.ts'
import type { CsrMatrix } from '../csr.ts'
import { assemble } from './assemble.ts'
import { complexError, fileError, wholeFile } from './file-error.ts'
import { readContent } from './formats.ts'
import type { Content, Entries, Request } from './reading.ts'
import type { Bytes } from './streams.ts'

/** A matrix, with the first right-hand side that its file holds. */
export interface LinearSystem {
  readonly matrix: CsrMatrix
  readonly rhs?: Float64Array
}

/** The matrix in a stream of bytes and, if the request is for a system, its right-hand side. */
export async function parseSystem(source: Bytes, request: Request): Promise<LinearSystem> {
  const { file, wants } = request
  const content = withOneDtype(await readContent(source, request), request)
  const matrix = assemble(content.matrix, file)
  if (!content.rhs || wants === 'matrix') return { matrix }
  return { matrix, rhs: rightHandSide(content.rhs, matrix.rows, file) }
}

/** The right-hand side in a stream of bytes, or else its matrix, which must have one column or one row. */
export async function parseVector(source: Bytes, request: Request): Promise<Float64Array> {
  const { file } = request
  const { matrix, rhs } = withOneDtype(await readContent(source, request), request)
  if (rhs) return rightHandSide(rhs, matrix.rows, file)
  if (matrix.rows === 1 || matrix.cols === 1) return firstVector(matrix, matrix.cols !== 1, file)
  const problem = `expected a vector, but this is a ${matrix.rows} x ${matrix.cols} matrix with no right-hand side.`
  throw fileError('WRONG_LENGTH', { file }, problem)
}

/** A matrix and its right-hand side are both complex if either is, or if that was asked for. */
function withOneDtype(content: Content, { file, dtype, wants }: Request): Content {
  const { matrix } = content
  const rhs = wants === 'matrix' ? undefined : content.rhs
  if (!matrix.imaginary && !rhs?.imaginary && dtype !== 'complex128') return content
  if (dtype === 'float64') throw complexError(wholeFile(file))
  const complex = (entries: Entries): Entries => {
    const none = { rowIdx: new Int32Array(0), colIdx: new Int32Array(0), values: new Float64Array(0) }
    return { ...entries, imaginary: entries.imaginary ?? { rows: entries.rows, cols: entries.cols, ...none } }
  }
  return { matrix: complex(matrix), rhs: rhs && complex(rhs) }
}

function rightHandSide(rhs: Entries, rows: number, file: string): Float64Array {
  if (rhs.rows === rows || (rhs.rows === 1 && rhs.cols === rows))
    return firstVector(rhs, rhs.rows !== rows, file)
  const problem = `the right-hand side has ${rhs.rows} rows, but the matrix has ${rows}.`
  throw fileError('WRONG_LENGTH', { file }, problem)
}

/** The first column of a matrix, or its first row. */
function firstVector(entries: Entries, isRow: boolean, file: string): Float64Array {
  const { rows, cols, rowIdx, colIdx, imaginary } = entries
  if (imaginary)
    return paired(
      firstVector({ ...entries, imaginary: undefined }, isRow, file),
      firstVector(imaginary, isRow, file),
    )
  const transposed = { ...entries, rows: cols, cols: rows, rowIdx: colIdx, colIdx: rowIdx }
  const A = assemble(isRow ? transposed : entries, file)
  const x = new Float64Array(A.rows)
  for (let row = 0; row < A.rows; row++) {
    const k = A.rowPtr[row]
    if (k < A.rowPtr[row + 1] && A.colIdx[k] === 0) x[row] = A.values[k]
  }
  return x
}
