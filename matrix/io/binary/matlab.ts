/*
 * MATLAB's .mat files of versions 5 to 7 (MathWorks, "MAT-File Format", Level 5). A file is a list of elements, each
 * a type, a length and data. An array is an element made of elements, and version 7 deflates each variable.
 */
import type { FileError } from '../../../base/errors.ts'
import { indexInflationProblem } from '../../../base/limits.ts'
import { inflate } from '../decode.ts'
import { collect, type Sequence } from '../entry-list.ts'
import { requireClaim } from '../file-error.ts'
import { owners, readDense, readIndices, readPointers } from '../layouts.ts'
import type { Content, Entries, Request } from '../reading.ts'
import type { Bytes } from '../streams.ts'
import { chooseVariable, isWanted, readAhead, type Variable } from '../variables.ts'
import { ByteReader } from './byte-reader.ts'
import { scalarOf, viewOf } from './scalars.ts'

const HEADER_BYTES = 128
const ALIGNMENT = 8

/** Types of element. Those that hold numbers are given as NumPy names them. */
const [UINT8, INT32, DOUBLE, ARRAY, COMPRESSED] = [2, 5, 9, 14, 15]
// prettier-ignore
const NUMBER_TYPES: Readonly<Record<number, string>> = {
  1: 'i1', 2: 'u1', 3: 'i2', 4: 'u2', 5: 'i4', 6: 'u4', 7: 'f4', 9: 'f8', 12: 'i8', 13: 'u8',
}

/** Classes of array. Those after SPARSE, up to LAST_NUMERIC, are full arrays of numbers. */
const [CELL, STRUCT, SPARSE, LAST_NUMERIC] = [1, 2, 5, 15]
const [IS_LOGICAL, IS_COMPLEX] = [0x200, 0x800]

/** Bounds on what describes an array, and on structs within structs. */
const MAX_DESCRIPTION_BYTES = 2 ** 20
const MAX_DEPTH = 16

interface Element {
  readonly type: number
  readonly bytes: number
  /** Where the next element starts. */
  readonly end: number
}

/** The matrix or vector that the request means, among the variables of a file. */
export async function readMatlab(source: Bytes, request: Request): Promise<Content> {
  const { file } = request
  const reader = new ByteReader(source, file)
  const header = await reader.exactly(HEADER_BYTES, 'the header')
  const order = String.fromCharCode(...header.subarray(-2)) === 'MI' ? '>' : '<'
  const variables: Variable[] = []
  for (let tag; (tag = await reader.upTo(8)).length > 0;) {
    if (tag.length < 8) throw reader.cutShort('the tag of a variable')
    const [type, bytes] = [0, 4].map((at) => viewOf(tag).getUint32(at, order === '<'))
    const data = reader.until(reader.position + bytes, 'a variable')
    const content = new ByteReader(type === COMPRESSED ? inflate(data, file, 'MATLAB') : data, file)
    const parser = new ArrayParser(content, order, request, bytes)
    const array = type === COMPRESSED ? await parser.element() : { type, end: bytes }
    if (array.type !== ARRAY) throw parser.damaged()
    for await (const variable of parser.variables(array.end)) variables.push(variable)
    // Reading to the end verifies the checksum.
    await content.skipTo()
  }
  return chooseVariable(variables, request)
}

/** Reads one variable of a file. */
class ArrayParser {
  private readonly reader: ByteReader
  private readonly order: '<' | '>'
  private readonly request: Request
  /** What the variable takes in the file. */
  private readonly packedBytes: number

  constructor(reader: ByteReader, order: '<' | '>', request: Request, packedBytes: number) {
    this.reader = reader
    this.order = order
    this.request = request
    this.packedBytes = packedBytes
  }

  /**
   * The array whose tag has been read and which ends at `end`, or if that is a struct its fields. `path` names an
   * array that is a field.
   */
  async *variables(end: number, path?: string, depth = 0): AsyncGenerator<Variable> {
    const [flags] = await this.description()
    const kind = flags & 0xff
    if (kind !== CELL && kind !== STRUCT && (kind < SPARSE || kind > LAST_NUMERIC)) return
    const [rows, cols, ...further] = await this.description()
    const ownName = textOf(await this.description())
    const name = path ?? ownName
    // The array without a name is MATLAB's own store for objects.
    if (name === '') return
    if (kind === CELL) return yield { name, kind: 'a cell array' }
    if (further.some((side) => side !== 1))
      return yield { name, kind: `an array of ${2 + further.length} dimensions` }
    if (kind === STRUCT) {
      if (rows * cols !== 1) yield { name, kind: 'an array of structs' }
      else if (depth < MAX_DEPTH) yield* this.fields(name, depth)
      return
    }
    if (!isWanted(name, this.request)) return yield { name, rows, cols }
    yield { name, rows, cols, read: await readAhead(this.entries(rows, cols, flags, end)) }
  }

  /** Reads a tag. One of up to four bytes of data has its type and length in one word. */
  async element(): Promise<Element> {
    const start = this.reader.position
    const word = async () => viewOf(await this.reader.exactly(4, 'a tag')).getUint32(0, this.order === '<')
    const first = await word()
    if (first > 0xffff) return { type: first & 0xffff, bytes: first >>> 16, end: start + ALIGNMENT }
    const bytes = await word()
    return { type: first, bytes, end: start + ALIGNMENT * (1 + Math.ceil(bytes / ALIGNMENT)) }
  }

  damaged(): FileError {
    return this.reader.error('MALFORMED_FILE', 'a variable is damaged. Download or save the file again.')
  }

  private async *fields(struct: string, depth: number): AsyncGenerator<Variable> {
    const [width] = await this.description()
    const names = await this.description()
    for (let start = 0; start < names.length; start += width) {
      const { type, bytes, end } = await this.element()
      if (type !== ARRAY || !(width > 0)) throw this.damaged()
      if (bytes > 0)
        yield* this.variables(end, `${struct}.${textOf(names.subarray(start, start + width))}`, depth + 1)
      await this.reader.skipTo(end)
    }
  }

  private async entries(rows: number, cols: number, flags: number, end: number): Promise<Entries> {
    const first = await this.element()
    // Octave gives a sparse logical array the class of a full one. Only that more follows its indices shows it.
    const isSparseLogical = flags & IS_LOGICAL && first.type === INT32 && first.end < end
    if ((flags & 0xff) === SPARSE || isSparseLogical) return this.sparse(rows, cols, flags, first)
    requireClaim(this.reader, rows, cols, rows * cols)
    const wants = Math.min(rows, cols) === 1 ? this.request.wants : 'matrix'
    return this.parts(flags, first, rows * cols, (values) =>
      readDense(values, { rows, cols, byColumn: true }, { ...this.request, wants }),
    )
  }

  /** The real parts are the element `first`, and any imaginary parts the next. */
  private async parts(
    flags: number,
    first: Element,
    count: number,
    read: (values: Sequence) => Promise<Entries>,
  ): Promise<Entries> {
    const real = await read(this.numbers(first, count))
    if (!(flags & IS_COMPLEX)) return real
    return { ...real, imaginary: await read(this.numbers(await this.element(), count)) }
  }

  /** Compressed columns. The indices may be followed by unused room, so the last pointer gives their number. */
  private async sparse(rows: number, cols: number, flags: number, rowIndices: Element): Promise<Entries> {
    const { reader } = this
    const stored = this.numbers(rowIndices)
    requireClaim(reader, rows, cols, stored.count)
    const problem = indexInflationProblem(this.packedBytes, stored.count)
    if (problem) throw reader.error('TOO_LARGE', `the data ${problem}. If you trust it, save it with -v6.`)
    const indices = await collect(stored, Int32Array)
    const pointers = await collect(this.numbers(await this.element(), cols + 1), Int32Array)
    const count = pointers[cols]
    if (!(count >= 0 && count <= indices.length)) throw this.damaged()
    const colIdx = owners(await readPointers(reader, sequenceOf(pointers), 0, count))
    const rowIdx = await readIndices(reader, sequenceOf(indices.subarray(0, count)), 'a row index', 0, rows)
    const data = await this.element()
    if (flags & IS_LOGICAL) {
      // MATLAB tags the bytes of a logical array as doubles.
      const isBytes = data.type === DOUBLE && (data.bytes < 8 * count || data.bytes === indices.length)
      const truths = this.numbers(isBytes ? { ...data, type: UINT8 } : data, count)
      const values = await collect(truths, Float64Array, (truth) => Number(truth !== 0))
      return { rows, cols, rowIdx, colIdx, values }
    }
    // Assembly consumes the indices, so each part of a complex matrix has its own.
    const own = (array: Int32Array): Int32Array => (flags & IS_COMPLEX ? array.slice() : array)
    return this.parts(flags, data, count, async (values) => {
      return {
        rows,
        cols,
        rowIdx: own(rowIdx),
        colIdx: own(colIdx),
        values: await collect(values, Float64Array),
      }
    })
  }

  /** The numbers of an element, or the first `count`. Whole numbers may have a smaller type than their array. */
  private numbers({ type, bytes, end }: Element, count?: number): Sequence {
    const scalar = scalarOf(`${this.order}${NUMBER_TYPES[type]}`)
    if (!scalar || bytes % scalar.bytes !== 0 || (count ?? 0) * scalar.bytes > bytes) throw this.damaged()
    const numbers = this.reader.numbers(scalar, count ?? bytes / scalar.bytes, 'an array')
    const read: Sequence['read'] = async (visit) => {
      await numbers.read(visit)
      await this.reader.skipTo(end)
    }
    return { count: numbers.count, read }
  }

  /** The next element, which is a short one: flags, dimensions or names. */
  private async description(): Promise<Float64Array> {
    const element = await this.element()
    if (element.bytes > MAX_DESCRIPTION_BYTES) throw this.damaged()
    return collect(this.numbers(element), Float64Array)
  }
}

function textOf(codes: Float64Array): string {
  return new TextDecoder().decode(Uint8Array.from(codes)).split('\0', 1)[0]
}

function sequenceOf(array: Int32Array): Sequence {
  return { count: array.length, read: async (visit) => array.forEach(visit) }
}
