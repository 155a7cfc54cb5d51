import type { Lists } from '../dag/graph.ts'
import type { Op } from './abi.ts'
import { type Arena, Records } from './arena.ts'

/** A loop's rows, cut into the lists that one instruction runs, in the order they run. `idx` is in the arena. */
export interface RowBatches extends Lists {
  readonly thread: Int32Array
  /** If the batches are tiles: the number of the partition that they are of, and the tile of each. */
  readonly tiles?: { readonly partition: number; readonly tileOf: Int32Array }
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
