import type { Bytes } from '../streams.ts'

export const LF = 0x0a
export const CR = 0x0d

/** The size of a block, and as a rule of the longest line: it bounds what a file without line breaks can cost. */
export const MAX_LINE_BYTES = 2 ** 20

/** The longest line of a table, which may be a whole vector. */
export const MAX_ROW_BYTES = 2 ** 26

/**
 * The stream in blocks of whole lines, each ending in LF or CR; a missing final line break is supplied.
 * A line of `longest` bytes or more yields undefined and ends the stream.
 */
export async function* lineBlocks(
  source: Bytes,
  longest: number,
): AsyncGenerator<Uint8Array | undefined, void> {
  let buffer = new Uint8Array(MAX_LINE_BYTES)
  let filled = 0
  for await (const chunk of source) {
    for (let taken = 0; taken < chunk.length;) {
      const piece = chunk.subarray(taken, taken + buffer.length - filled)
      buffer.set(piece, filled)
      const end = lastLineEnd(buffer, Math.max(0, filled - 1), filled + piece.length)
      taken += piece.length
      filled += piece.length
      if (end > 0) {
        yield buffer.subarray(0, end)
        buffer.copyWithin(0, end, filled)
        filled -= end
      } else if (filled === buffer.length) {
        if (filled >= longest) return yield undefined
        const larger = new Uint8Array(Math.min(4 * filled, longest))
        larger.set(buffer)
        buffer = larger
      }
    }
  }
  buffer[filled] = LF
  if (filled > 0) yield buffer.subarray(0, filled + 1)
}

/** Just past the last line break in [start, end), or 0. A final CR does not count: its LF may yet come. */
function lastLineEnd(bytes: Uint8Array, start: number, end: number): number {
  for (let i = end - 1; i >= start; i--) {
    if (bytes[i] === LF || (bytes[i] === CR && i < end - 1)) return i + 1
  }
  return 0
}
