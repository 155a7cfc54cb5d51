/* A matrix in text or CSV. Little marks what the lines of a table are, so its shape must show it. */
import { wholeFile } from '../file-error.ts'
import { warnOfTriangle } from '../one-triangle.ts'
import { type Content, type Entries, type Request, setting } from '../reading.ts'
import type { Bytes } from '../streams.ts'
import { unfold } from '../symmetry.ts'
import { isAbaqus, isAbaqusCoordinates, readAbaqus } from './abaqus.ts'
import { isCalculix, readCalculix } from './calculix.ts'
import { isNumber, isPlainInteger } from './cells.ts'
import { hasCountingMargin, readDenseTable } from './dense-table.ts'
import { isEdgeList, readEdges } from './edges.ts'
import { namedColumns, namesIndices, requireUsualOrder } from './headings.ts'
import { digitsOf } from './numbers.ts'
import { ambiguityError, noTableError, openTable, sampleValues, type Table } from './table.ts'
import { headerError } from './table-layout.ts'
import { readTriplets, sizeComment } from './triplets.ts'

const FORMATS =
  "a banner such as '%%MatrixMarket matrix coordinate real general', a Harwell-Boeing header, " +
  'lines of a row, a column and a value, or a dense table'

/** A table of three columns may well be dense if, as triplets, it leaves this share of rows and columns empty. */
const DOUBTFUL_EMPTY_SHARE = 1 / 3

export async function readMatrixTable(source: Bytes, request: Request): Promise<Content> {
  const table = await openTable(source, request)
  if (!sizeComment(table) && table.sample.length === 0) throw noTableError(request.file, FORMATS)
  if (isEdgeList(table)) return { matrix: await readEdges(table) }
  if (isAbaqus(table)) return { matrix: await readAbaqus(table) }
  if (await isCalculix(table)) return { matrix: await readCalculix(table) }
  const entries = (await tripletsIn(table)) ?? (await readDenseTable(table))
  return { matrix: unfold(wholeFile(request.file), request, entries) }
}

/** The entries of a table of triplets; undefined if the table is dense. It throws if it may be either. */
async function tripletsIn(table: Table): Promise<Entries | undefined> {
  const { request, columns } = table
  const size = sizeComment(table)
  // Of pairs, the likelier doubt is whether they are edges.
  const isPairs = columns.length === 2 && !request.layout && sampleValues(table).flat().every(isPlainInteger)
  if (isPairs) requireDense(table)
  if (table.mayBeHeaded && !size && !isAsWritten(table)) throw headerError(request, table)
  if (request.layout === 'dense') return undefined

  const named = namedColumns(table)
  if (!named && request.layout !== 'triplets' && columns.length === 3) requireUsualOrder(table)
  const isCertain = named || request.layout === 'triplets' || size || request.indexBase !== undefined
  if (!isCertain && (columns.length !== 3 || !beginsWithIndices(table))) {
    requireDense(table)
    return undefined
  }
  const listed = await readTriplets(table, {
    named,
    countsFromOne: (listed) => isAbaqusCoordinates(table, listed),
  })
  if (!isCertain) requirePlainTriplets(table, listed)
  const isDeclaredGeneral = size?.[4] !== undefined
  if (!isDeclaredGeneral) warnOfTriangle(listed, request)
  return listed
}

/** Whether the first two columns may be indices. */
function beginsWithIndices(table: Table): boolean {
  const rows = sampleValues(table)
  const indexed = rows.filter((cells) => cells.slice(0, 2).every(mayBeIndex)).length
  // A few rows that cannot be triplets, among many that can, are faults to report.
  return (isSquare(table) ? indexed === rows.length : 2 * indexed >= rows.length) && !hasCountingMargin(table)
}

function isSquare({ isWhole, sample, columns }: Table): boolean {
  return isWhole && sample.length === columns.length
}

/** Throws if a table that is not plain triplets may still be a list of entries. */
function requireDense(table: Table): void {
  const { columns, request } = table
  const rows = sampleValues(table)
  const isNumbered = columns.length === 4 && rows.every(([cell], k) => cell === String(k))
  const hasTwoValues =
    columns.length === 4 && rows.every((cells) => cells.every((cell, k) => isPlainInteger(cell) === k < 2))
  const hasDoubtfulWidth =
    (columns.length === 2 || columns.length === 4) && (!isSquare(table) || isNumbered || hasTwoValues)
  if (!(hasDoubtfulWidth || (columns.length > 3 && namesIndices(table))) || !beginsWithIndices(table)) return
  const [dense, edges] = ['dense', 'edges'].map((layout) => setting(request, 'layout', layout))
  throw ambiguityError(
    table,
    columns.length === 2
      ? `this may be a dense table, or the edges of a graph. Pass ${dense} or ${edges}.`
      : `this may be a dense table, or triplets with row numbers, or with complex or further values. If it is dense, pass ${dense}. ` +
          `If the first column numbers the lines, pass ${setting(request, 'labels', true)}. Otherwise give it columns headed row, col and value.`,
  )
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

/** Throws if triplets make so odd a matrix that the table may as well be a dense one of small integers. */
function requirePlainTriplets(table: Table, entries: Entries): void {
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
  if (isPlain || isAsWritten(table)) return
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
