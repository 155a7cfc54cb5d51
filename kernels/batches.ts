import type { Lists } from '../dag/graph.ts'
import type { Op } from './abi.ts'
import { type Arena, Records } from './arena.ts'

/** A loop's rows, cut into the lists that one instruction runs, in the order they run. `idx` is in the arena. */
export interface RowBatches extends Lists {
  readonly thread: Int32Array
}

/** Appends an instruction to a thread's program. */
export type Emit = (op: Op, first: number, second: number) => void

/** Emits the instructions that run one batch of a loop. */
export type Kernel = (batch: number, emit: Emit) => void

/** The records of some batches, each with its thread as its slot. */
export function batchRecords(arena: Arena, { ptr, idx, thread }: RowBatches): Records<'RowBatch'> {
  const records = new Records(arena, 'RowBatch', thread.length)
  for (let batch = 0; batch < thread.length; batch++) {
    const rows = idx.byteOffset + 4 * ptr[batch]
    records.set({ rows, count: ptr[batch + 1] - ptr[batch], slot: thread[batch] }, batch)
  }
  return records
}

/** The records of lists of starts and lengths, which are in the arena. Each has its list's number as its slot. */
export function rangeRecords(arena: Arena, { ptr, idx }: Lists, isReversed = false): Records<'RowBatch'> {
  const records = new Records(arena, 'RowBatch', ptr.length - 1)
  for (let slot = 0; slot < records.count; slot++) {
    const fields = { rows: idx.byteOffset + 4 * ptr[slot], count: (ptr[slot + 1] - ptr[slot]) / 2, slot }
    records.set(fields, isReversed ? records.count - 1 - slot : slot)
  }
  return records
}

/** The kernel that is one instruction. */
export function kernelOf(op: Op, args: { address(): number }, batches: Records<'RowBatch'>): Kernel {
  return (batch, emit) => emit(op, args.address(), batches.address(batch))
}

/** For each batch of `a`, the batch of `b` with the same rows on the same thread, if they all have one. */
export function matchBatches(a: RowBatches, b: RowBatches): Int32Array | undefined {
  if (a.thread.length !== b.thread.length) return undefined
  const rowsOf = ({ ptr, idx }: RowBatches, batch: number): Int32Array =>
    idx.subarray(ptr[batch], ptr[batch + 1])
  const startingAt = new Map(Array.from(b.thread, (_, batch) => [b.idx[b.ptr[batch]], batch]))
  const match = a.thread.map((_, batch) => startingAt.get(a.idx[a.ptr[batch]]) ?? -1)
  const isSame = (other: number, batch: number): boolean =>
    a.thread[batch] === b.thread[other] && sameItems(rowsOf(a, batch), rowsOf(b, other))
  return match.every(isSame) ? match : undefined
}

export function sameItems(a: Int32Array, b: Int32Array): boolean {
  if (a === b || a.length !== b.length) return a === b
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false
  return true
}
