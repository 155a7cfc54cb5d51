/* A vector in text or CSV: a column, with or without row numbers, or a row. */
import { describe } from '../../../base/describe.ts'
import { MAX_ENTRIES } from '../../../base/limits.ts'
import { EntryList } from '../entry-list.ts'
import { requireClaim } from '../file-error.ts'
import { type Content, type Request, setting } from '../reading.ts'
import type { Bytes } from '../streams.ts'
import { isPlainInteger } from './cells.ts'
import { digitsOf } from './numbers.ts'
import {
  ambiguityError,
  type Fields,
  noTableError,
  openTable,
  readRows,
  sampleCells,
  type Table,
} from './table.ts'
import { headerError } from './table-layout.ts'

/** R's `write` puts this many numbers on a line. */
const R_LINE_LENGTH = 5

/** A number with a decimal comma that is also two numbers, as a program would write them. */
const MAYBE_TWO_NUMBERS = /^(0|-?[1-9]\d*),(0|[1-9]\d*)([eE][+-]?\d+)?$/

/** The vector as a matrix of one column. */
export async function readColumn(source: Bytes, request: Request): Promise<Content> {
  const table = withRowNumbers(await openTable(source, request))
  const { sample, label, scanner } = table
  if (sample.length === 0)
    throw noTableError(request.file, 'Matrix Market, .npy, PETSc binary or a column of numbers')
  if (table.mayBeHeaded && looksHeaded(table)) throw headerError(request, table)

  const entries = new EntryList(MAX_ENTRIES)
  const firstLabel = label === undefined ? '' : sampleCells(table)[0][label]
  let mayBeTwoColumns = request.decimal === undefined && !/^\W*value\W*$/i.test(table.header ?? '')
  mayBeTwoColumns &&= MAYBE_TWO_NUMBERS.test(sample[0].text.trim()) && table.delimiter !== ','
  await readRows(table, fieldsOf(table), (numbers, cells) => {
    mayBeTwoColumns &&= MAYBE_TWO_NUMBERS.test(cells[0])
    if (isFinite(parseFloat(firstLabel)) && Number(cells[label!]) !== Number(firstLabel) + entries.length) {
      const problem = `the row number is ${describe(cells[label!])}, but the rows must be in order, with none left out.`
      throw scanner.error('MALFORMED_FILE', problem)
    }
    requireClaim(scanner, 0, 0, entries.length + numbers.length)
    for (const value of numbers) entries.push(entries.length, 0, value)
  })
  if (mayBeTwoColumns) {
    const problem =
      'the commas may be decimal marks, or may separate two columns, such as row numbers and values. ' +
      `Pass ${setting(request, 'decimal', ',')} or ${setting(request, 'decimal', '.')}.`
    throw ambiguityError(table, problem)
  }
  return { matrix: entries.toTriplets(entries.length, 1) }
}

/** The lines of x, with the shortest digits that read back exactly. */
export function* columnLines(x: ArrayLike<number>): Iterable<string> {
  for (let i = 0; i < x.length; i++) yield digitsOf(x[i])
}

/** Takes the first of two unheaded columns as row numbers if it counts, and the second is of another kind. */
function withRowNumbers(table: Table): Table {
  const { columns, headings, request } = table
  if (
    columns.length !== 2 ||
    table.label !== undefined ||
    headings ||
    request.layout === 'list' ||
    request.labels === false
  )
    return table
  const [label, value] = columns
  const rows = sampleCells(table)
  const counts = [0, 1].some((start) => rows.every((cells, k) => cells[label] === String(start + k)))
  const isOtherKind = request.decimal !== undefined || rows.some((cells) => !isPlainInteger(cells[value]))
  return rows.length > 1 && counts && isOtherKind
    ? { ...table, label, columns: [value], mayBeHeaded: false }
    : table
}

/** Whether a first row of 0, 1, ... is written otherwise than the rest, as the header of pandas is above 1.0 and 2.5. */
function looksHeaded(table: Table): boolean {
  const rest = sampleCells(table).slice(1).flat()
  return rest.some((cell) => /\.0$/.test(cell)) && !rest.some(isPlainInteger)
}

function fieldsOf(table: Table): Fields {
  const { columns, sample, isWhole, label, request, delimiter, headings } = table
  const isRow = isWhole && sample.length === 1 && label === undefined
  const isWrapped =
    delimiter === ' ' &&
    !headings &&
    columns.length === R_LINE_LENGTH &&
    isWhole &&
    sampleCells(table).at(-1)!.length < R_LINE_LENGTH
  const what = () => 'the value'
  if (isRow || isWrapped || request.layout === 'list')
    return {
      columns,
      what,
      mayEndShort: !isRow,
      surplus: { expected: `${columns.length} values`, advice: '' },
    }
  const advice =
    `If the first column only gives row numbers, pass ${setting(request, 'labels', true)}. ` +
    `To read all its numbers, line after line, pass ${setting(request, 'layout', 'list')}.`
  return { columns: columns.slice(0, 1), what, surplus: { expected: 'the value', advice } }
}
