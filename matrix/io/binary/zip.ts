/* Zip archives, through zip.js, which streams each member and verifies its checksum. */
import { BlobReader, type FileEntry, ZipReader, ZipWriter } from '@zip.js/zip.js/lib/zip-core-custom.js'
import { describe } from '../../../base/describe.ts'
import { MAX_ARCHIVE_BYTES } from '../../../base/limits.ts'
import { corruptError, fileError } from '../file-error.ts'
import { type Bytes, type Chunks, writtenBy } from '../streams.ts'

const MAX_MEMBERS = 1024
const [STORED, DEFLATED] = [0, 8]

/** The earliest date that zip can hold, so that equal content gives equal archives. */
const DATE = new Date(1980, 0, 1)

export interface ZipMember {
  readonly packedBytes: number
  /** Its content, whose checksum is verified at the end. */
  open(): AsyncGenerator<Uint8Array>
}

/** The members of an archive by name. It is held whole, because its directory comes last. */
export async function openZip(source: Bytes, file: string): Promise<ReadonlyMap<string, ZipMember>> {
  const tooLarge = (count: string, limit: number) =>
    fileError('TOO_LARGE', { file }, `the archive holds ${count}, and the limit is ${limit}.`)
  const parts: Blob[] = []
  let packedBytes = 0
  for await (const chunk of source) {
    packedBytes += chunk.length
    if (packedBytes > MAX_ARCHIVE_BYTES) throw tooLarge(`${packedBytes} bytes`, MAX_ARCHIVE_BYTES)
    parts.push(new Blob([chunk as BlobPart]))
  }

  const reader = new ZipReader(new BlobReader(new Blob(parts)), { useWebWorkers: false, checkCrc32: true })
  const entries = reader.getEntriesGenerator()
  const next = () => entries.next().catch((cause) => Promise.reject(corruptError(file, 'zip', cause)))
  const members = new Map<string, ZipMember>()
  let [count, unpackedBytes] = [0, 0]
  for (let step = await next(); !step.done; step = await next()) {
    const entry = step.value
    unpackedBytes += entry.uncompressedSize
    if (++count > MAX_MEMBERS) throw tooLarge(`${count} members or more`, MAX_MEMBERS)
    if (unpackedBytes > MAX_ARCHIVE_BYTES) throw tooLarge(`${unpackedBytes} bytes`, MAX_ARCHIVE_BYTES)
    if (entry.directory) continue
    const packed = Math.min(entry.compressedSize, packedBytes)
    members.set(entry.filename, { packedBytes: packed, open: () => unpack(entry, file) })
  }
  return members
}

async function* unpack(entry: FileEntry, file: string): AsyncGenerator<Uint8Array> {
  const { filename, encrypted, compressionMethod } = entry
  if (encrypted || (compressionMethod !== STORED && compressionMethod !== DEFLATED)) {
    const problem = `${describe(filename)} is ${encrypted ? 'encrypted' : 'neither stored nor deflated'}.`
    throw fileError('UNSUPPORTED_FORMAT', { file }, problem)
  }
  try {
    yield* writtenBy((sink) => entry.getData(sink, { preventClose: true }))
  } catch (cause) {
    throw corruptError(file, 'zip', cause)
  }
}

/** A zip archive of stored members. */
export function zipBytes(members: Readonly<Record<string, () => Chunks>>): Bytes {
  return writtenBy(async (sink) => {
    const options = { level: 0, useWebWorkers: false, lastModDate: DATE, extendedTimestamp: false }
    const writer = new ZipWriter(sink, { ...options, preventClose: true })
    for (const [name, content] of Object.entries(members)) await writer.add(name, streamOf(content()))
    await writer.close()
  })
}

function streamOf(chunks: Chunks): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.iterator]()
  return new ReadableStream({
    pull(controller) {
      const { done, value } = iterator.next()
      if (done) controller.close()
      else controller.enqueue(value)
    },
  })
}
