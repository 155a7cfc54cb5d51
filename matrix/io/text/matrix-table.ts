/* A matrix in text or CSV. Nothing marks a table as triplets or as dense, so its shape must show which it is. */
import { MAX_ENTRIES } from '../../../base/limits.ts'
import { EntryList } from '../entry-list.ts'
import { requireClaim, wholeFile } from '../file-error.ts'
import { type Content, type Entries, type Request, setting } from '../reading.ts'
import type { Bytes } from '../streams.ts'
import { unfold } from '../symmetry.ts'
import { isNumber } from './cells.ts'
import { namedColumns, requireUsualOrder } from './headings.ts'
import { digitsOf } from './numbers.ts'
import { SIZE_COMMENT } from './preamble.ts'
import { ambiguityError, noTableError, openTable, readRows, sampleCells, type Table } from './table.ts'
import { headerError } from './table-layout.ts'
import { readTriplets } from './triplets.ts'

const FORMATS =
  "a banner such as '%%MatrixMarket matrix coordinate real general', a Harwell-Boeing header, " +
  'lines of a row, a column and a value, or a dense table'

/** A table of three columns may well be dense if, as triplets, it leaves this share of rows and columns empty. */
const DOUBTFUL_EMPTY_SHARE = 1 / 3

export async function readMatrixTable(source: Bytes, request: Request): Promise<Content> {
  const entries = await entriesOf(await openTable(source, request))
  return { matrix: unfold(wholeFile(request.file), request, entries) }
}

async function entriesOf(table: Table): Promise<Entries> {
  const { request, columns, sample, comments } = table
  const isSized = comments.some((comment) => SIZE_COMMENT.test(comment))
  if (!isSized && sample.length === 0) throw noTableError(request.file, FORMATS)
  if (table.mayBeHeaded && !isSized && !isAsWritten(table)) throw headerError(request, table)
  if (request.layout === 'dense') return readDenseTable(table)

  const named = namedColumns(table)
  if (named) return readTriplets(table, named)
  if (request.layout === 'triplets') return readTriplets(table)
  if (columns.length === 3) requireUsualOrder(table)
  if (isSized || request.indexBase !== undefined) return readTriplets(table)

  const indexed = sampleCells(table).filter((cells) => columns.slice(0, 2).every((k) => mayBeIndex(cells[k])))
  const isNumbered = columns.length === 4 && indexed.every((cells, k) => cells[columns[0]] === String(k))
  const isSquare = table.isWhole && sample.length === columns.length
  // A few rows that cannot be triplets, among many that can, are faults to report.
  const mayBeTriplets = isSquare ? indexed.length === sample.length : 2 * indexed.length >= sample.length
  if (mayBeTriplets && columns.length === 3) return withoutDoubt(table, await readTriplets(table))
  if (mayBeTriplets && (!isSquare || isNumbered) && (columns.length === 2 || columns.length === 4)) {
    const other =
      columns.length === 2 ? 'pairs of indices without values' : 'triplets with row numbers or complex values'
    const problem =
      `this may be a dense table, or ${other}. If it is dense, pass ${setting(request, 'layout', 'dense')}. ` +
      'Otherwise give it columns headed row, col and value.'
    throw ambiguityError(table, problem)
  }
  return readDenseTable(table)
}

/** What is no number at all counts, as it is a fault under either reading. */
function mayBeIndex(cell = ''): boolean {
  const value = Number(cell.replace(',', '.'))
  return !isNumber(cell) || (Number.isInteger(value) && value >= 0)
}

/** Whether the top of a table is exactly as `writeMatrix` writes a .txt file: in order, and with the fewest digits. */
function isAsWritten({ sample, header, comments }: Table): boolean {
  const rows = sample.map(({ text }) => text.split(' ').map(Number))
  const isInOrder = (k: number): boolean => (rows[k][0] - rows[k - 1][0] || rows[k][1] - rows[k - 1][1]) > 0
  return (
    header === undefined &&
    comments.length === 0 &&
    rows.every(
      (row, k) =>
        row.length === 3 && row.map(digitsOf).join(' ') === sample[k].text && (k === 0 || isInOrder(k)),
    )
  )
}

/** The triplets, unless they make so odd a matrix that the table may as well be a dense one of small integers. */
function withoutDoubt(table: Table, entries: Entries): Entries {
  const { rows, cols, rowIdx, colIdx, values } = entries
  const empty = countAbsent(rowIdx, rows) + countAbsent(colIdx, cols)
  const hasRepeats = (): boolean =>
    new Set(rowIdx.map((row, k) => row * cols + colIdx[k])).size < values.length
  const isOdd =
    values.length === 3
      ? empty > 0 || values.includes(0) || hasRepeats()
      : empty > DOUBTFUL_EMPTY_SHARE * (rows + cols)
  // A spreadsheet's rows would not come sorted, and the rows of `writeMatrix` always do.
  const isSorted = rowIdx.every((row, k) => k === 0 || (row - rowIdx[k - 1] || colIdx[k] - colIdx[k - 1]) > 0)
  const isPlain = values.length === 3 ? isSorted && !isOdd : isSorted || !isOdd
  if (isPlain || isAsWritten(table)) return entries
  const [triplets, dense] = ['triplets', 'dense'].map((layout) => setting(table.request, 'layout', layout))
  throw ambiguityError(
    table,
    `this may be triplets, or a dense table of three columns. Pass ${triplets} or ${dense}.`,
  )
}

/** How many of 0..count are not among the indices. */
function countAbsent(indices: Int32Array, count: number): number {
  const isPresent = new Uint8Array(count)
  for (let k = 0; k < indices.length; k++) isPresent[indices[k]] = 1
  return isPresent.reduce((absent, present) => absent - present, count)
}

/** A row of the matrix on each line. Zeros are not stored. */
async function readDenseTable(table: Table): Promise<Entries> {
  const { columns, scanner } = table
  const entries = new EntryList(MAX_ENTRIES)
  const surplus = { expected: `the ${columns.length} values that the first row has`, advice: '' }
  let rows = 0
  await readRows(table, { columns, surplus, what: (k) => `value ${k + 1} of the row` }, (numbers) => {
    requireClaim(scanner, 0, 0, entries.length + numbers.length)
    for (let col = 0; col < numbers.length; col++)
      if (numbers[col] !== 0) entries.push(rows, col, numbers[col])
    rows++
  })
  return entries.toTriplets(rows, columns.length)
}
