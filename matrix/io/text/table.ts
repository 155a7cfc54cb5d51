/* A table of numbers in text or CSV, whatever they stand for. */
import { describe } from '../../../base/describe.ts'
import { MAX_ENTRIES } from '../../../base/limits.ts'
import { fileError } from '../file-error.ts'
import type { Request } from '../reading.ts'
import type { Bytes } from '../streams.ts'
import { cellsOf, numberReader } from './cells.ts'
import { MAX_ROW_BYTES } from './lines.ts'
import { nextRow, type Preamble, readPreamble } from './preamble.ts'
import { Scanner } from './scanner.ts'
import { layoutOf, type TableLayout } from './table-layout.ts'

/** A table whose top has been read. */
export interface Table extends TableLayout, Pick<Preamble, 'comments' | 'header' | 'isWhole'> {
  readonly request: Request
  readonly scanner: Scanner
}

/** What is read from each row. */
export interface Fields {
  /** Their cells. */
  readonly columns: readonly number[]
  /** What errors call the kth. */
  what(k: number): string
  /** What a row should hold, and what to do if it holds more. Without it, other cells are passed over. */
  readonly surplus?: { readonly expected: string; readonly advice: string }
  /** Whether the last row may be shorter than the others. */
  readonly mayEndShort?: boolean
}

export async function openTable(source: Bytes, request: Request): Promise<Table> {
  const scanner = new Scanner(source, request.file, MAX_ROW_BYTES)
  const preamble = await readPreamble(scanner)
  const layout =
    preamble.sample.length > 0 ? layoutOf(preamble, request) : { delimiter: ' ' as const, columns: [] }
  return { ...preamble, ...layout, request, scanner }
}

/** The match in the first comment at the top that has one. */
export function commentLike(pattern: RegExp, { comments }: Table): RegExpExecArray | undefined {
  return comments.map((comment) => pattern.exec(comment)).find((match) => match !== null)
}

/** The cells of the sample's rows. */
export function sampleCells({ sample, delimiter }: Table): string[][] {
  return sample.map(({ text }) => cellsOf(text, delimiter))
}

/** The same, with only the cells that hold the table's numbers. */
export function sampleValues(table: Table): string[][] {
  return sampleCells(table).map((cells) => table.columns.map((k) => cells[k] ?? ''))
}

/** Calls `visit` with the fields of each row, in an array that it reuses, and with all the row's cells. */
export async function readRows(
  { request, scanner, sample, delimiter, label }: Table,
  { columns, what, surplus, mayEndShort }: Fields,
  visit: (numbers: Float64Array, cells: readonly string[]) => void,
): Promise<void> {
  const usualMark = delimiter === ';' && sample[0]?.text.includes(';') ? ',' : '.'
  const reader = numberReader(scanner, request, usualMark)
  const numbers = new Float64Array(columns.length)
  const names = columns.map((_, k) => what(k))
  const known = new Set([...columns, label])
  let count = 0

  function readRow(text: string | undefined): void {
    if (text === undefined) return
    if (count % columns.length !== 0)
      throw scanner.error('MALFORMED_FILE', 'the line above this one is too short.')
    if (count >= MAX_ENTRIES * 3)
      throw scanner.error('TOO_LARGE', `the table passes the limit of ${MAX_ENTRIES * 3} numbers.`)
    const cells = cellsOf(text, delimiter)
    const length = mayEndShort ? Math.min(cells.length, columns.length) : columns.length
    for (let k = 0; k < length; k++) numbers[k] = reader.read(cells[columns[k]], names[k])
    const extra = surplus && cells.find((cell, k) => cell !== '' && !known.has(k))
    if (extra !== undefined) {
      const problem = `expected only ${surplus!.expected}, but ${describe(extra)} follows. ${surplus!.advice}`
      throw scanner.error('MALFORMED_FILE', problem.trimEnd())
    }
    count += length
    visit(length < columns.length ? numbers.subarray(0, length) : numbers, cells)
  }

  const resumeAt = scanner.line
  for (const { text, line } of sample) {
    scanner.line = line
    readRow(text)
  }
  scanner.line = resumeAt
  await scanner.forEachRecord(() => readRow(nextRow(scanner)))
  reader.finish()
}

/** The error for a table that two readings fit. */
export function ambiguityError({ request, sample }: Table, problem: string) {
  return fileError('MALFORMED_FILE', { file: request.file, line: sample[0].line }, problem)
}

/** The error for text that holds no table; `expected` lists what would have been read. */
export function noTableError(file: string, expected: string) {
  return fileError('UNSUPPORTED_FORMAT', { file, line: 1 }, `found no numbers. Expected ${expected}.`)
}
