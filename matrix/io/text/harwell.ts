import { describe } from '../../../base/describe.ts'
import { collect } from '../entry-list.ts'
import { requireClaim, wholeFile } from '../file-error.ts'
import { owners, readDense, readIndices, readParts, readPointers } from '../layouts.ts'
import type { Content, Entries, Request } from '../reading.ts'
import type { Bytes } from '../streams.ts'
import { unfold, type Mirror } from '../symmetry.ts'
import { fortranNumbers, parseFormat, type FortranFormat } from './fortran.ts'
import { Scanner } from './scanner.ts'

/** Compressed columns, as a header declares them. A pattern has no format for values. */
interface Columns {
  readonly rows: number
  readonly cols: number
  readonly entries: number
  readonly isComplex: boolean
  readonly pointerFormat: FortranFormat
  readonly indexFormat: FortranFormat
  readonly valueFormat?: FortranFormat
}

interface Header {
  readonly matrix: Columns
  readonly mirror: Mirror
  readonly isHermitian: boolean
  readonly rhs?: Columns & { readonly isFull: boolean; readonly valueFormat: FortranFormat }
}

const CARD_COUNTS = /^\s*\d+(\s+\d+){3,4}\s*$/
const TYPE_AND_SIZE = /^\s*([rcipq])([suhzr])([ae])\s+(-?\d+)\s+(-?\d+)\s+(-?\d+)/i
const BRACKETED = /\((?:[^()]|\([^()]*\))*\)/g
const MIRRORS: Readonly<Record<string, Mirror>> = { s: 1, h: 1, z: -1, u: 0, r: 0 }

/** Whether text begins as Harwell-Boeing and Rutherford-Boeing do: a title, counts of lines, and a type. */
export function isHarwell(head: string): boolean {
  const lines = head.split(/[\r\n]+/).filter((line) => line.trim())
  return [0, 1].some((k) => CARD_COUNTS.test(lines[k] ?? '') && TYPE_AND_SIZE.test(lines[k + 1] ?? ''))
}

/** The assembled matrix in a Harwell-Boeing or Rutherford-Boeing file, and its first right-hand side. */
export async function readHarwell(source: Bytes, request: Request): Promise<Content> {
  const scanner = new Scanner(source, request.file)
  const header = await readHeader(scanner)
  const matrix = unfold(
    wholeFile(request.file),
    request,
    await readColumns(scanner, header.matrix),
    header.mirror,
    header.isHermitian,
  )
  let rhs: Entries | undefined
  if (header.rhs?.isFull) {
    const { rows, valueFormat, isComplex } = header.rhs
    const values = fortranNumbers(scanner, valueFormat, isComplex ? 2 * rows : rows, 'right-hand side values')
    rhs = await readParts(values, isComplex, (part) => readDense(part, { rows, cols: 1 }, request))
  } else if (header.rhs) rhs = await readColumns(scanner, header.rhs)
  // Guesses and solutions may follow. Reading to the end has any checksum verified.
  await scanner.forEachRecord(() => scanner.wholeLine())
  return { matrix, rhs }
}

async function readHeader(scanner: Scanner): Promise<Header> {
  async function nextLine() {
    if (await scanner.seek({ stopAtComment: true })) return scanner.wholeLine()
    throw scanner.error('MALFORMED_FILE', 'the file ends inside its header. Is it cut short?')
  }
  // The title may be blank, or look like the counts.
  let [counts, line] = [await nextLine(), await nextLine()]
  if (!TYPE_AND_SIZE.test(line)) [counts, line] = [line, await nextLine()]
  const type = TYPE_AND_SIZE.exec(line.toLowerCase())
  if (!type) throw scanner.error('MALFORMED_FILE', 'expected the type and size of the matrix.')
  const [, field, symmetry, assembly] = type
  const [rows, cols, entries] = type.slice(4).map(Number)
  if (assembly === 'e') {
    throw scanner.error(
      'UNSUPPORTED_FORMAT',
      'the matrix is in elemental form, and only assembled ones are supported.',
    )
  }
  requireClaim(scanner, rows, cols, entries)

  const [, , , valueLines, rhsLines = 0] = counts.trim().split(/\s+/).map(Number)
  const formats: string[] = (await nextLine()).match(BRACKETED) ?? []
  const isPattern = field === 'p' || field === 'q'
  const matrix = {
    rows,
    cols,
    entries,
    isComplex: field === 'c',
    pointerFormat: parseFormat(scanner, formats[0], 'the pointers'),
    indexFormat: parseFormat(scanner, formats[1], 'the row indices'),
    valueFormat:
      isPattern || entries + valueLines === 0 ? undefined : parseFormat(scanner, formats[2], 'the values'),
  }
  const [mirror, isHermitian] = [MIRRORS[symmetry], symmetry === 'h']
  if (rhsLines === 0) return { matrix, mirror, isHermitian }

  const valueFormat = parseFormat(scanner, formats[3] ?? formats[2], 'the right-hand sides')
  line = await nextLine()
  const sides = /^\s*([fm])[a-z ]{0,2}\s*(\d+)(?:\s+(\d+))?/i.exec(line)
  if (!sides) {
    const problem = `expected the type (F or M) and number of the right-hand sides, but found ${describe(line.trim())}.`
    throw scanner.error('MALFORMED_FILE', problem)
  }
  const isFull = sides[1].toLowerCase() === 'f'
  const rhs = { ...matrix, cols: Number(sides[2]), entries: Number(sides[3] ?? 0), valueFormat, isFull }
  if (!isFull) requireClaim(scanner, 1, rhs.cols, rhs.entries)
  return { matrix, mirror, isHermitian, rhs: rhs.cols > 0 ? rhs : undefined }
}

async function readColumns(scanner: Scanner, columns: Columns): Promise<Entries> {
  const { rows, cols, entries, isComplex, pointerFormat, indexFormat, valueFormat } = columns
  const pointers = await readPointers(
    scanner,
    fortranNumbers(scanner, pointerFormat, cols + 1, 'pointers'),
    1,
    entries,
  )
  const indices = fortranNumbers(scanner, indexFormat, entries, 'row indices')
  const rowIdx = await readIndices(scanner, indices, 'a row index', 1, rows)
  if (!valueFormat)
    return { rows, cols, rowIdx, colIdx: owners(pointers), values: new Float64Array(entries).fill(1) }
  const numbers = fortranNumbers(scanner, valueFormat, isComplex ? 2 * entries : entries, 'values')
  return readParts(numbers, isComplex, async (part) => {
    const values = await collect(part, Float64Array)
    return { rows, cols, rowIdx: isComplex ? rowIdx.slice() : rowIdx, colIdx: owners(pointers), values }
  })
}
