import { MAX_ENTRIES } from '../../../base/limits.ts'
import { EntryList } from '../entry-list.ts'
import { fileError } from '../file-error.ts'
import type { Content, Request } from '../reading.ts'
import type { Bytes } from '../streams.ts'
import { digitsOf } from './numbers.ts'
import { Scanner } from './scanner.ts'
import { noTableError, readPreamble, readRows } from './table.ts'

const FIELDS = [{ what: 'the value', heading: /^value$/ }]

/** Fewer rows than this may count up by chance. */
const MIN_NUMBERED_ROWS = 3

/** A column of numbers in text or CSV, as a matrix of one column. */
export async function readColumn(source: Bytes, { file }: Request): Promise<Content> {
  const scanner = new Scanner(source, file)
  const preamble = await readPreamble(scanner)
  const line = scanner.line
  const entries = new EntryList(MAX_ENTRIES)
  const start = parseInt(preamble.row ?? '')
  let looksNumbered = preamble.header === undefined && (start === 0 || start === 1)
  await readRows(scanner, file, preamble, FIELDS, (numbers, text) => {
    looksNumbered &&= text.startsWith(`${start + entries.length},`)
    entries.push(entries.length, 0, numbers[0])
  })
  if (entries.length === 0)
    throw noTableError(file, 'Matrix Market, .npy, PETSc binary or a column of numbers')
  if (looksNumbered && entries.length >= MIN_NUMBERED_ROWS) {
    const problem =
      'the commas may be decimal marks, or may follow row numbers. ' +
      "Add a first line that says which: 'value' or 'index,value'."
    throw fileError('MALFORMED_FILE', { file, line }, problem)
  }
  return { matrix: entries.toTriplets(entries.length, 1) }
}

/** The lines of x, with the shortest digits that read back exactly. */
export function* columnLines(x: ArrayLike<number>): Iterable<string> {
  for (let i = 0; i < x.length; i++) yield digitsOf(x[i])
}
