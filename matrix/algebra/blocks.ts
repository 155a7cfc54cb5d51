/* Taking a matrix apart, and putting one together from others. */
import { refuseExtra } from '../../base/arguments.ts'
import { accumulate, bucketPointers } from '../../base/buckets.ts'
import { asNumbers, type Indices } from '../../base/indices.ts'
import { requireArray, requireIndices } from '../../base/checks.ts'
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { requireFits } from '../../base/limits.ts'
import { fromParts, isComplex, matrixPart } from '../complex.ts'
import { asAnyCsr, type CsrMatrix } from '../csr.ts'
import { sortRow } from '../row-sort.ts'

/**
 * The matrix whose entry (i, j) is entry (rowList[i], colList[j]) of A. The lists may be in any order, and may
 * repeat. `null`, or a `colList` that is left out, stands for all.
 */
export function submatrix(A: CsrMatrix, rowList: Indices | null, colList?: Indices | null): CsrMatrix
export function submatrix(
  A: CsrMatrix,
  rowList: Indices | null,
  colList?: Indices | null,
  ...extra: unknown[]
): CsrMatrix {
  refuseExtra(extra, 'submatrix(A, rowList, colList)')
  const whole = asAnyCsr(A)
  if (isComplex(whole)) return fromParts((part) => submatrix(matrixPart(whole, part), rowList, colList))
  const [fromRow, fromCol] = [listOf(rowList, whole.rows, 'rowList'), listOf(colList, whole.cols, 'colList')]
  const [rows, cols] = [fromRow.length, fromCol.length]
  // Column c of A becomes the columns copies[copyPtr[c]..copyPtr[c + 1]).
  const copyPtr = bucketPointers(fromCol, whole.cols)
  const [copies, next] = [new Int32Array(cols), copyPtr.slice()]
  for (let col = 0; col < cols; col++) copies[next[fromCol[col]]++] = col

  const rowPtr = new Int32Array(rows + 1)
  let entries = 0
  for (let row = 0; row < rows; row++) {
    for (let k = whole.rowPtr[fromRow[row]]; k < whole.rowPtr[fromRow[row] + 1]; k++)
      entries += copyPtr[whole.colIdx[k] + 1] - copyPtr[whole.colIdx[k]]
    rowPtr[row + 1] = entries
  }
  requireFits(rows, cols, entries, 'The submatrix')
  const [colIdx, values] = [new Int32Array(entries), new Float64Array(entries)]
  for (let row = 0, count = 0; row < rows; row++) {
    for (let k = whole.rowPtr[fromRow[row]]; k < whole.rowPtr[fromRow[row] + 1]; k++) {
      for (let copy = copyPtr[whole.colIdx[k]]; copy < copyPtr[whole.colIdx[k] + 1]; copy++) {
        colIdx[count] = copies[copy]
        values[count++] = whole.values[k]
      }
    }
    sortRow(colIdx, values, rowPtr[row], count)
  }
  return { rows, cols, rowPtr, colIdx, values }
}

/** One matrix from rows of blocks, such as `[[K, Bt], [B, null]]`. `null` is a block of zeros. */
export function blocks(grid: readonly (readonly (CsrMatrix | null | undefined)[])[]): CsrMatrix
export function blocks(grid: unknown, ...extra: unknown[]): CsrMatrix {
  refuseExtra(extra, 'blocks(grid)')
  const parts = partsOf(grid)
  if (parts.flat().some((block) => block && isComplex(block)))
    return fromParts((part) =>
      blocks(parts.map((line) => line.map((block) => block && matrixPart(block, part)))),
    )
  const across = (parts[0] ?? []).map((_, j) => parts.map((line) => line[j]))
  const heights = parts.map((line, i) => sharedSize(line, 'rows', `Block row ${i}`))
  const widths = across.map((line, j) => sharedSize(line, 'cols', `Block column ${j}`))
  const sum = (counts: number[]): number => counts.reduce((total, count) => total + count, 0)
  const [rows, cols, entries] = [heights, widths, parts.flat().map((part) => part?.values.length ?? 0)].map(
    sum,
  )
  requireFits(rows, cols, entries, 'The block matrix')

  const firstCol = accumulate(Int32Array.of(0, ...widths))
  const [rowPtr, colIdx, values] = [
    new Int32Array(rows + 1),
    new Int32Array(entries),
    new Float64Array(entries),
  ]
  let [row, count] = [0, 0]
  for (const [i, line] of parts.entries()) {
    for (let within = 0; within < heights[i]; within++) {
      for (let j = 0; j < line.length; j++) {
        const part = line[j]
        if (!part) continue
        for (let k = part.rowPtr[within]; k < part.rowPtr[within + 1]; k++) {
          colIdx[count] = firstCol[j] + part.colIdx[k]
          values[count++] = part.values[k]
        }
      }
      rowPtr[++row] = count
    }
  }
  return { rows, cols, rowPtr, colIdx, values }
}

function listOf(list: Indices | null | undefined, count: number, name: string): Int32Array {
  if (list === null || list === undefined) return new Int32Array(count).map((_, index) => index)
  list = asNumbers(list)
  requireArray(list, name)
  requireIndices(list, count, name)
  return new Int32Array(list)
}

function partsOf(grid: unknown): (CsrMatrix | undefined)[][] {
  if (!Array.isArray(grid) || !grid.every(Array.isArray)) {
    const message = `blocks takes an array of rows of matrices, such as [[A, B], [C, null]], but got ${describe(grid)}.`
    throw new InputError('INVALID_ARGUMENT', message)
  }
  return grid.map((line: unknown[], i) => {
    if (line.length === grid[0].length)
      return Array.from(line, (part) => (part === null || part === undefined ? undefined : asAnyCsr(part)))
    const message = `Block row ${i} has ${line.length} blocks, but block row 0 has ${grid[0].length}. Write null for a block of zeros.`
    throw new InputError('WRONG_LENGTH', message)
  })
}

/** The number of rows, or of columns, that the blocks of one line all have. */
function sharedSize(line: readonly (CsrMatrix | undefined)[], side: 'rows' | 'cols', name: string): number {
  const [size, other] = new Set(line.flatMap((part) => (part ? [part[side]] : [])))
  if (size === undefined)
    throw new InputError('INVALID_ARGUMENT', `${name} has only null blocks, so its size is unknown.`)
  if (other === undefined) return size
  const unit = side === 'rows' ? 'rows' : 'columns'
  throw new InputError('WRONG_LENGTH', `${name} has a block of ${size} ${unit}, and another of ${other}.`)
}
