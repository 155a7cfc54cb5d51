/* The numeric values in Octave's text: scalars, ranges, and full, sparse, diagonal and permutation matrices. */
import { EntryList } from '../entry-list.ts'
import { checkedIndex, requireClaim, wholeFile } from '../file-error.ts'
import type { Entries, Request } from '../reading.ts'
import { isWanted, readAhead, type Variable } from '../variables.ts'
import { numberError } from './numbers.ts'
import type { Scanner } from './scanner.ts'

const SCALAR = /^(bool|(float |u?int\d+ )?(complex )?scalar)$/
const MATRIX = /^(null_|permutation |(sparse )?(float |bool |u?int\d+ )?(complex )?(diagonal )?)matrix$/
const RANGE = /^(double_)?range$/

/** Octave takes the limit of a range as reached if it misses by no more than this share. */
const RANGE_TOLERANCE = 3 * Number.EPSILON

/** How the lines of an array hold its values. */
interface Layout {
  readonly rows: number
  readonly cols: number
  readonly lines: number
  readonly valuesPerLine: number
  /** The row and column of value k on a line. It reads any indices that come before the value. */
  place(line: number, k: number): [number, number]
}

export function isNumeric(type: string): boolean {
  return SCALAR.test(type) || MATRIX.test(type) || RANGE.test(type)
}

/** The variable whose type has just been read. If it is not wanted, its numbers are left unread. */
export async function readNumeric(
  scanner: Scanner,
  name: string,
  type: string,
  request: Request,
): Promise<Variable> {
  if (RANGE.test(type)) return readRange(scanner, name, request)
  const layout = await readLayout(scanner, type)
  if ('kind' in layout) return { name, ...layout }
  const { rows, cols } = layout
  if (!isWanted(name, request)) return { name, rows, cols }
  return { name, rows, cols, read: await readAhead(readEntries(scanner, type, layout, request)) }
}

async function readLayout(scanner: Scanner, type: string): Promise<Layout | { kind: string }> {
  if (SCALAR.test(type)) return { rows: 1, cols: 1, lines: 1, valuesPerLine: 1, place: () => [0, 0] }
  const index = (what: string, count: number) => checkedIndex(scanner, what, scanner.number(what), 1, count)
  const keywords: Partial<Record<string, string>> = {}
  while (!(keywords.columns ?? keywords.ndims ?? keywords.orient)) {
    const [, keyword, value] =
      /^[#%] (nnz|rows|columns|ndims|size|orient): (.+)$/.exec(await nextLine(scanner)) ?? []
    if (!keyword) throw scanner.error('MALFORMED_FILE', `expected the size of the ${type}.`)
    keywords[keyword] = value.trim()
  }

  if (keywords.ndims) {
    const [rows, cols, ...further] = (await nextLine(scanner)).trim().split(/\s+/).map(Number)
    if (further.some((side) => side !== 1)) return { kind: `an array of ${2 + further.length} dimensions` }
    const place: Layout['place'] = (line) => [line % rows, Math.floor(line / rows)]
    return { rows, cols, lines: rows * cols, valuesPerLine: 1, place }
  }
  if (keywords.orient) {
    const size = Number(keywords.size)
    const place: Layout['place'] = (line) =>
      keywords.orient === 'c' ? [index('the row index', size), line] : [line, index('the column index', size)]
    return { rows: size, cols: size, lines: size, valuesPerLine: 1, place }
  }
  const [rows, cols] = [Number(keywords.rows), Number(keywords.columns)]
  if (type.startsWith('sparse')) {
    const place: Layout['place'] = () => [index('the row index', rows), index('the column index', cols)]
    return { rows, cols, lines: Number(keywords.nnz), valuesPerLine: 1, place }
  }
  if (type.includes('diagonal'))
    return { rows, cols, lines: Math.min(rows, cols), valuesPerLine: 1, place: (line) => [line, line] }
  return { rows, cols, lines: cols === 0 ? 0 : rows, valuesPerLine: cols, place: (line, k) => [line, k] }
}

async function readEntries(
  scanner: Scanner,
  type: string,
  layout: Layout,
  { wants }: Request,
): Promise<Entries> {
  const { rows, cols, lines, valuesPerLine, place } = layout
  requireClaim(scanner, rows, cols, lines * valuesPerLine)
  const real = new EntryList(lines * valuesPerLine)
  const imaginary = type.includes('complex') ? new EntryList(lines * valuesPerLine) : undefined
  const keepsZeros = /sparse|diagonal/.test(type) || (wants === 'vector' && Math.min(rows, cols) === 1)
  const hasValues = !type.startsWith('permutation')
  for (let line = 0; line < lines; line++) {
    if (!(await scanner.seek({ stopAtComment: true })))
      throw scanner.error('MALFORMED_FILE', `the file ends after ${line} of ${lines} lines. Is it cut short?`)
    for (let k = 0; k < valuesPerLine; k++) {
      const [row, col] = place(line, k)
      const pair = imaginary && readComplex(scanner)
      const value = pair ? pair[0] : hasValues ? scanner.number('a value') : 1
      if (value === 0 && !pair?.[1] && !keepsZeros) continue
      real.push(row, col, value)
      imaginary?.push(row, col, pair![1])
    }
    scanner.endRecord(valuesPerLine === 1 ? 'one entry' : 'the values of one row')
  }
  return { ...real.toTriplets(rows, cols), imaginary: imaginary?.toTriplets(rows, cols) }
}

/** The next field, which is (real,imaginary) or only the real part. */
function readComplex(scanner: Scanner): number[] {
  const field = scanner.word()
  const parts = /^\(([^,]+),([^,]+)\)$/.exec(field ?? '')?.slice(1) ?? [field, '0']
  return parts.map((part) => {
    if (!Number.isFinite(Number(part))) throw numberError(scanner, 'a value', part)
    return Number(part)
  })
}

/** The row base:increment:limit. A few bytes may stand for many elements, so they are made only if it is chosen. */
async function readRange(scanner: Scanner, name: string, request: Request): Promise<Variable> {
  await nextLine(scanner)
  const fields = (await nextLine(scanner)).trim().split(/\s+/)
  const [base, limit, increment] = fields.map((field) => Number(field.replace('Inf', 'Infinity')))
  if (fields.length !== 3)
    throw scanner.error('MALFORMED_FILE', "expected a range's base, limit and increment.")
  // A constant range has its length in place of a limit.
  const cols = increment === 0 ? limit : rangeLength(base, limit, increment)
  if (!Number.isFinite(base + cols)) return { name, kind: 'a range that is not finite' }
  function read(): Entries {
    requireClaim(wholeFile(request.file), 1, cols, 0)
    const entries = new EntryList(cols)
    for (let k = 0; k < cols; k++) {
      const step = k === 0 ? base : base + k * increment
      const value = (step - limit) * increment > 0 ? limit : step
      if (value !== 0 || request.wants === 'vector') entries.push(0, k, value)
    }
    return entries.toTriplets(1, cols)
  }
  return { name, rows: 1, cols, read }
}

function rangeLength(base: number, limit: number, increment: number): number {
  if ((limit - base) / increment < 0) return 0
  if ((base + increment - limit) * Math.sign(increment) > 0) return 1
  const reachesLimit = (length: number): boolean => {
    const last = base + (length - 1) * increment
    return Math.abs(last - limit) < RANGE_TOLERANCE * Math.max(Math.abs(last), Math.abs(limit))
  }
  const length = Math.floor(((limit - base + increment) / increment) * (1 + RANGE_TOLERANCE))
  return [length, length - 1, length + 1].find(reachesLimit) ?? length
}

async function nextLine(scanner: Scanner): Promise<string> {
  if (await scanner.seek({ stopAtComment: true })) return scanner.wholeLine()
  throw scanner.error('MALFORMED_FILE', 'the file ends inside a variable. Is it cut short?')
}
