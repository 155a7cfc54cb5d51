/* How the lines of a table divide into cells, and which cells hold its numbers. */
import { complexError, fileError } from '../file-error.ts'
import { type Request, setting } from '../reading.ts'
import { cellsOf, type Delimiter, isCounting, isName, isNumber } from './cells.ts'
import { isFieldName } from './field-names.ts'
import type { Preamble, Row } from './preamble.ts'

export interface TableLayout {
  readonly delimiter: Delimiter
  /** The cells that are filled, but for the label. */
  readonly columns: readonly number[]
  /** The cell that numbers or names the rows. */
  readonly label?: number
  /** For each cell, as `headingOf` gives it. */
  readonly headings?: readonly string[]
  /** The sample, without a first row that proved to be a header. */
  readonly sample: readonly Row[]
  /** The first row is 0, 1, 2, ..., which is also how pandas heads unnamed columns. */
  readonly mayBeHeaded?: boolean
}

const DELIMITERS: readonly Delimiter[] = [';', '|', ',', '\t', ' ']

/** Headings of row labels. pandas and R leave theirs empty. A matrix has other uses for the second list. */
const LABEL = /^(|id|idx|index|unnamed0|rownames?)$/
const VECTOR_LABEL = /^(i|n|no|row|node|dof)$/

const IMAGINARY =
  /^(val(ue)?s?|data|entry|weight)?im(ag(inary)?)?(part)?(val(ue)?s?|data)?$|imag(inary)?(part)?$/

/** The layout of a table that has at least one row. */
export function layoutOf(preamble: Preamble, request: Request): TableLayout {
  const layout = apparentLayout(preamble, request)
  const [first, ...others] = layout.columns
  const needsLabel = request.labels && layout.label === undefined && others.length > 0
  return needsLabel ? { ...layout, label: first, columns: others } : layout
}

/** The layout that the table itself shows. */
function apparentLayout(preamble: Preamble, request: Request): TableLayout {
  const { header, comments, sample } = preamble
  const [first, ...rest] = sample
  const delimiter = delimiterOf(sample, request)
  const cells = cellsOf(first.text, delimiter)

  // pandas writes ',0,1,2' above labelled rows and '0,1,2' above others. R writes '"","1","2"'.
  const [firstLabel, nextLabel] = [first, rest[0] ?? first].map(({ text }) => /^(""|[,;|\t])/.test(text))
  const numbers = cells.filter((cell) => cell !== '')
  const countsFrom = (start: number): boolean => numbers.every((cell, k) => cell === String(start + k))
  const isAboveLabels = firstLabel && !nextLabel && (countsFrom(0) || countsFrom(1))
  const isNamedIndex = rest.length > 0 && namesIndex(cells, cellsOf(rest[0].text, delimiter))

  // NumPy's savetxt puts the header in a comment.
  const above = header ?? comments.at(-1)?.replace(/^\s*[#%]+\s*/, '')
  const headed =
    above && request.header !== false && headedLayout(above, sample, request, header === undefined)
  const isHeader = request.header
    ? header === undefined || countsFrom(0) || (!headed && countsFrom(1))
    : isAboveLabels
  if ((isHeader || isNamedIndex) && request.header !== false && rest.length > 0) {
    const text = isNamedIndex ? first.text.replace(cells[0], 'index') : first.text
    return headedLayout(text, rest, request) ?? plainLayout(rest, delimiterOf(rest, request))
  }
  const isUnnamed = request.header === undefined && !(headed && header !== undefined)
  return {
    ...(headed || plainLayout(sample, delimiter)),
    mayBeHeaded: isUnnamed && rest.length > 0 && countsFrom(0),
  }
}

/** Whether a row is as pandas heads a table with a named index and unnamed columns: 'dof,0,1,2'. */
function namesIndex([name, ...numbers]: readonly string[], nextRow: readonly string[]): boolean {
  return isName(name) && numbers.length >= 3 && isCounting(numbers) && isNumber(nextRow[0])
}

/** The error for a table whose first row may be a header. */
export function headerError(request: Request, { sample }: TableLayout) {
  const problem =
    'this may be a row of numbers, or a header that numbers the columns, as pandas writes one. ' +
    `Pass ${setting(request, 'header', true)} or ${setting(request, 'header', false)}.`
  return fileError('MALFORMED_FILE', { file: request.file, line: sample[0].line }, problem)
}

/** The delimiter under which the most rows are all numbers. */
function delimiterOf(sample: readonly Row[], { wants, decimal }: Request): Delimiter {
  const scored = DELIMITERS.map((delimiter) => {
    const rows = sample.map(({ text }) => cellsOf(text, delimiter))
    const isNumeric = (cell: string): boolean => isNumber(cell) && !(decimal === '.' && cell.includes(','))
    const fits = (cells: string[]): boolean =>
      cells.length === rows[0].length && cells.every((cell) => cell === '' || isNumeric(cell))
    const fitting = fits(rows[0]) ? rows.filter(fits).length : 0
    // A vector's commas are decimal ones wherever they can be. Else more numbers are the likelier reading.
    const prefersOneColumn = (wants === 'vector' || decimal === ',') && fitting > 0
    return { delimiter, fitting, numbers: prefersOneColumn ? 0 : rows[0].filter(isNumber).length }
  })
  return scored.sort((a, b) => b.fitting - a.fitting || b.numbers - a.numbers)[0].delimiter
}

function plainLayout(sample: readonly Row[], delimiter: Delimiter): TableLayout {
  const rows = sample.map(({ text }) => cellsOf(text, delimiter))
  return { delimiter, sample, columns: [...rows[0].keys()].filter((k) => rows.some((cells) => cells[k])) }
}

/** The layout under a line of text, if that has a heading for each cell. Otherwise it is a title. */
function headedLayout(
  header: string,
  sample: readonly Row[],
  request: Request,
  isComment = false,
): TableLayout | undefined {
  const [{ text, line }] = sample
  for (const delimiter of DELIMITERS) {
    const cells = cellsOf(text, delimiter)
    // Prose may have as many words as a row has cells, so a comment or a line with other delimiters must use known names.
    const words = header
      .split(/[\s,;|]+/)
      .filter(Boolean)
      .map(headingOf)
    const usesNames =
      words.filter((word) => isFieldName(word) || LABEL.test(word) || IMAGINARY.test(word)).length >= 2
    const split = cellsOf(header, delimiter).map(headingOf)
    const headings = usesNames && split.length === 1 ? words : split
    if (isComment && !usesNames && delimiter === ' ') continue
    // R's write.table gives the row names no heading. Without its quotes, only their order shows them.
    const isNumbered =
      sample.length > 2 && sample.every((row, k) => cellsOf(row.text, delimiter)[0] === String(k + 1))
    const isFromR =
      (/^"/.test(header) && /^"/.test(text)) || (isNumbered && /^(V1|x$|i\W+j\W+x$)/.test(header))
    if (isFromR && cells.length === headings.length + 1) headings.unshift('')
    if (headings.length < 2 || headings.length !== cells.length || !cells.some(isNumber)) continue
    if (headings.some((heading) => IMAGINARY.test(heading))) {
      const place = { file: request.file, line }
      throw complexError({ error: (code, problem) => fileError(code, place, problem) })
    }
    const { columns } = plainLayout(sample, delimiter)
    // A title that a spreadsheet has padded with delimiters leaves columns without a heading.
    if (columns.slice(1).some((k) => headings[k] === '')) continue
    const heading = headings[columns[0]]
    const isLabel =
      request.wants === 'vector' ? LABEL.test(heading) || VECTOR_LABEL.test(heading) : LABEL.test(heading)
    const headed = [...headings.keys()].filter((k) => k > columns[0] && (headings[k] || columns.includes(k)))
    // Triplets may call their rows 'index', and then repeat them.
    const labels = new Set(sample.map((row) => cellsOf(row.text, delimiter)[columns[0]]))
    const isRowIndex = heading !== '' && headed.length === 2 && labels.size < sample.length
    const isLabelled = isLabel && !isRowIndex && headed.length > 0 && request.labels !== false
    return isLabelled
      ? { delimiter, sample, headings, label: columns[0], columns: headed }
      : { delimiter, sample, headings, columns }
  }
  return undefined
}

/** A cell as headings are compared: in lower case, and with only letters and digits. */
export function headingOf(cell: string): string {
  return cell.toLowerCase().replace(/[^\p{L}\d]/gu, '')
}
