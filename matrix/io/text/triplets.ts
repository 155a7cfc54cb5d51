import type { CsrMatrix } from '../../csr.ts'
import { describe } from '../../../base/describe.ts'
import { MAX_COUNT, MAX_ENTRIES, sizeProblem } from '../../../base/limits.ts'
import { EntryList } from '../entry-list.ts'
import { checkedIndex, type Cursor, fileError, requireClaim, wholeFile } from '../file-error.ts'
import { triangleAdvice } from '../one-triangle.ts'
import { setting, type Entries, type Request } from '../reading.ts'
import { isCounting, isNumber } from './cells.ts'
import { digitsOf } from './numbers.ts'
import { SIZE_COMMENT } from './preamble.ts'
import { commentLike, readRows, sampleValues, type Table } from './table.ts'

const FIELDS = ['the row index', 'the column index', 'the value']

/** What is known of a list of entries beyond its numbers. */
export interface TripletForm {
  /** The cells of the row, the column and any value, among others. By default a line holds just those three. */
  readonly named?: readonly number[]
  readonly isSquare?: boolean
  /** Whether to count from 1 where no index is 0. The size of `listed` is its largest indices. */
  countsFromOne?(listed: Entries): boolean
}

/** The entries in a table whose lines each give a row, a column and a value, which is 1 if the form has none. */
export async function readTriplets(
  table: Table,
  { named, isSquare, countsFromOne }: TripletForm = {},
): Promise<Entries> {
  const { request, scanner, sample } = table
  const { file, symmetry = 'general' } = request
  const at = wholeFile(file)
  const firstLine = sample[0]?.line ?? 1
  const size = sizeComment(table)
  const [rowLimit, colLimit] = size ? [Number(size[1]), Number(size[2])] : [MAX_COUNT, MAX_COUNT]
  const problem = size && sizeProblem(rowLimit, colLimit, 0)
  if (problem) throw at.error('TOO_LARGE', `the matrix ${problem}.`)

  const entries = new EntryList(MAX_ENTRIES)
  let base = request.indexBase ?? (size?.[3] ? Number(size[3]) : undefined)
  let [lastRow, lastCol] = [0, 0]
  const orDense: Cursor = {
    error: (code, problem) =>
      scanner.error(code, `${problem} For a dense table, pass ${setting(request, 'layout', 'dense')}.`),
  }
  function readIndex(index: number, what: string, count: number): number {
    base ??= index === 0 ? 0 : index === count ? 1 : undefined
    return checkedIndex(size || named ? scanner : orDense, what, index, base ?? 0, count) + (base ?? 0)
  }
  const columns = named ?? (table.columns.length >= 3 ? table.columns.slice(0, 3) : [0, 1, 2])
  const advice = `Complex values are not read from a table. For a dense one, pass ${setting(request, 'layout', 'dense')}.`
  const hasOthers = named !== undefined && table.columns.length > named.length
  const surplus = hasOthers ? undefined : { expected: FIELDS.slice(0, columns.length).join(', '), advice }
  const checkOthers = hasOthers && request.layout === undefined ? otherCellsCheck(table, named) : undefined
  await readRows(table, { columns, surplus, what: (k) => FIELDS[k] }, (numbers, cells) => {
    checkOthers?.(cells)
    const row = readIndex(numbers[0], FIELDS[0], rowLimit)
    const col = readIndex(numbers[1], FIELDS[1], colLimit)
    lastRow = Math.max(lastRow, row)
    lastCol = Math.max(lastCol, col)
    entries.push(row, col, numbers.length > 2 ? numbers[2] : 1)
  })

  const stored = entries.toTriplets(lastRow, lastCol)
  if (!size && columns.length > 2 && startsWithSize(stored)) throw sizeLineError(file, firstLine, stored)
  if (isSquare || symmetry !== 'general') lastRow = lastCol = Math.max(lastRow, lastCol)
  if (base === undefined && entries.length > 0) {
    const listed = { ...stored, rows: lastRow, cols: lastCol }
    if (!countsFromOne?.(listed)) throw baseError(request, firstLine, listed)
    base = 1
  }
  if (base === 1)
    for (const indices of [stored.rowIdx, stored.colIdx])
      indices.forEach((index, k) => (indices[k] = index - 1))
  const [rows, cols] = size ? [rowLimit, colLimit] : [lastRow + 1 - base!, lastCol + 1 - base!]
  requireClaim(at, rows, cols, entries.length)
  return { ...stored, rows, cols }
}

/** The parts of a table's size comment, if it has one. */
export function sizeComment(table: Table): RegExpExecArray | undefined {
  return commentLike(SIZE_COMMENT, table)
}

/** A check that a row's other cells hold no numbers, which would be lost. A first column that counts the lines may. */
function otherCellsCheck(table: Table, named: readonly number[]): (cells: readonly string[]) => void {
  const { columns, label, headings, request, scanner } = table
  const countsLines = request.labels !== false && isCounting(sampleValues(table).map(([cell]) => cell))
  const known = new Set([...named, label, countsLines ? columns[0] : undefined])
  return (cells) => {
    const other = cells.findIndex((cell, k) => !known.has(k) && isNumber(cell))
    if (other < 0) return
    const column = headings?.[other] ? describe(headings[other]) : other + 1
    const problem =
      `column ${column} holds numbers too, such as imaginary parts or another matrix. ` +
      `To leave it out, pass ${setting(request, 'layout', 'triplets')}. Complex values are not read from a table.`
    throw scanner.error('MALFORMED_FILE', problem)
  }
}

/** The lines of A as triplets counted from 0, under a comment that gives what they do not show. */
export function* tripletLines(
  { rows, cols, rowPtr, colIdx, values }: CsrMatrix,
  delimiter: string,
): Iterable<string> {
  const showsBase = rowPtr[1] > 0 || colIdx.includes(0)
  const showsSize = rowPtr[rows] > rowPtr[rows - 1] && colIdx.includes(cols - 1)
  const isTriangular = rows === cols && hasOneTriangle(rowPtr, colIdx)
  if (!showsBase || !showsSize || isTriangular)
    yield `# size ${rows} x ${cols} base 0${isTriangular ? ' general' : ''}`
  if (delimiter !== ' ') yield ['row', 'col', 'value'].join(delimiter)
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      yield `${row}${delimiter}${colIdx[k]}${delimiter}${digitsOf(values[k])}`
    }
  }
}

function hasOneTriangle(rowPtr: Int32Array, colIdx: Int32Array): boolean {
  let [hasLower, hasUpper] = [false, false]
  for (let row = 0; row + 1 < rowPtr.length; row++) {
    if (rowPtr[row] === rowPtr[row + 1]) continue
    hasLower ||= colIdx[rowPtr[row]] < row
    hasUpper ||= colIdx[rowPtr[row + 1] - 1] > row
  }
  return hasLower !== hasUpper
}

/** Whether the first triplet could be the rows, columns and count of the others. Its sizes are the largest indices. */
function startsWithSize({ rows, cols, rowIdx, colIdx, values }: Entries): boolean {
  return rows > 0 && cols > 0 && rowIdx[0] === rows && colIdx[0] === cols && values[0] === values.length - 1
}

function sizeLineError(file: string, line: number, { rows, cols }: Entries) {
  const problem =
    'this may be an entry, or the size line of a Matrix Market file that lacks its banner. ' +
    `If it is the size, replace it by '# size ${rows} x ${cols}'; if not, add such a comment above it.`
  return fileError('UNSUPPORTED_FORMAT', { file, line }, problem)
}

function baseError(request: Request, line: number, listed: Entries) {
  const triangle = triangleAdvice(listed, request)
  const problem =
    'no index is 0, so the triplets may count from 1, or from 0 with an empty first row and column. ' +
    `Pass ${setting(request, 'indexBase', 1)} or ${setting(request, 'indexBase', 0)}. ` +
    (triangle ? `${triangle} ` : '') +
    `If this is a dense table, pass ${setting(request, 'layout', 'dense')}.`
  return fileError('MALFORMED_FILE', { file: request.file, line }, problem)
}
