import { complexError } from '../file-error.ts'
import { cellsOf, isNumber, type Delimiter } from './cells.ts'
import type { Scanner } from './scanner.ts'

/** A quantity that each row of a table gives. */
export interface Field {
  /** What errors call it. */
  readonly what: string
  /** The headings that it goes by, in lower case and with letters only. */
  readonly heading: RegExp
}

/** Where the rows of a table keep their fields. */
export interface TableLayout {
  readonly delimiter: Delimiter
  /** The cell of each field. */
  readonly columns: readonly number[]
  /** The other cells that may be filled. */
  readonly ignored: readonly number[]
  /** A cell that numbers the rows. */
  readonly counter?: number
}

const DELIMITERS: readonly Delimiter[] = [';', '|', ',', ' ', '\t']

/** The headings of row numbers. pandas and R leave theirs empty. */
const COUNTER = /^(|i|n|no|id|idx|index|row|node|dof)$/

/** The layout of a table with this first row, by the line above it where that is a header, or else by position. */
export function layoutOf(
  scanner: Scanner,
  row: string,
  above: string | undefined,
  fields: readonly Field[],
): TableLayout {
  for (const delimiter of above === undefined ? [] : DELIMITERS) {
    const headings = cellsOf(above!, delimiter).map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ''))
    const cells = cellsOf(row, delimiter)
    if (headings.length < 2 || headings.length !== cells.length || !cells.some(isNumber)) continue
    if (headings.some((heading) => /^im(ag(inary)?)?(part)?$/.test(heading))) throw complexError(scanner)
    const layout = headedLayout(headings, filledCells(cells), fields)
    if (layout) return { delimiter, ...layout }
  }

  const splits = DELIMITERS.map((delimiter) => {
    const cells = cellsOf(row, delimiter)
    const filled = filledCells(cells)
    return { delimiter, filled, numbers: filled.filter((k) => isNumber(cells[k])).length }
  })
  const exact = splits.find(
    ({ filled, numbers }) => filled.length === fields.length && numbers === fields.length,
  )
  if (exact) return { delimiter: exact.delimiter, columns: exact.filled, ignored: [] }
  // The row is faulty. This is the layout under which reading it gives the clearest error.
  const { delimiter } = splits.reduce((best, split) => (split.numbers > best.numbers ? split : best))
  return { delimiter, columns: fields.map((_, k) => k), ignored: [] }
}

function headedLayout(
  headings: string[],
  filled: number[],
  fields: readonly Field[],
): Omit<TableLayout, 'delimiter'> | undefined {
  const named = fields.map(({ heading }) => headings.findIndex((text) => heading.test(text)))
  const counted = filled.length === fields.length + 1 && COUNTER.test(headings[filled[0]])
  if (fields.length > 1 && !named.includes(-1)) {
    return { columns: named, ignored: headings.map((_, k) => k).filter((k) => !named.includes(k)) }
  }
  if (counted && (fields.length === 1 || headings[filled[0]] === '')) {
    return {
      columns: filled.slice(1),
      ignored: [filled[0]],
      counter: fields.length === 1 ? filled[0] : undefined,
    }
  }
  if (filled.length < fields.length || filled.some((k) => headings[k] === '')) return undefined
  // Fields with a known heading take their own column, and the others the remaining ones in order.
  const free = filled.filter((k) => fields.length === 1 || !named.includes(k))
  return { columns: named.map((k) => (k >= 0 && fields.length > 1 ? k : free.shift()!)), ignored: [] }
}

function filledCells(cells: readonly string[]): number[] {
  return cells.flatMap((cell, k) => (cell === '' ? [] : [k]))
}
