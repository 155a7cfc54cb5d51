/* Tar archives, through modern-tar. */
import { createTarDecoder, type ParsedTarEntry } from 'modern-tar'
import { describe } from '../../../base/describe.ts'
import { SparseloomError } from '../../../base/errors.ts'
import { MAX_ARCHIVE_BYTES } from '../../../base/limits.ts'
import { corruptError, fileError } from '../file-error.ts'
import { type Bytes, through } from '../streams.ts'

/** The regular files of a ustar, GNU or pax archive. Each one's bytes last until the next is asked for. */
export async function* tarMembers(
  source: Bytes,
  file: string,
): AsyncGenerator<{ name: string; bytes: Bytes }> {
  const explained = (error: unknown): never => {
    throw error instanceof SparseloomError ? error : corruptError(file, 'tar', error)
  }
  async function* bytesOf(body: ReadableStreamDefaultReader<Uint8Array>): Bytes {
    for (let read; !(read = await body.read().catch(explained)).done;) yield read.value
  }

  try {
    for await (const { header, body } of through<ParsedTarEntry>(
      source,
      createTarDecoder({ strict: true }),
    )) {
      const { name, size, type } = header
      if (size > MAX_ARCHIVE_BYTES) {
        const problem = `${describe(name)} claims ${size} bytes, and the limit is ${MAX_ARCHIVE_BYTES}.`
        throw fileError('TOO_LARGE', { file }, problem)
      }
      const reader = body.getReader()
      if (type === 'file') yield { name, bytes: bytesOf(reader) }
      await reader.cancel()
    }
  } catch (error) {
    explained(error)
  }
}
