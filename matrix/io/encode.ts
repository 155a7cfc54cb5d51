import type { CsrMatrix } from '../csr.ts'
import { npyVectorBytes } from './binary/npy.ts'
import { petscMatrixBytes, petscVectorBytes } from './binary/petsc.ts'
import { through, type Bytes, type Chunks } from './streams.ts'
import { columnLines } from './text/column.ts'
import { marketMatrixLines, marketVectorLines } from './text/market.ts'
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
  ['mtx', (x) => textBytes(marketVectorLines(x))],
  ['csv', (x) => textBytes(columnLines(x))],
  ['tsv', (x) => textBytes(columnLines(x))],
  ['txt', (x) => textBytes(columnLines(x))],
  ['npy', npyVectorBytes],
  ['petsc', petscVectorBytes],
])

/** The bytes of A in the format that the file's name asks for, gzipped if that ends in .gz. */
export function encodeMatrix(A: CsrMatrix, file: string): Bytes {
  return encode(A, file, matrixWriters)
}

/** The bytes of x, as `encodeMatrix` chooses them. */
export function encodeVector(x: ArrayLike<number>, file: string): Bytes {
  return encode(x, file, vectorWriters)
}

function encode<T>(data: T, file: string, writers: Writers<T>): Bytes {
  const extension = /\.(\w+)(\.gz)?$/.exec(file.toLowerCase())?.[1] ?? ''
  const write = writers.get(extension) ?? writers.get('mtx')!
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
