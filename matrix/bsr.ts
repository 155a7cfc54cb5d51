/* Matrices of dense square blocks. */
import { refuseExtra } from '../base/arguments.ts'
import { type Resumable, runToEnd } from '../base/resumable.ts'
import { type WithAnyIndices, withNumberIndices } from '../base/indices.ts'
import {
  requireArray,
  requireDimension,
  requireFinite,
  requireIndices,
  requireLength,
} from '../base/checks.ts'
import { asCsr, canonicalize, type CsrInput, type CsrMatrix, fromCsr, type Pattern } from './csr.ts'
import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'
import { requireFits } from '../base/limits.ts'
import { integerOption } from '../base/options.ts'

/** The largest block that is detected or factored: a workgroup has a lane for each element. */
export const MAX_BLOCK_SIZE = 16

/** The share of their elements that blocks must store to be detected. Scalar stencils reach about a half. */
const MIN_DENSITY = 0.75

/** `rows` and `cols` count scalars; `rowPtr` and `colIdx` count blocks, whose values are each stored by rows. */
export interface BsrMatrix extends CsrMatrix {
  readonly blockSize: number
}

/** The same as a caller may hold it: any arrays, blocks in any order, repeats allowed. */
export interface BsrInput extends CsrInput {
  readonly blockSize: number
}

/** The matrix of some blocks. Their zeros stay as entries. */
export function fromBsr(parts: WithAnyIndices<BsrInput>): CsrMatrix
export function fromBsr(parts: WithAnyIndices<BsrInput>, ...extra: unknown[]): CsrMatrix {
  refuseExtra(extra, 'fromBsr(parts)')
  const input = withNumberIndices<BsrInput>(parts)
  if (typeof input !== 'object' || input === null) {
    const message = `fromBsr takes { rows, blockSize, rowPtr, colIdx, values }, but was given ${describe(input)}.`
    throw new InputError('INVALID_ARGUMENT', message)
  }
  const { rows, cols = rows, blockSize: size, rowPtr: blockPtr, colIdx: blockIdx, values: given } = input
  requireDimension(rows, 'rows')
  requireDimension(cols, 'cols')
  requireWholeBlocks({ rows, cols }, size)
  requireArray(blockIdx, 'colIdx')
  requireFits(rows, cols, blockIdx.length * size * size, 'The matrix')
  requireLength(given, blockIdx.length * size * size, 'values')
  requireFinite(given, 'values')
  requireIndices(blockIdx, cols / size, 'colIdx')
  // The row pointers are checked as those of a scalar matrix.
  const zeros = new Float64Array(blockIdx.length)
  fromCsr({ rows: rows / size, cols: cols / size, rowPtr: blockPtr, colIdx: blockIdx, values: zeros })
  const rowPtr = new Int32Array(rows + 1)
  const colIdx = new Int32Array(given.length)
  const values = new Float64Array(given.length)
  for (let row = 0, to = 0; row < rows; rowPtr[++row] = to) {
    const top = Math.floor(row / size)
    for (let block = blockPtr[top]; block < blockPtr[top + 1]; block++) {
      for (let c = 0; c < size; c++, to++) {
        colIdx[to] = blockIdx[block] * size + c
        values[to] = given[(block * size + (row % size)) * size + c]
      }
    }
  }
  return canonicalize({ rows, cols, rowPtr, colIdx, values })
}

/** The blocks of a matrix that hold an entry, filled up with zeros. Their size is detected unless it is given. */
export function toBsr(matrix: CsrMatrix, blockSize?: number): BsrMatrix
export function toBsr(matrix: CsrMatrix, blockSize?: number, ...extra: unknown[]): BsrMatrix {
  refuseExtra(extra, 'toBsr(A, blockSize)')
  const A = asCsr(matrix, 'toBsr')
  const size = blockSize ?? runToEnd(findBlockSize(A))
  const blocks = blockPattern(A, size)
  const values = Float64Array.from(blockSources(A, blocks, size), (k) => (k < 0 ? 0 : A.values[k]))
  return { ...blocks, rows: A.rows, cols: A.cols, blockSize: size, values }
}

/** The largest size, up to 16, at which the aligned blocks of a matrix are nearly full; 1 if there is none. */
export function detectBlockSize(matrix: CsrMatrix): number
export function detectBlockSize(matrix: CsrMatrix, ...extra: unknown[]): number {
  refuseExtra(extra, 'detectBlockSize(A)')
  return runToEnd(findBlockSize(asCsr(matrix, 'detectBlockSize')))
}

/** The same, with pauses. */
export function* findBlockSize(P: Pattern): Resumable<number> {
  const entries = P.colIdx.length
  for (let size = MAX_BLOCK_SIZE; size > 1 && entries > 0; size--) {
    if (P.rows % size !== 0 || P.cols % size !== 0) continue
    yield
    if (entries >= MIN_DENSITY * size * size * blockPattern(P, size).colIdx.length) return size
  }
  return 1
}

/** An entry for each block that holds one. */
export function blockPattern(P: Pattern, size: number): Pattern {
  requireWholeBlocks(P, size)
  if (size === 1) return P
  const [rows, cols] = [P.rows / size, P.cols / size]
  const rowPtr = new Int32Array(rows + 1)
  const colIdx = new Int32Array(P.colIdx.length)
  const seenIn = new Int32Array(cols).fill(-1)
  for (let row = 0, count = 0; row < rows; rowPtr[++row] = count) {
    for (let k = P.rowPtr[row * size], end = P.rowPtr[(row + 1) * size]; k < end; k++) {
      const col = Math.floor(P.colIdx[k] / size)
      if (seenIn[col] !== row) colIdx[count++] = col
      seenIn[col] = row
    }
    colIdx.subarray(rowPtr[row], count).sort()
  }
  return { rows, cols, rowPtr, colIdx: colIdx.slice(0, rowPtr[rows]) }
}

/** For each element of some blocks that cover P, the entry of P that it is, or -1. */
export function blockSources(P: Pattern, blocks: Pattern, size: number): Int32Array {
  requireFits(P.rows, P.cols, blocks.colIdx.length * size * size, 'The block matrix')
  const source = new Int32Array(blocks.colIdx.length * size * size).fill(-1)
  for (let row = 0; row < P.rows; row++) {
    let block = blocks.rowPtr[Math.floor(row / size)]
    for (let k = P.rowPtr[row], end = P.rowPtr[row + 1]; k < end; k++) {
      while ((blocks.colIdx[block] + 1) * size <= P.colIdx[k]) block++
      source[(block * size + (row % size)) * size + (P.colIdx[k] % size)] = k
    }
  }
  return source
}

function requireWholeBlocks({ rows, cols }: Pick<Pattern, 'rows' | 'cols'>, size: number): void {
  integerOption(size, 'blockSize', 1)
  if (rows % size === 0 && cols % size === 0) return
  const message = `blockSize must divide both sides of the ${rows} x ${cols} matrix, but is ${size}.`
  throw new InputError('INVALID_OPTION', message, { option: 'blockSize' })
}
