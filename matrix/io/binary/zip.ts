import { describe } from '../../../base/describe.ts'
import { MAX_ARCHIVE_BYTES } from '../../../base/limits.ts'
import { inflate } from '../decode.ts'
import { fileError } from '../file-error.ts'
import type { Bytes, Chunks } from '../streams.ts'
import { ByteReader } from './byte-reader.ts'
import { viewOf } from './scalars.ts'
import { CENTRAL, crc32, DEFLATED, END, END64, LOCAL, LOCATOR64, OVERFLOW, STORED } from './zip-records.ts'

/** The whole archive, held in pages: its directory comes last, and a stream cannot go back. */
interface Archive {
  readonly file: string
  readonly pages: readonly Uint8Array[]
  readonly length: number
}

interface Member {
  readonly name: string
  readonly method: number
  readonly encrypted: boolean
  readonly crc: number
  readonly size: number
  readonly packedSize: number
  readonly offset: number
}

const PAGE_BYTES = 2 ** 18
const MAX_MEMBERS = 1024
const MAX_COMMENT_BYTES = 0xffff
const ZIP64_FIELD = 1
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0xff)

export function isZip(head: string): boolean {
  return head.startsWith('PK\x03\x04')
}

/** A zip archive whose directory has been read. */
export interface Zip {
  /** By name, functions that stream and verify the content of a member. */
  readonly members: ReadonlyMap<string, () => AsyncGenerator<Uint8Array>>
  readonly packedBytes: number
  readonly unpackedBytes: number
}

export async function openZip(source: Bytes, file: string): Promise<Zip> {
  const reader = new ByteReader(source, file)
  const requireRoom = (bytes: number) => {
    if (bytes <= MAX_ARCHIVE_BYTES) return
    throw reader.error(
      'TOO_LARGE',
      `the archive holds ${bytes} bytes, and the limit is ${MAX_ARCHIVE_BYTES}.`,
    )
  }
  const pages: Uint8Array[] = []
  do {
    pages.push(await reader.upTo(PAGE_BYTES))
    requireRoom(reader.position)
  } while (reader.position === pages.length * PAGE_BYTES)

  const archive = { file, pages, length: reader.position }
  const members = readDirectory(archive)
  const unpackedBytes = members.reduce((total, { size }) => total + size, 0)
  requireRoom(unpackedBytes)
  return {
    members: new Map(members.map((member) => [member.name, () => unpack(archive, member)])),
    packedBytes: archive.length,
    unpackedBytes,
  }
}

function readDirectory(archive: Archive): Member[] {
  const { count, start } = locateDirectory(archive)
  if (count > MAX_MEMBERS) {
    const problem = `the archive has ${count} members, and the limit is ${MAX_MEMBERS}.`
    throw fileError('TOO_LARGE', { file: archive.file }, problem)
  }
  let at = start
  return Array.from({ length: count }, () => {
    const entry = record(archive, at, CENTRAL)
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((field) => entry.getUint16(field, true))
    const name = new TextDecoder().decode(copy(archive, at + CENTRAL.bytes, nameLength))
    const wide = zip64Values(viewOf(copy(archive, at + CENTRAL.bytes + nameLength, extraLength)))
    const [size, packedSize, offset] = [24, 20, 42]
      .map((field) => entry.getUint32(field, true))
      .map((value) => (value === OVERFLOW ? (wide.shift() ?? value) : value))
    at += CENTRAL.bytes + nameLength + extraLength + commentLength
    const encrypted = (entry.getUint16(8, true) & 1) === 1
    const [method, crc] = [entry.getUint16(10, true), entry.getUint32(16, true)]
    return { name, method, encrypted, crc, size, packedSize, offset }
  })
}

function locateDirectory(archive: Archive): { count: number; start: number } {
  const from = Math.max(0, archive.length - LOCATOR64.bytes - END.bytes - MAX_COMMENT_BYTES)
  const tail = viewOf(copy(archive, from, archive.length - from))
  let end = tail.byteLength - END.bytes
  while (end >= 0 && tail.getUint32(end, true) !== END.signature) end--
  if (end < 0) throw damaged(archive)
  const locator = end - LOCATOR64.bytes
  if (locator < 0 || tail.getUint32(locator, true) !== LOCATOR64.signature) {
    return { count: tail.getUint16(end + 10, true), start: tail.getUint32(end + 16, true) }
  }
  const wide = record(archive, uint64(tail, locator + 8), END64)
  return { count: uint64(wide, 32), start: uint64(wide, 48) }
}

/** The values in the zip64 extra field: one for each 32-bit field that overflowed. */
function zip64Values(extra: DataView): number[] {
  for (let at = 0; at + 4 <= extra.byteLength; at += 4 + extra.getUint16(at + 2, true)) {
    if (extra.getUint16(at, true) !== ZIP64_FIELD) continue
    const length = Math.min(extra.getUint16(at + 2, true), extra.byteLength - at - 4) >> 3
    return Array.from({ length }, (_, k) => uint64(extra, at + 4 + 8 * k))
  }
  return []
}

async function* unpack(archive: Archive, member: Member): AsyncGenerator<Uint8Array> {
  const { name, method, encrypted, crc, size, packedSize, offset } = member
  if (encrypted || (method !== STORED && method !== DEFLATED)) {
    const problem = `${describe(name)} is ${encrypted ? 'encrypted' : 'neither stored nor deflated'}.`
    throw fileError('UNSUPPORTED_FORMAT', { file: archive.file }, problem)
  }
  const local = record(archive, offset, LOCAL)
  const start = offset + LOCAL.bytes + local.getUint16(26, true) + local.getUint16(28, true)
  const packed = range(archive, start, packedSize)

  // Framed as gzip, the data has its checksum verified by the platform, and needs no 'deflate-raw' (Node 20.12).
  async function* asGzip() {
    const trailer = new DataView(new ArrayBuffer(8))
    trailer.setUint32(0, crc, true)
    trailer.setUint32(4, size, true)
    yield* [GZIP_HEADER, ...packed, new Uint8Array(trailer.buffer)]
  }
  let seen = 0
  let storedCrc = 0
  for await (const chunk of method === STORED ? packed : inflate(asGzip(), archive.file, 'zip')) {
    if ((seen += chunk.length) > size) throw damaged(archive)
    if (method === STORED) storedCrc = crc32(chunk, storedCrc)
    yield chunk
  }
  if (seen < size || (method === STORED && storedCrc !== crc)) throw damaged(archive)
}

function record(archive: Archive, at: number, { signature, bytes }: typeof LOCAL): DataView {
  const view = viewOf(copy(archive, at, bytes))
  if (view.getUint32(0, true) !== signature) throw damaged(archive)
  return view
}

function* range(archive: Archive, start: number, length: number): Chunks {
  const end = start + length
  if (end > archive.length) throw damaged(archive)
  for (let page = Math.floor(start / PAGE_BYTES); page * PAGE_BYTES < end; page++) {
    yield archive.pages[page].subarray(Math.max(0, start - page * PAGE_BYTES), end - page * PAGE_BYTES)
  }
}

function copy(archive: Archive, start: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length)
  let filled = 0
  for (const piece of range(archive, start, length)) {
    bytes.set(piece, filled)
    filled += piece.length
  }
  return bytes
}

function uint64(view: DataView, at: number): number {
  return Number(view.getBigUint64(at, true))
}

function damaged({ file }: Archive) {
  return fileError(
    'MALFORMED_FILE',
    { file },
    'the zip data is corrupt or cut short. Download or save the file again.',
  )
}
