import { describe } from '../../../base/describe.ts'
import type { Sequence } from '../entry-list.ts'
import { complexError, requireClaim } from '../file-error.ts'
import { readDense, readParts } from '../layouts.ts'
import type { Content, Entries, Request } from '../reading.ts'
import type { Bytes, Chunks } from '../streams.ts'
import { unfold } from '../symmetry.ts'
import { ByteReader } from './byte-reader.ts'
import { numberBytes, scalarOf, viewOf } from './scalars.ts'

/** A NumPy array whose header has been read. Its reader stands at the first element. */
export interface NpyArray {
  readonly reader: ByteReader
  readonly type: string
  readonly shape: readonly number[]
  /** Whether the first index varies fastest. */
  readonly byColumn: boolean
}

const MAGIC = '\x93NUMPY'
const ALIGNMENT = 64
const MAX_HEADER_BYTES = 2 ** 16

export function isNpy(head: string): boolean {
  return head.startsWith(MAGIC)
}

/** The vector or dense matrix in a .npy file. */
export async function readNpy(source: Bytes, request: Request): Promise<Content> {
  const array = await openNpy(source, request.file)
  return { matrix: unfold(array.reader, request, await readArray(array, request)) }
}

/** The entries of an array whose header has been read. A vector is a column. */
export async function readArray(array: NpyArray, request: Request): Promise<Entries> {
  const { reader, shape, byColumn } = array
  if (shape.length > 2) {
    throw reader.error(
      'UNSUPPORTED_FORMAT',
      `the array has ${shape.length} dimensions, but may have at most two.`,
    )
  }
  const [rows = 1, cols = 1] = shape
  return readValues(array, (values) => {
    requireClaim(reader, rows, cols, values.count)
    return readDense(values, { rows, cols, byColumn }, request)
  })
}

/** The entries that `read` makes of the elements of an array, or of each of their parts if they are complex. */
export function readValues(array: NpyArray, read: (values: Sequence) => Promise<Entries>): Promise<Entries> {
  const [, order, bytes] = /^(.)c(8|16)$/.exec(array.type) ?? []
  const parts = bytes
    ? { ...array, type: `${order}f${Number(bytes) / 2}`, shape: [...array.shape, 2] }
    : array
  return readParts(elementsOf(parts), parts !== array, read)
}

/** Reads a header of version 1, 2 or 3. */
export async function openNpy(source: Bytes, file: string): Promise<NpyArray> {
  const reader = new ByteReader(source, file)
  const malformed = () => reader.error('MALFORMED_FILE', 'the NumPy header is damaged.')
  const start = await reader.exactly(MAGIC.length + 2, 'the header')
  if (!isNpy(String.fromCharCode(...start))) throw malformed()
  const isShort = start[MAGIC.length] === 1
  const field = viewOf(await reader.exactly(isShort ? 2 : 4, 'the header'))
  const length = isShort ? field.getUint16(0, true) : field.getUint32(0, true)
  if (length > MAX_HEADER_BYTES) throw malformed()

  const header = new TextDecoder().decode(await reader.exactly(length, 'the header'))
  // The type of a record array is a list.
  const type = /['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)/.exec(header)
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header)
  const sides = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header)
  if (!type || !order || !sides) throw malformed()
  const shape = (sides[1].match(/\d+/g) ?? []).map(Number)
  return { reader, type: type[1] ?? 'record', shape, byColumn: order[1] === 'True' }
}

/** The elements of a real array, in the order stored. They must be all that is left of the stream. */
export function elementsOf({ reader, type, shape }: NpyArray): Sequence {
  if (/^.c\d/.test(type)) throw complexError(reader)
  const scalar = scalarOf(type)
  if (!scalar) {
    const problem = `the array has the type ${describe(type)}. Save it as float64, float32, integers or booleans.`
    throw reader.error('UNSUPPORTED_FORMAT', problem)
  }
  const count = shape.reduce((product, side) => product * side, 1)
  async function read(visit: Parameters<Sequence['read']>[0]) {
    await reader.numbers(scalar!, count, 'the array').read(visit)
    if ((await reader.upTo(1)).length === 0) return
    throw reader.error('MALFORMED_FILE', `more data follows the ${count} elements that the header declares.`)
  }
  return { count, read }
}

/** A header of version 1. An array of two dimensions is stored by columns. */
export function npyHeader(type: string, ...shape: number[]): Uint8Array {
  const fields = `{'descr': '${type}', 'fortran_order': ${shape.length > 1 ? 'True' : 'False'}, 'shape': (${shape.map((side) => `${side},`).join(' ')}), }`
  const before = MAGIC.length + 4
  const size = ALIGNMENT * Math.ceil((before + fields.length + 1) / ALIGNMENT) - before
  const header = `${MAGIC}${String.fromCharCode(1, 0, size, 0)}${fields.padEnd(size - 1)}\n`
  return Uint8Array.from(header, (character) => character.charCodeAt(0))
}

/** The bytes of a .npy file that holds x. */
export function* npyVectorBytes(x: ArrayLike<number>, type: '<f8' | '<i4' = '<f8'): Chunks {
  yield npyHeader(type, x.length)
  yield* numberBytes(x, type)
}

/** The same for a vector of pairs. */
export function* npyComplexVectorBytes(pairs: ArrayLike<number>): Chunks {
  yield npyHeader('<c16', pairs.length / 2)
  yield* numberBytes(pairs, '<f8')
}
