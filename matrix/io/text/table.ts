import { describe } from '../../../base/describe.ts'
import { MAX_ENTRIES } from '../../../base/limits.ts'
import { fileError } from '../file-error.ts'
import { cellsOf, isNumber, numberReader } from './cells.ts'
import { FORMULA_ERROR, type Scanner } from './scanner.ts'
import { layoutOf, type Field } from './table-layout.ts'

/** What comes before the numbers of a table. */
export interface Preamble {
  readonly comments: readonly string[]
  /** The last line of text, which may name the columns. */
  readonly header?: string
  /** The first row of numbers, if there is one. */
  readonly row?: string
}

/** With more lines than these before any numbers, a file is taken for something other than a table. */
const MAX_TITLE_LINES = 20

/** How much of the comments at the top is looked at. */
const MAX_PREAMBLE_LINES = 1000
const MAX_COMMENT_LENGTH = 200

/** A lone "" is not one: it is how pandas writes NaN in a single column. */
const EMPTY_ROW = /^(?!""$)[\s,;|"]*$/

const NUMBER_LIKE = /^[^\p{L}\p{Nd}]*\p{Nd}|^[+-]?(nan|inf|infinity|na|n\/a|null)$|^#/iu

/** What pandas writes above unnamed columns. */
const NUMBERED_HEADER = /^,0(,1,2)?$/

/** Reads past comments, titles and a header, up to and including the first row of numbers. */
export async function readPreamble(scanner: Scanner): Promise<Preamble> {
  const comments: string[] = []
  const titles: string[] = []
  for (let lines = 0; titles.length <= MAX_TITLE_LINES; lines++) {
    const isEarly = lines < MAX_PREAMBLE_LINES
    if (!(await scanner.seek({ stopAtComment: isEarly }))) break
    const line = scanner.wholeLine()
    if (isEarly && EMPTY_ROW.test(line)) continue
    if (isEarly && isComment(line)) comments.push(line.slice(0, MAX_COMMENT_LENGTH))
    else if (!isData(line) || NUMBERED_HEADER.test(line)) titles.push(line)
    else if (titles.at(-1) === '""')
      throw scanner.error('MALFORMED_FILE', 'the value above this one is missing.')
    else return { comments, header: titles.at(-1), row: line }
  }
  return { comments, header: titles.at(-1) }
}

/** Calls `visit` with the fields of each row, in an array that it reuses, and with the row's text. */
export async function readRows(
  scanner: Scanner,
  file: string,
  { header, row }: Preamble,
  fields: readonly Field[],
  visit: (numbers: Float64Array, line: string) => void,
): Promise<void> {
  if (row === undefined) return
  const { delimiter, columns, ignored, counter } = layoutOf(scanner, withoutComment(row), header, fields)
  const reader = numberReader(scanner, file, delimiter === ';' && row.includes(';') ? ',' : '.')
  const numbers = new Float64Array(fields.length)
  let count = 0
  let firstNumber: number | undefined

  function readRow(line: string): void {
    if (EMPTY_ROW.test(line) || isComment(line)) return
    if (count === MAX_ENTRIES)
      throw scanner.error('TOO_LARGE', `the table passes the limit of ${MAX_ENTRIES} rows.`)
    const cells = cellsOf(withoutComment(line), delimiter)
    for (let k = 0; k < fields.length; k++) numbers[k] = reader.read(cells[columns[k]], fields[k].what)
    const extra = cells.find((cell, k) => cell !== '' && !columns.includes(k) && !ignored.includes(k))
    if (extra !== undefined) throw scanner.error('MALFORMED_FILE', surplus(fields, extra))
    if (counter !== undefined) {
      const number = reader.read(cells[counter], 'the row number')
      if (number !== (firstNumber ??= number) + count) {
        throw scanner.error(
          'MALFORMED_FILE',
          `the row number is ${number}, but the rows must be in order, with none left out.`,
        )
      }
    }
    count++
    visit(numbers, line)
  }
  readRow(row)
  await scanner.forEachRecord(() => readRow(scanner.wholeLine()))
  reader.finish()
}

/** The error for text that holds no table; `expected` lists what would have been read. */
export function noTableError(file: string, expected: string) {
  return fileError('UNSUPPORTED_FORMAT', { file, line: 1 }, `found no numbers. Expected ${expected}.`)
}

function isComment(line: string): boolean {
  return /^\s*"?[#%]/.test(line) && !FORMULA_ERROR.test(line.replace(/^\s*"?/, ''))
}

function withoutComment(line: string): string {
  const start = line.search(/\s[#%]/)
  return start > 0 && !FORMULA_ERROR.test(line.slice(start + 1)) ? line.slice(0, start) : line
}

/** Whether most words are numbers or attempts at them, so that a faulty first row is not passed over as a title. */
function isData(line: string): boolean {
  const words = withoutComment(line).match(/[^\s,;|"]+/g) ?? []
  const numeric = words.filter((word) => NUMBER_LIKE.test(word)).length
  // 'Case 2' is a title, but 'about 4.5' is not.
  return 2 * numeric > words.length - (words.some((word) => /^\W*\d+\.\d/.test(word)) ? 1 : 0)
}

function surplus(fields: readonly Field[], cell: string): string {
  const hint =
    fields.length > 1 && isNumber(cell) ? ' Neither complex values nor dense tables are supported.' : ''
  return `expected only ${fields.map(({ what }) => what).join(', ')}, but ${describe(cell)} follows.${hint}`
}
