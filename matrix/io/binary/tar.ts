import { describe } from '../../../base/describe.ts'
import { MAX_ARCHIVE_BYTES } from '../../../base/limits.ts'
import type { Bytes } from '../streams.ts'
import { ByteReader } from './byte-reader.ts'

const BLOCK_BYTES = 512
const MAX_EXTENSION_BYTES = 2 ** 16

/** Where each field of a ustar header starts and ends. */
const FIELDS = {
  name: [0, 100],
  size: [124, 136],
  checksum: [148, 156],
  type: [156, 157],
  magic: [257, 263],
  prefix: [345, 500],
} as const

export function isTar(head: string): boolean {
  return head.startsWith('ustar', FIELDS.magic[0]) && head.includes('\0')
}

/** The regular files of a ustar, GNU or pax archive. Each one's bytes last until the next is asked for. */
export async function* tarMembers(
  source: Bytes,
  file: string,
): AsyncGenerator<{ name: string; bytes: Bytes }> {
  const reader = new ByteReader(source, file)
  let extension: Partial<Record<string, string>> = {}
  for (;;) {
    const header = await reader.exactly(BLOCK_BYTES, 'the tar archive')
    if (header.every((byte) => byte === 0)) return void (await reader.skipTo())
    const text = (field: keyof typeof FIELDS) => stringOf(header.subarray(...FIELDS[field]))
    const size = extension.size ? Number(extension.size) : sizeOf(header.subarray(...FIELDS.size))
    if (parseInt(text('checksum'), 8) !== checksumOf(header) || !(size >= 0 && Number.isInteger(size))) {
      throw reader.error(
        'MALFORMED_FILE',
        `the tar header at byte ${reader.position - BLOCK_BYTES} is damaged.`,
      )
    }
    // GNU tar, whose magic ends in a blank, keeps other things in place of the prefix.
    const prefix = text('magic') === 'ustar' ? text('prefix') : ''
    const name = extension.path ?? (prefix ? `${prefix}/${text('name')}` : text('name'))
    const type = text('type')
    const isExtension = type === 'L' || type === 'x'
    const limit = isExtension ? MAX_EXTENSION_BYTES : MAX_ARCHIVE_BYTES
    if (size > limit)
      throw reader.error('TOO_LARGE', `${describe(name)} claims ${size} bytes, and the limit is ${limit}.`)

    const start = reader.position
    if (isExtension) {
      const body = stringOf(await reader.exactly(size, 'a tar header'))
      extension = type === 'L' ? { path: body } : paxFields(body)
    } else {
      extension = {}
      if (type === '0' || type === '') yield { name, bytes: reader.until(start + size, describe(name)) }
    }
    if (!(await reader.skipTo(start + BLOCK_BYTES * Math.ceil(size / BLOCK_BYTES))))
      throw reader.cutShort(describe(name))
  }
}

function stringOf(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).split('\0', 1)[0]
}

/** Octal digits, or base 256 after a byte with its high bit set. */
function sizeOf(field: Uint8Array): number {
  if (field[0] < 0x80) return parseInt(stringOf(field), 8)
  return field.subarray(1).reduce((size, byte) => 256 * size + byte, 0)
}

/** The sum of the bytes, with the checksum's own counted as blanks. */
function checksumOf(header: Uint8Array): number {
  const [start, end] = FIELDS.checksum
  return header.reduce((sum, byte, at) => sum + (at >= start && at < end ? 0x20 : byte), 0)
}

function paxFields(records: string): Record<string, string> {
  return Object.fromEntries(
    Array.from(records.matchAll(/^\d+ (path|size)=(.*)$/gm), ([, key, value]) => [key, value]),
  )
}
