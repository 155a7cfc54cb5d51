import type { ErrorCode, FileError } from '../../../base/errors.ts'
import type { Sequence } from '../entry-list.ts'
import { fileError } from '../file-error.ts'
import type { Bytes } from '../streams.ts'
import { viewOf, type Scalar } from './scalars.ts'

/** Numbers decoded between two waits for the stream. */
const BATCH = 2 ** 14

/** A cursor over a binary stream. Where a method takes `what`, it names the data if the file ends inside it. */
export class ByteReader {
  /** The bytes consumed so far. */
  position = 0
  private readonly file: string
  private readonly chunks: AsyncIterator<Uint8Array>
  private chunk: Uint8Array = new Uint8Array(0)

  constructor(source: Bytes, file: string) {
    this.chunks = source[Symbol.asyncIterator]()
    this.file = file
  }

  /** A copy of the next `length` bytes, or of fewer where the stream ends. */
  async upTo(length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length)
    let filled = 0
    for (let piece; filled < length && (piece = await this.piece(length - filled)); filled += piece.length) {
      bytes.set(piece, filled)
    }
    return bytes.subarray(0, filled)
  }

  async exactly(length: number, what: string): Promise<Uint8Array> {
    const bytes = await this.upTo(length)
    if (bytes.length < length) throw this.cutShort(what)
    return bytes
  }

  /** The bytes from here to the position `end`. */
  async *until(end: number, what: string): Bytes {
    while (this.position < end) {
      const piece = await this.piece(end - this.position)
      if (!piece) throw this.cutShort(what)
      yield piece
    }
  }

  /** Moves to the position `end`, or to the end of the stream, where any checksum is verified. False if that came first. */
  async skipTo(end = Infinity): Promise<boolean> {
    while (this.position < end) if (!(await this.piece(end - this.position))) return false
    return true
  }

  /** The next `count` numbers, consumed when they are read. */
  numbers(scalar: Scalar, count: number, what: string): Sequence {
    const read: Sequence['read'] = async (visit) => {
      for (let start = 0; start < count; start += BATCH) {
        const length = Math.min(BATCH, count - start)
        const view = viewOf(await this.exactly(length * scalar.bytes, what))
        for (let k = 0; k < length; k++) visit(scalar.get(view, k * scalar.bytes), start + k)
      }
    }
    return { count, read }
  }

  error(code: ErrorCode, problem: string): FileError {
    return fileError(code, { file: this.file }, problem)
  }

  cutShort(what: string): FileError {
    return this.error(
      'MALFORMED_FILE',
      `the file ends after ${this.position} bytes, inside ${what}. Is it cut short?`,
    )
  }

  private async piece(most: number): Promise<Uint8Array | undefined> {
    while (this.chunk.length === 0) {
      const { done, value } = await this.chunks.next()
      if (done) return undefined
      this.chunk = value
    }
    const piece = this.chunk.subarray(0, most)
    this.chunk = this.chunk.subarray(piece.length)
    this.position += piece.length
    return piece
  }
}
