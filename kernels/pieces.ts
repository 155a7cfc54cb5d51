import type { Lists } from '../dag/graph.ts'
import type { Op } from './abi.ts'
import { type Arena, Records } from './arena.ts'

/** A loop's rows, cut into the lists that one instruction runs, in the order they run. `idx` is in the arena. */
export interface Pieces extends Lists {
  readonly thread: Int32Array
}

/** Appends an instruction to a thread's program. */
export type Emit = (op: Op, first: number, second: number) => void

/** Emits the instructions that run one piece of a loop. */
export type Kernel = (piece: number, emit: Emit) => void

/** The records of some pieces, each with its thread as its slot. */
export function pieceRecords(arena: Arena, { ptr, idx, thread }: Pieces): Records<'Piece'> {
  const records = new Records(arena, 'Piece', thread.length)
  for (let piece = 0; piece < thread.length; piece++) {
    const rows = idx.byteOffset + 4 * ptr[piece]
    records.set({ rows, count: ptr[piece + 1] - ptr[piece], slot: thread[piece] }, piece)
  }
  return records
}

/** The records of lists of starts and lengths, which are in the arena. Each has its list's number as its slot. */
export function rangeRecords(arena: Arena, { ptr, idx }: Lists, isReversed = false): Records<'Piece'> {
  const records = new Records(arena, 'Piece', ptr.length - 1)
  for (let slot = 0; slot < records.count; slot++) {
    const fields = { rows: idx.byteOffset + 4 * ptr[slot], count: (ptr[slot + 1] - ptr[slot]) / 2, slot }
    records.set(fields, isReversed ? records.count - 1 - slot : slot)
  }
  return records
}

/** The kernel that is one instruction. */
export function kernelOf(op: Op, args: { address(): number }, pieces: Records<'Piece'>): Kernel {
  return (piece, emit) => emit(op, args.address(), pieces.address(piece))
}

/** For each piece of `a`, the piece of `b` with the same rows on the same thread, if they all have one. */
export function matchPieces(a: Pieces, b: Pieces): Int32Array | undefined {
  if (a.thread.length !== b.thread.length) return undefined
  const rowsOf = ({ ptr, idx }: Pieces, piece: number): Int32Array => idx.subarray(ptr[piece], ptr[piece + 1])
  const startingAt = new Map(Array.from(b.thread, (_, piece) => [b.idx[b.ptr[piece]], piece]))
  const match = a.thread.map((_, piece) => startingAt.get(a.idx[a.ptr[piece]]) ?? -1)
  const isSame = (other: number, piece: number): boolean =>
    a.thread[piece] === b.thread[other] && sameItems(rowsOf(a, piece), rowsOf(b, other))
  return match.every(isSame) ? match : undefined
}

export function sameItems(a: Int32Array, b: Int32Array): boolean {
  if (a === b || a.length !== b.length) return a === b
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false
  return true
}
