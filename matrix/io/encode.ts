import { isComplex } from '../complex.ts'
import type { CsrMatrix } from '../csr.ts'
import { npyComplexVectorBytes, npyHeader, npyVectorBytes } from './binary/npy.ts'
import { petscMatrixBytes, petscVectorBytes } from './binary/petsc.ts'
import { numberBytes } from './binary/scalars.ts'
import { formatFor, type FormatOf, type Written } from './extensions.ts'
import { through, type Bytes, type Chunks } from './streams.ts'
import { columnLines } from './text/column.ts'
import { marketArrayLines, marketMatrixLines } from './text/market.ts'
import { digitsOf } from './text/numbers.ts'
import { tripletLines } from './text/triplets.ts'

/** Characters gathered for each write: fewer calls against a longer string. */
const CHUNK_LENGTH = 2 ** 16

type Writers<What extends Written> = Record<FormatOf<What>, () => Chunks | Bytes>

/** The library for zip is large, and so is loaded on demand. */
const npz = () => import('./binary/npz.ts')

/** The bytes of A in the format that the file's name asks for, gzipped if that ends in .gz. */
export function encodeMatrix(A: CsrMatrix, file: string): Bytes {
  return encode(file, 'matrix', isComplex(A), {
    mtx: () => textBytes(marketMatrixLines(A)),
    csv: () => textBytes(tripletLines(A, ',')),
    tsv: () => textBytes(tripletLines(A, '\t')),
    txt: () => textBytes(tripletLines(A, ' ')),
    petsc: () => petscMatrixBytes(A),
    async *npz() {
      yield* (await npz()).npzBytes(A)
    },
  })
}

/** The bytes of x, as `encodeMatrix` chooses them. */
export function encodeVector(x: ArrayLike<number>, file: string, holdsPairs = false): Bytes {
  const npy = () => (holdsPairs ? npyComplexVectorBytes(x) : npyVectorBytes(x))
  const column = () => textBytes(columnLines(x))
  return encode(file, 'vector', holdsPairs, {
    mtx: () => textBytes(marketArrayLines([x], holdsPairs)),
    csv: column,
    tsv: column,
    txt: column,
    petsc: () => petscVectorBytes(x),
    npy,
    npz: () => zipped(npy),
  })
}

/** The bytes of a dense matrix with these columns. */
export function encodeColumns(columns: readonly Float64Array[], file: string, holdsPairs: boolean): Bytes {
  const rows = (columns[0]?.length ?? 0) / (holdsPairs ? 2 : 1)
  function* npy(): Chunks {
    yield npyHeader(holdsPairs ? '<c16' : '<f8', rows, columns.length)
    for (const column of columns) yield* numberBytes(column, '<f8')
  }
  function* table(delimiter: string): Iterable<string> {
    for (let row = 0; row < rows; row++) yield columns.map((column) => digitsOf(column[row])).join(delimiter)
  }
  return encode(file, 'set of vectors', holdsPairs, {
    mtx: () => textBytes(marketArrayLines(columns, holdsPairs)),
    csv: () => textBytes(table(',')),
    tsv: () => textBytes(table('\t')),
    txt: () => textBytes(table(' ')),
    npy,
    npz: () => zipped(npy),
  })
}

function encode<What extends Written>(
  file: string,
  what: What,
  holdsPairs: boolean,
  writers: Writers<What>,
): Bytes {
  const write = writers[formatFor(file, what, holdsPairs)]
  async function* bytes() {
    yield* write()
  }
  return /\.gz$/i.test(file) ? through(bytes(), new CompressionStream('gzip')) : bytes()
}

async function* zipped(npy: () => Chunks): Bytes {
  yield* (await npz()).npzArrayBytes(npy)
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
