import { isComplex } from '../complex.ts'
import type { CsrMatrix } from '../csr.ts'
import { npyComplexVectorBytes, npyHeader, npyVectorBytes } from './binary/npy.ts'
import { petscMatrixBytes, petscVectorBytes } from './binary/petsc.ts'
import { numberBytes } from './binary/scalars.ts'
import { fileError } from './file-error.ts'
import { through, type Bytes, type Chunks } from './streams.ts'
import { columnLines } from './text/column.ts'
import { marketArrayLines, marketMatrixLines } from './text/market.ts'
import { digitsOf } from './text/numbers.ts'
import { tripletLines } from './text/triplets.ts'

/** Characters gathered for each write: fewer calls against a longer string. */
const CHUNK_LENGTH = 2 ** 16

/** By extension. */
type Writers<T> = ReadonlyMap<string, (data: T) => Chunks | Bytes>

const matrixWriters: Writers<CsrMatrix> = new Map<string, (A: CsrMatrix) => Chunks | Bytes>([
  ['mtx', (A) => textBytes(marketMatrixLines(A))],
  ['csv', (A) => textBytes(tripletLines(A, ','))],
  ['tsv', (A) => textBytes(tripletLines(A, '\t'))],
  ['txt', (A) => textBytes(tripletLines(A, ' '))],
  ['npz', zipped],
  ['petsc', petscMatrixBytes],
])

const vectorWriters: Writers<ArrayLike<number>> = new Map([
  ['mtx', (x) => textBytes(marketArrayLines([x], false))],
  ['csv', (x) => textBytes(columnLines(x))],
  ['tsv', (x) => textBytes(columnLines(x))],
  ['txt', (x) => textBytes(columnLines(x))],
  ['npy', npyVectorBytes],
  ['petsc', petscVectorBytes],
])

const complexVectorWriters: Writers<ArrayLike<number>> = new Map([
  ['mtx', (x) => textBytes(marketArrayLines([x], true))],
  ['npy', npyComplexVectorBytes],
])

/** These have no way to say that values are complex. */
const REAL_FORMATS = ['csv', 'tsv', 'txt', 'petsc']

/** The bytes of A in the format that the file's name asks for, gzipped if that ends in .gz. */
export function encodeMatrix(A: CsrMatrix, file: string): Bytes {
  if (isComplex(A)) requireComplexFormat(file, '.npz')
  return encode(A, file, matrixWriters)
}

/** The bytes of x, as `encodeMatrix` chooses them. */
export function encodeVector(x: ArrayLike<number>, file: string, holdsPairs = false): Bytes {
  if (holdsPairs) requireComplexFormat(file, '.npy')
  return encode(x, file, holdsPairs ? complexVectorWriters : vectorWriters)
}

/** The bytes of a dense matrix with these columns: .npy, a table of real values, or else a Matrix Market array. */
export function encodeColumns(columns: readonly Float64Array[], file: string, holdsPairs: boolean): Bytes {
  if (holdsPairs) requireComplexFormat(file, '.npy')
  const rows = (columns[0]?.length ?? 0) / (holdsPairs ? 2 : 1)
  function* npy(): Chunks {
    yield npyHeader(holdsPairs ? '<c16' : '<f8', rows, columns.length)
    for (const column of columns) yield* numberBytes(column, '<f8')
  }
  function* table(delimiter: string): Iterable<string> {
    for (let row = 0; row < rows; row++) yield columns.map((column) => digitsOf(column[row])).join(delimiter)
  }
  const writers = new Map([
    ['mtx', () => textBytes(marketArrayLines(columns, holdsPairs))],
    ['csv', () => textBytes(table(','))],
    ['tsv', () => textBytes(table('\t'))],
    ['txt', () => textBytes(table(' '))],
    ['npy', npy],
  ])
  return encode(columns, file, writers)
}

/** Throws if the file's name asks for a format of real values only. `binary` is the one to offer beside .mtx. */
export function requireComplexFormat(file: string, binary: string): void {
  if (!REAL_FORMATS.includes(extensionOf(file))) return
  throw fileError(
    'UNSUPPORTED_FORMAT',
    { file },
    `this format cannot hold complex values. Use .mtx or ${binary}.`,
  )
}

const extensionOf = (file: string): string => /\.(\w+)(\.gz)?$/.exec(file.toLowerCase())?.[1] ?? ''

function encode<T>(data: T, file: string, writers: Writers<T>): Bytes {
  const write = writers.get(extensionOf(file)) ?? writers.get('mtx')!
  async function* bytes() {
    yield* write(data)
  }
  return /\.gz$/i.test(file) ? through(bytes(), new CompressionStream('gzip')) : bytes()
}

/** The library for zip is large, and so is loaded on demand. */
async function* zipped(A: CsrMatrix): Bytes {
  yield* (await import('./binary/npz.ts')).npzBytes(A)
}

function* textBytes(lines: Iterable<string>): Chunks {
  const encoder = new TextEncoder()
  let text = ''
  for (const line of lines) {
    text += `${line}\n`
    if (text.length < CHUNK_LENGTH) continue
    yield encoder.encode(text)
    text = ''
  }
  yield encoder.encode(text)
}
