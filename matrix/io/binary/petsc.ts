import { accumulate } from '../../../base/buckets.ts'
import type { CsrMatrix } from '../../csr.ts'
import { collect } from '../entry-list.ts'
import { checkedIndex, complexError, requireClaim } from '../file-error.ts'
import { owners, readDense, readIndices } from '../layouts.ts'
import type { Content, Entries, Request } from '../reading.ts'
import type { Bytes, Chunks } from '../streams.ts'
import { unfold } from '../symmetry.ts'
import { ByteReader } from './byte-reader.ts'
import { storedTriangle } from './petsc-symmetric.ts'
import { numberBytes, scalarOf, viewOf, type Scalar } from './scalars.ts'

/** Each object begins with the id of its class. */
const MAT = 1211216
const VEC = 1211214
const [FIRST_CLASS, LAST_CLASS] = [1211211, 1211230]

/** In place of the number of entries: all values follow, row by row. */
const DENSE = -1

const REAL = scalarOf('>f8')!

/** Whether a file begins with MAT or VEC as a big-endian integer of 32 or 64 bits. */
export function isPetsc(head: string): boolean {
  return [MAT, VEC].some((id) => {
    const mark = String.fromCharCode(0, id >> 16, (id >> 8) & 0xff, id & 0xff)
    return head.startsWith(mark) || head.startsWith(`\0\0\0\0${mark}`)
  })
}

/** The first object in a PETSc binary file and, after a matrix, a vector that follows it. */
export async function readPetsc(source: Bytes, request: Request): Promise<Content> {
  const reader = new ByteReader(source, request.file)
  const word = async () => viewOf(await reader.exactly(4, 'the header')).getInt32(0)
  const first = await word()
  const integer = scalarOf(first === 0 ? '>i8' : '>i4')!
  const isMatrix = (first || (await word())) === MAT

  const { entries, next } = await readObject(reader, integer, isMatrix, request)
  const rhs =
    isMatrix && next === VEC ? (await readObject(reader, integer, false, request)).entries : undefined
  await reader.skipTo()
  return { matrix: unfold(reader, request, isMatrix ? await storedTriangle(entries, request) : entries), rhs }
}

/** The bytes of A as `MatView` writes them with 32-bit indices. */
export function* petscMatrixBytes({ rows, cols, rowPtr, colIdx, values }: CsrMatrix): Chunks {
  const lengths = rowPtr.subarray(1).map((end, row) => end - rowPtr[row])
  for (const integers of [[MAT, rows, cols, values.length], lengths, colIdx])
    yield* numberBytes(integers, '>i4')
  yield* numberBytes(values, '>f8')
}

/** The bytes of x as `VecView` writes them with 32-bit indices. */
export function* petscVectorBytes(x: ArrayLike<number>): Chunks {
  yield* numberBytes([VEC, x.length], '>i4')
  yield* numberBytes(x, '>f8')
}

/** A matrix or vector whose class id has been read, and the class of the object after it. */
async function readObject(reader: ByteReader, integer: Scalar, isMatrix: boolean, request: Request) {
  const header = await collect(reader.numbers(integer, isMatrix ? 3 : 1, 'the header'), Float64Array)
  const [rows, cols = 1, stored = DENSE] = header
  const count = stored === DENSE ? rows * cols : stored
  requireClaim(reader, rows, cols, count)
  const values = reader.numbers(REAL, count, 'the values, which must be in double precision')
  let entries: Entries
  if (stored === DENSE) entries = await readDense(values, { rows, cols }, request)
  else {
    const rowPtr = await readRowPointers(reader, integer, rows, count)
    const colIdx = await readIndices(
      reader,
      reader.numbers(integer, count, 'the column indices'),
      'a column index',
      0,
      cols,
    )
    entries = { rows, cols, rowIdx: owners(rowPtr), colIdx, values: await collect(values, Float64Array) }
  }
  return { entries, next: await nextClass(reader, integer, count) }
}

async function readRowPointers(reader: ByteReader, integer: Scalar, rows: number, count: number) {
  let total = 0
  const lengths = await collect(reader.numbers(integer, rows, 'the row lengths'), Int32Array, (length) => {
    total += length
    return checkedIndex(reader, 'the length of a row', length, 0, count + 1)
  })
  if (total !== count) {
    throw reader.error('MALFORMED_FILE', `the rows hold ${total} entries, but the header declares ${count}.`)
  }
  const rowPtr = new Int32Array(rows + 1)
  rowPtr.set(lengths, 1)
  return accumulate(rowPtr)
}

/** The class after `count` values, or 0 at the end. Complex values are unmarked, and show only by taking twice the room. */
async function nextClass(reader: ByteReader, integer: Scalar, count: number): Promise<number> {
  async function classHere() {
    const bytes = await reader.upTo(integer.bytes)
    if (bytes.length === 0) return 0
    const id = bytes.length === integer.bytes ? integer.get(viewOf(bytes), 0) : NaN
    return id >= FIRST_CLASS && id <= LAST_CLASS ? id : undefined
  }
  const end = reader.position
  const id = await classHere()
  if (id !== undefined) return id
  const isComplex =
    count > 0 && (await reader.skipTo(end + REAL.bytes * count)) && (await classHere()) !== undefined
  if (isComplex) throw complexError(reader)
  throw reader.error(
    'MALFORMED_FILE',
    `the data at byte ${end} is not a PETSc object. Are the values in double precision?`,
  )
}
