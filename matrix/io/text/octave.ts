/* The text that Octave's `save` writes by default: each variable has '# keyword: value' lines, and then its numbers. */
import { FileError } from '../../../base/errors.ts'
import { EntryList } from '../entry-list.ts'
import { checkedIndex, complexError, requireClaim } from '../file-error.ts'
import type { Content, Entries, Request } from '../reading.ts'
import type { Bytes } from '../streams.ts'
import { chooseVariable, isWanted, type Variable } from '../variables.ts'
import { MAX_ROW_BYTES } from './lines.ts'
import { Scanner } from './scanner.ts'

type Keywords = Partial<Record<string, string>>

const KEYWORD = /^[#%] (\w+): (.*)$/
const NUMERIC_TYPE = /^(global )?(sparse )?(float |bool )?(complex )?(diagonal )?matrix$/

export function isOctave(head: string): boolean {
  return /^[#%] name: .*[\r\n]+[#%] type: /m.test(head)
}

/** The matrix or vector that the request means, among the variables of a file. */
export async function readOctave(source: Bytes, request: Request): Promise<Content> {
  const scanner = new Scanner(source, request.file, MAX_ROW_BYTES)
  const variables: Variable[] = []
  let keywords: Keywords = {}
  while (await scanner.seek({ stopAtComment: true })) {
    const [, keyword, value] = KEYWORD.exec(scanner.wholeLine()) ?? []
    if (keyword === 'name') keywords = {}
    if (keyword) keywords[keyword] = value.trim()
    if (keyword !== 'columns' || !NUMERIC_TYPE.test(keywords.type ?? '')) continue
    const [name, rows, cols] = [keywords.name ?? '', Number(keywords.rows), Number(keywords.columns)]
    const read = () => readEntries(scanner, keywords, rows, cols, request).catch(unlessCutShort)
    variables.push({ name, rows, cols, entries: isWanted(name, request) ? await read() : undefined })
  }
  return chooseVariable(variables, request)
}

/** A variable that cannot be used does not spoil the others, but a damaged file does. */
function unlessCutShort(error: unknown): FileError {
  if (error instanceof FileError && error.code !== 'MALFORMED_FILE') return error
  throw error
}

async function readEntries(
  scanner: Scanner,
  { type = '', nnz }: Keywords,
  rows: number,
  cols: number,
  { wants }: Request,
): Promise<Entries> {
  if (type.includes('complex')) throw complexError(scanner)
  const [isSparse, isDiagonal] = [type.includes('sparse'), type.includes('diagonal')]
  const count = isSparse ? Number(nnz) : isDiagonal ? Math.min(rows, cols) : rows * cols
  requireClaim(scanner, rows, cols, count)
  const entries = new EntryList(count)
  const index = (what: string, limit: number) => checkedIndex(scanner, what, scanner.number(what), 1, limit)
  const keepsZeros = wants === 'vector' && Math.min(rows, cols) === 1
  const lines = isSparse || isDiagonal || count === 0 ? count : rows
  for (let line = 0; line < lines; line++) {
    if (!(await scanner.seek({ stopAtComment: true })))
      throw scanner.error('MALFORMED_FILE', `the file ends after ${line} of ${lines} lines. Is it cut short?`)
    if (isSparse)
      entries.push(index('the row index', rows), index('the column index', cols), scanner.number('the value'))
    else if (isDiagonal) entries.push(line, line, scanner.number('the value'))
    else {
      for (let col = 0; col < cols; col++) {
        const value = scanner.number('a value')
        if (value !== 0 || keepsZeros) entries.push(line, col, value)
      }
    }
    scanner.endRecord(isSparse ? 'a row, a column and a value' : 'the values of one row')
  }
  return entries.toTriplets(rows, cols)
}
