import type { CsrMatrix } from '../../csr.ts'
import { MAX_COUNT, MAX_ENTRIES, sizeProblem } from '../../../base/limits.ts'
import { EntryList } from '../entry-list.ts'
import { checkedIndex, fileError, requireClaim, wholeFile } from '../file-error.ts'
import { setting, type Content, type Entries, type Request } from '../reading.ts'
import type { Bytes } from '../streams.ts'
import { unfold } from '../symmetry.ts'
import { digitsOf } from './numbers.ts'
import { Scanner } from './scanner.ts'
import { noTableError, readPreamble, readRows } from './table.ts'

const FIELDS = [
  { what: 'the row index', heading: /^(i|r|rows?|row(id|idx|ind|index))$/ },
  { what: 'the column index', heading: /^(j|c|col(umn)?(s|id|idx|ind|index)?)$/ },
  { what: 'the value', heading: /^(a|v|x|aij|val(ue)?s?|data|entry|weight)$/ },
]

/** The comment that declares what triplets cannot show: '# size 3 x 4 base 0'. */
const SIZE_COMMENT = /^\W*size\s+(\d+)\s*x\s*(\d+)(?:\s+base\s+([01]))?/i

const FORMATS =
  "a banner such as '%%MatrixMarket matrix coordinate real general', a Harwell-Boeing header, " +
  'or lines of a row, a column and a value'

/** The matrix in text or CSV whose lines each give a row, a column and a value. */
export async function readTriplets(source: Bytes, request: Request): Promise<Content> {
  const { file, symmetry = 'general' } = request
  const at = wholeFile(file)
  const scanner = new Scanner(source, file)
  const preamble = await readPreamble(scanner)
  const firstLine = scanner.line
  const size = preamble.comments.map((comment) => SIZE_COMMENT.exec(comment)).find(Boolean)
  if (!size && preamble.row === undefined) throw noTableError(file, FORMATS)
  const [rowLimit, colLimit] = size ? [Number(size[1]), Number(size[2])] : [MAX_COUNT, MAX_COUNT]
  const problem = size && sizeProblem(rowLimit, colLimit, 0)
  if (problem) throw at.error('TOO_LARGE', `the matrix ${problem}.`)

  const entries = new EntryList(MAX_ENTRIES)
  let base = request.indexBase ?? (size?.[3] ? Number(size[3]) : undefined)
  let [lastRow, lastCol] = [0, 0]
  function readIndex(index: number, what: string, count: number): number {
    base ??= index === 0 ? 0 : index === count ? 1 : undefined
    return checkedIndex(scanner, what, index, base ?? 0, count) + (base ?? 0)
  }
  await readRows(scanner, file, preamble, FIELDS, (numbers) => {
    const row = readIndex(numbers[0], FIELDS[0].what, rowLimit)
    const col = readIndex(numbers[1], FIELDS[1].what, colLimit)
    lastRow = Math.max(lastRow, row)
    lastCol = Math.max(lastCol, col)
    entries.push(row, col, numbers[2])
  })

  const stored = entries.toTriplets(lastRow, lastCol)
  if (!size && startsWithSize(stored)) throw sizeLineError(file, firstLine, stored)
  if (base === undefined && entries.length > 0) throw baseError(file, firstLine)
  if (base === 1)
    for (const indices of [stored.rowIdx, stored.colIdx])
      indices.forEach((index, k) => (indices[k] = index - 1))
  if (symmetry !== 'general') lastRow = lastCol = Math.max(lastRow, lastCol)
  const [rows, cols] = size ? [rowLimit, colLimit] : [lastRow + 1 - base!, lastCol + 1 - base!]
  requireClaim(at, rows, cols, entries.length)
  return { matrix: unfold(at, request, { ...stored, rows, cols }) }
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

function baseError(file: string, line: number) {
  const problem =
    'no index is 0, so the triplets may count from 1, or from 0 with an empty first row and column. ' +
    `Pass ${setting('indexBase', 1)} or ${setting('indexBase', 0)}.`
  return fileError('MALFORMED_FILE', { file, line }, problem)
}
