import { InputError } from '../../../base/errors.ts'
import type { Chunks } from '../streams.ts'
import { CENTRAL, crc32, END, LOCAL, OVERFLOW, STORED } from './zip-records.ts'

const VERSION = 20

/** 1 January 1980, the earliest date, so that equal content gives equal archives. */
const DATE = 0x21

const u16 = (value: number) => [value & 0xff, (value >>> 8) & 0xff]
const u32 = (value: number) => [...u16(value), ...u16(value >>> 16)]

/** A zip archive of stored members. Each is made twice, since its checksum comes before it. */
export function* zipBytes(members: Readonly<Record<string, () => Chunks>>): Chunks {
  const directory: number[] = []
  let offset = 0
  for (const [name, content] of Object.entries(members)) {
    let crc = 0
    let size = 0
    for (const chunk of content()) {
      crc = crc32(chunk, crc)
      size += chunk.length
    }
    const path = new TextEncoder().encode(name)
    const [flags, time, extraLength] = [0, 0, 0]
    const shared = [
      ...[VERSION, flags, STORED, time, DATE].flatMap(u16),
      ...[crc, size, size].flatMap(u32),
      ...[path.length, extraLength].flatMap(u16),
    ]
    const noCommentOrAttributes = new Uint8Array(10)
    directory.push(...u32(CENTRAL.signature), ...u16(VERSION), ...shared)
    directory.push(...noCommentOrAttributes, ...u32(offset), ...path)
    offset += LOCAL.bytes + path.length + size
    if (offset >= OVERFLOW)
      throw new InputError('TOO_LARGE', 'The archive would pass 4 GiB. Write .petsc instead.')
    yield Uint8Array.of(...u32(LOCAL.signature), ...shared, ...path)
    yield* content()
  }
  const count = Object.keys(members).length
  const [disk, commentLength] = [0, 0]
  yield Uint8Array.from([
    ...directory,
    ...u32(END.signature),
    ...[disk, disk, count, count].flatMap(u16),
    ...[directory.length, offset].flatMap(u32),
    ...u16(commentLength),
  ])
}
