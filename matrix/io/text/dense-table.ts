/* A table with a row of the matrix on each line. Numbers that only label its rows or columns must not become entries. */
import { describe } from '../../../base/describe.ts'
import { MAX_ENTRIES } from '../../../base/limits.ts'
import { EntryList } from '../entry-list.ts'
import { requireClaim } from '../file-error.ts'
import { type Entries, setting } from '../reading.ts'
import { isCounting, isName, isNumber, isPlainInteger, valueOf } from './cells.ts'
import { ambiguityError, readRows, sampleValues, type Table } from './table.ts'
import { headerError } from './table-layout.ts'

/** Headings of a first column that is likely to number the rows, but may be data. */
const LIKELY_LABEL = /^(i|no|row|node|dof|eqn?|equation|label|name|key)(id|no|num|number)?$/

/** Fewer numbers than these count up by chance too often. */
const MIN_COUNTED = 3

/** The first column or the first row of a table, and the cells beside it. */
interface Margin {
  readonly cells: readonly string[]
  readonly others: readonly string[]
}

/** Zeros are not stored. */
export async function readDenseTable(table: Table): Promise<Entries> {
  const { columns, scanner, request, headings } = table
  const { column, row } = marginsOf(table)
  if (column && column.cells.length > 1 && column.cells.every(isName)) throw labelsError(table)
  requireFilledColumns(table)

  const entries = new EntryList(MAX_ENTRIES)
  const surplus = { expected: `the ${columns.length} values that the first row has`, advice: '' }
  let rows = 0
  await readRows(table, { columns, surplus, what: (k) => `value ${k + 1} of the row` }, (numbers) => {
    requireClaim(scanner, 0, 0, entries.length + numbers.length)
    for (let col = 0; col < numbers.length; col++)
      if (numbers[col] !== 0) entries.push(rows, col, numbers[col])
    rows++
  })

  if (row && mayBeLabels(row, rows - columns.length)) throw headerError(request, table)
  const isHeadedAsLabels =
    LIKELY_LABEL.test(headings?.[columns[0]] ?? '') && column?.cells.every(isPlainInteger)
  if (column && (isHeadedAsLabels || mayBeLabels(column, columns.length - rows))) throw labelsError(table)
  return entries.toTriplets(rows, columns.length)
}

/** Whether the first row or column counts in integers, while no other cell is written as one. Triplets are not so. */
export function hasCountingMargin(table: Table): boolean {
  return Object.values(marginsOf(table)).some(
    (margin) => margin && isCounting(margin.cells) && standsOut(margin),
  )
}

/** Those that neither the table nor the options have settled as labels or as data. */
function marginsOf(table: Table): Record<'column' | 'row', Margin | undefined> {
  const { request, label, headings, columns } = table
  const rows = sampleValues(table)
  const isColumnOpen = request.labels === undefined && label === undefined && columns.length > 1
  const isRowOpen = request.header === undefined && !(headings && table.header) && rows.length > 1
  return {
    column: isColumnOpen
      ? { cells: rows.map(([cell]) => cell), others: rows.flatMap((cells) => cells.slice(1)) }
      : undefined,
    row: isRowOpen ? { cells: rows[0], others: rows.slice(1).flat() } : undefined,
  }
}

/** `excess` is by how many such rows or columns the table is more than square. */
function mayBeLabels(margin: Margin, excess: number): boolean {
  const { cells, others } = margin
  const counts = cells.length >= MIN_COUNTED && isCounting(cells)
  const ascends = cells.every((cell, k) => k === 0 || valueOf(cell) > valueOf(cells[k - 1]))
  if (excess === 1) return counts || (ascends && standsOut(margin))
  if (excess === 0) return counts && standsOut(margin)
  return counts && cells.every(isPlainInteger) && !others.every(isPlainInteger)
}

/** Whether a margin is written in integers and nothing else is, as pandas writes labels beside 1.0 and 2.5. */
function standsOut({ cells, others }: Margin): boolean {
  return (
    cells.length > 1 &&
    cells.every(isPlainInteger) &&
    others.every((cell) => isNumber(cell) && !isPlainInteger(cell))
  )
}

/** Throws if a column has a heading and no values, unless the layout is given. */
function requireFilledColumns(table: Table): void {
  const { headings, header, columns, label, request } = table
  const empty = headings?.find((heading, k) => heading !== '' && k !== label && !columns.includes(k))
  if (empty === undefined || header === undefined || request.layout !== undefined) return
  const problem = `column ${describe(empty)} has no values. To leave it out, pass ${setting(request, 'layout', 'dense')}.`
  throw ambiguityError(table, problem)
}

function labelsError(table: Table) {
  const [yes, no] = [true, false].map((value) => setting(table.request, 'labels', value))
  return ambiguityError(
    table,
    `the first column may label the rows, or be part of the matrix. Pass ${yes} or ${no}.`,
  )
}
