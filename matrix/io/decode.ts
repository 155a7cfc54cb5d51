import { SparseloomError } from '../../base/errors.ts'
import { inflationProblem } from '../../base/limits.ts'
import { corruptError, fileError } from './file-error.ts'
import { gunzip } from './gunzip.ts'
import { inPieces, peek, through, type Bytes, type Peeked } from './streams.ts'

const GZIP_MAGIC = [0x1f, 0x8b]
const UTF8_MARK = [0xef, 0xbb, 0xbf]

/**
 * A file's content, with gzip undone and text made ASCII-compatible, each detected from the bytes.
 * The expansion of gzip is limited for as long as `isLimited` says so.
 */
export async function decode(source: Bytes, file: string, isLimited: () => boolean): Promise<Peeked> {
  let content = await peek(source)
  if (startsWith(content.head, GZIP_MAGIC)) content = await peek(boundedGunzip(content, file, isLimited))
  const encoding = markedEncoding(content.head)
  return encoding ? peek(toUtf8(content, encoding)) : content
}

async function* boundedGunzip(source: Bytes, file: string, isLimited: () => boolean): Bytes {
  let packed = 0
  let unpacked = 0
  async function* counted() {
    for await (const piece of inPieces(source)) {
      packed += piece.length
      yield piece
    }
  }
  for await (const chunk of inflate(counted(), file, 'gzip')) {
    unpacked += chunk.length
    const problem = isLimited() && inflationProblem(packed, unpacked)
    if (problem)
      throw fileError('TOO_LARGE', { file }, `the gzip data ${problem}. If you trust it, unpack it first.`)
    yield chunk
  }
}

/** The content of a gzip file, or of a variable of MATLAB's, which is a zlib stream. */
export async function* inflate(source: Bytes, file: string, container: 'gzip' | 'MATLAB'): Bytes {
  try {
    yield* container === 'gzip' ? gunzip(source) : through(source, new DecompressionStream('deflate'))
  } catch (error) {
    throw error instanceof SparseloomError ? error : corruptError(file, container, error)
  }
}

/** The encoding shown by a byte-order mark, or by the zero bytes of ASCII text in UTF-16. */
function markedEncoding(head: Uint8Array): string | undefined {
  const [a, b, c, d] = head
  if (startsWith(head, UTF8_MARK)) return 'utf-8'
  if (startsWith(head, [0xff, 0xfe]) || (a > 0 && b === 0 && c > 0 && d === 0)) return 'utf-16le'
  if (startsWith(head, [0xfe, 0xff]) || (a === 0 && b > 0 && c === 0 && d > 0)) return 'utf-16be'
  return undefined
}

async function* toUtf8(source: Bytes, encoding: string): Bytes {
  const decoder = new TextDecoder(encoding)
  const encoder = new TextEncoder()
  for await (const chunk of source) yield encoder.encode(decoder.decode(chunk, { stream: true }))
  yield encoder.encode(decoder.decode())
}

function startsWith(head: Uint8Array, prefix: readonly number[]): boolean {
  return prefix.every((byte, i) => head[i] === byte)
}
