import type { CsrMatrix } from '../../csr.ts'
import { MAX_COUNT, MAX_ENTRIES, sizeProblem } from '../../../base/limits.ts'
import { EntryList } from '../entry-list.ts'
import { checkedIndex, type Cursor, fileError, requireClaim, wholeFile } from '../file-error.ts'
import { setting, type Entries, type Request } from '../reading.ts'
import { digitsOf } from './numbers.ts'
import { SIZE_COMMENT } from './preamble.ts'
import { readRows, type Table } from './table.ts'

const FIELDS = ['the row index', 'the column index', 'the value']

/**
 * The entries in a table whose lines each give a row, a column and a value. Those are in the cells `named`,
 * among any others, or else are all that a line holds.
 */
export async function readTriplets(table: Table, named?: readonly number[]): Promise<Entries> {
  const { request, scanner, comments, sample } = table
  const { file, symmetry = 'general' } = request
  const at = wholeFile(file)
  const firstLine = sample[0]?.line ?? 1
  const size = comments.map((comment) => SIZE_COMMENT.exec(comment)).find(Boolean)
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
  const surplus = named && table.columns.length > 3 ? undefined : { expected: FIELDS.join(', '), advice }
  await readRows(table, { columns, surplus, what: (k) => FIELDS[k] }, (numbers) => {
    const row = readIndex(numbers[0], FIELDS[0], rowLimit)
    const col = readIndex(numbers[1], FIELDS[1], colLimit)
    lastRow = Math.max(lastRow, row)
    lastCol = Math.max(lastCol, col)
    entries.push(row, col, numbers[2])
  })

  const stored = entries.toTriplets(lastRow, lastCol)
  if (!size && startsWithSize(stored)) throw sizeLineError(file, firstLine, stored)
  if (base === undefined && entries.length > 0) throw baseError(request, firstLine)
  if (base === 1)
    for (const indices of [stored.rowIdx, stored.colIdx])
      indices.forEach((index, k) => (indices[k] = index - 1))
  if (symmetry !== 'general') lastRow = lastCol = Math.max(lastRow, lastCol)
  const [rows, cols] = size ? [rowLimit, colLimit] : [lastRow + 1 - base!, lastCol + 1 - base!]
  requireClaim(at, rows, cols, entries.length)
  return { ...stored, rows, cols }
}

/** The lines of A as triplets counted from 0, under a comment that gives the size if they do not show it. */
export function* tripletLines(
  { rows, cols, rowPtr, colIdx, values }: CsrMatrix,
  delimiter: string,
): Iterable<string> {
  const showsBase = rowPtr[1] > 0 || colIdx.includes(0)
  const showsSize = rowPtr[rows] > rowPtr[rows - 1] && colIdx.includes(cols - 1)
  if (!showsBase || !showsSize) yield `# size ${rows} x ${cols} base 0`
  if (delimiter !== ' ') yield ['row', 'col', 'value'].join(delimiter)
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      yield `${row}${delimiter}${colIdx[k]}${delimiter}${digitsOf(values[k])}`
    }
  }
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

function baseError(request: Request, line: number) {
  const problem =
    'no index is 0, so the triplets may count from 1, or from 0 with an empty first row and column. ' +
    `Pass ${setting(request, 'indexBase', 1)} or ${setting(request, 'indexBase', 0)}. ` +
    `If this is a dense table, pass ${setting(request, 'layout', 'dense')}.`
  return fileError('MALFORMED_FILE', { file: request.file, line }, problem)
}
