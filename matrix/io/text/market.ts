import { widthOf } from '../../complex.ts'
import type { CsrMatrix } from '../../csr.ts'
import { EntryList } from '../entry-list.ts'
import { setting, type Content, type Request } from '../reading.ts'
import type { Bytes } from '../streams.ts'
import { mirrored, type AddEntry } from '../symmetry.ts'
import { columnLines } from './column.ts'
import { readMarketHeader, type MarketHeader } from './market-header.ts'
import { digitsOf } from './numbers.ts'
import { Scanner } from './scanner.ts'

/** Whether text begins with a Matrix Market banner. */
export function isMarket(head: string): boolean {
  return /^\s*%%?MatrixMarket\b/i.test(head)
}

/** The entries of a Matrix Market file, in both triangles. The zeros of an array are left out. */
export async function readMarket(source: Bytes, request: Request): Promise<Content> {
  const scanner = new Scanner(source, request.file)
  const header = await readMarketHeader(scanner, request)
  const { rows, cols, records, mirror, layout } = header
  const newList = (): EntryList => new EntryList(mirror === 0 ? records : 2 * records, request.share?.(rows))
  const [entries, imaginary] = [newList(), header.isComplex ? newList() : undefined]
  const add = mirrored(scanner, mirror, entries)
  const addImaginary =
    imaginary && mirrored(scanner, mirror, imaginary, header.isHermitian && !request.symmetry)
  const readRecord = (layout === 'coordinate' ? coordinateReader : arrayReader)(
    scanner,
    header,
    request,
    add,
    addImaginary,
  )

  let count = 0
  await scanner.forEachRecord(() => {
    if (count++ === records) {
      throw scanner.error(
        'MALFORMED_FILE',
        `there are more entries than the ${records} that the size line declares.`,
      )
    }
    readRecord()
  })
  if (count < records) {
    throw scanner.error(
      'MALFORMED_FILE',
      `the file ends after ${count} of its ${records} entries. Is it cut short?`,
    )
  }
  return { matrix: { ...entries.toTriplets(rows, cols), imaginary: imaginary?.toTriplets(rows, cols) } }
}

/** The lines of A as a general coordinate file, with the shortest digits that read back exactly. */
export function* marketMatrixLines(A: CsrMatrix): Iterable<string> {
  const { rows, cols, rowPtr, colIdx, values } = A
  const isComplex = widthOf(A) > 1
  yield `%%MatrixMarket matrix coordinate ${isComplex ? 'complex' : 'real'} general`
  yield `${rows} ${cols} ${colIdx.length}`
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++)
      yield `${row + 1} ${colIdx[k] + 1} ${isComplex ? pairAt(values, k) : digitsOf(values[k])}`
  }
}

/** The lines of an array with these columns. */
export function* marketArrayLines(
  columns: readonly ArrayLike<number>[],
  holdsPairs: boolean,
): Iterable<string> {
  const rows = (columns[0]?.length ?? 0) / (holdsPairs ? 2 : 1)
  yield `%%MatrixMarket matrix array ${holdsPairs ? 'complex' : 'real'} general`
  yield `${rows} ${columns.length}`
  for (const column of columns) {
    if (holdsPairs) for (let k = 0; k < rows; k++) yield pairAt(column, k)
    else yield* columnLines(column)
  }
}

const pairAt = (pairs: ArrayLike<number>, k: number): string =>
  `${digitsOf(pairs[2 * k])} ${digitsOf(pairs[2 * k + 1])}`

function coordinateReader(
  scanner: Scanner,
  { object, hasValues, rows, cols }: MarketHeader,
  { indexBase: base = 1 }: Request,
  add: AddEntry,
  addImaginary?: AddEntry,
) {
  const expected = `${object === 'matrix' ? 'a row, a column' : 'an index'} and ${hasValues ? 'a' : 'no'} value`
  function readIndex(what: string, count: number): number {
    const index = scanner.number(what)
    if (index >= base && index < base + count && Number.isInteger(index)) return index - base
    const hint =
      index === 0 && base === 1
        ? ` Matrix Market counts from 1; if this file does not, pass ${setting({ wants: 'matrix' }, 'indexBase', 0)}.`
        : ''
    throw scanner.error(
      'INDEX_OUT_OF_RANGE',
      `${what} is ${index}, but must be an integer from ${base} to ${base + count - 1}.${hint}`,
    )
  }
  return () => {
    const row = readIndex('the row index', rows)
    const col = object === 'matrix' ? readIndex('the column index', cols) : 0
    const value = hasValues ? scanner.number('the value') : 1
    addImaginary?.(row, col, scanner.number('the imaginary part'))
    scanner.endRecord(expected)
    add(row, col, value)
  }
}

/** Arrays run down each column: all of it, from the diagonal if symmetric, from below it if skew. */
function arrayReader(
  scanner: Scanner,
  { rows, mirror }: MarketHeader,
  { wants }: Request,
  add: AddEntry,
  addImaginary?: AddEntry,
) {
  const firstRow = (col: number) => (mirror === 0 ? 0 : mirror === 1 ? col : col + 1)
  let col = 0
  let row = firstRow(col)
  return () => {
    const value = scanner.number('the value')
    const imaginary = addImaginary ? scanner.number('the imaginary part') : 0
    if (imaginary !== 0) addImaginary!(row, col, imaginary)
    scanner.endRecord('one value')
    if (value !== 0 || wants === 'vector') add(row, col, value)
    if (++row === rows) row = firstRow(++col)
  }
}
