/*
 * Gzip as `gzip -d` reads it: one member or several (RFC 1952), as from bgzip or `cat a.gz b.gz`, and then any padding
 * of zeros, as from bsdtar. The web's DecompressionStream takes one member and nothing after it.
 */
import { SparseloomError } from '../../base/errors.ts'
import { isNode, nodeModule } from '../../base/platform.ts'
import { type Bytes, inPieces, through } from './streams.ts'

/** The bytes that begin a member: the format's mark, and deflate as the method. */
const MEMBER_START = [0x1f, 0x8b, 8]

/** The zeros that may end a member: all of an empty one's checksum and length, and one byte before them. */
const MAX_OWN_ZEROS = 9

/** Bounds the times that a corrupt member is unpacked in search of its end. */
const MAX_ATTEMPTS = 16

/** The content of gzip data, with every checksum verified. */
export async function* gunzip(source: Bytes): Bytes {
  if (!isNode()) return yield* gunzipByMembers(source)
  const [{ Duplex }, { createGunzip }] = [await nodeModule('stream'), await nodeModule('zlib')]
  yield* through(source, Duplex.toWeb(createGunzip()) as GenericTransformStream)
}

/**
 * The same through DecompressionStream. The data is first unpacked as one member, while it arrives. If that fails,
 * each possible end of a member is tried in turn: only at the true one does the decoder accept the checksum.
 */
export async function* gunzipByMembers(source: Bytes): Bytes {
  const chunks = source[Symbol.asyncIterator]()
  const received: Uint8Array<ArrayBuffer>[] = []
  let delivered = 0
  let failure: unknown

  async function receiveNext(): Promise<Uint8Array | undefined> {
    const { done, value } = await chunks.next()
    if (done) return undefined
    received.push(new Uint8Array(value))
    return value
  }

  async function* receive(): Bytes {
    for (let chunk; (chunk = await receiveNext());) yield chunk
  }

  /** Delivers what earlier attempts at this member have not, and returns whether the bytes were exactly a member. */
  async function* attempt(bytes: Bytes): AsyncGenerator<Uint8Array, boolean> {
    let position = 0
    try {
      for await (const chunk of through(bytes, new DecompressionStream('gzip'))) {
        const fresh = chunk.subarray(Math.max(0, delivered - position))
        position += chunk.length
        delivered += fresh.length
        if (fresh.length > 0) yield fresh
      }
    } catch (error) {
      // The source could not be read, which no other attempt mends.
      if (error instanceof SparseloomError) throw error
      failure ??= error
      return false
    }
    delivered = 0
    return true
  }

  try {
    if (yield* attempt(receive())) return
    while (await receiveNext());
  } finally {
    await chunks.return?.()
  }
  let rest = new Uint8Array(await new Blob(received.splice(0)).arrayBuffer())
  while (rest.some((byte) => byte !== 0)) {
    let length = 0
    let attempts = 0
    for (const end of possibleEnds(rest)) {
      if (yield* attempt(inPieces([rest.subarray(0, end)]))) length = end
      if (length > 0 || ++attempts === MAX_ATTEMPTS) break
    }
    if (length === 0) throw failure
    rest = rest.subarray(length)
  }
}

/** Where the first member may end: before what looks like another, or among the zeros at the very end. */
function* possibleEnds(packed: Uint8Array): Iterable<number> {
  for (let at = 0; (at = packed.indexOf(MEMBER_START[0], at + 1)) > 0;) {
    const hasKnownFlags = packed[at + MEMBER_START.length] < 0x20
    if (hasKnownFlags && MEMBER_START.every((byte, k) => packed[at + k] === byte)) yield at
  }
  const zerosFrom = packed.findLastIndex((byte) => byte !== 0) + 1
  for (let end = zerosFrom; end <= Math.min(zerosFrom + MAX_OWN_ZEROS, packed.length); end++) yield end
}
