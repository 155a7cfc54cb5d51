/* A plan packs the matrices that it reads. If another plan then writes one, as a factorisation does, it packs it anew. */
import type { TypedArray } from '../kernels/arena.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import type { Heap } from './memory.ts'

/** How often the plans of a runtime have written an array. */
export interface WriteCount {
  runs: number
  hasWriter: boolean
}

export class WriteCounts {
  private readonly counts = new WeakMap<ArrayBufferLike, Map<number, WriteCount>>()

  /** Views that start at the same byte share a count. */
  of({ buffer, byteOffset }: TypedArray): WriteCount {
    const inBuffer = this.counts.get(buffer) ?? new Map<number, WriteCount>()
    const count = inBuffer.get(byteOffset) ?? { runs: 0, hasWriter: false }
    this.counts.set(buffer, inBuffer.set(byteOffset, count))
    return count
  }
}

/** The values of a matrix that a plan reads and does not write. */
export class MatrixInput {
  readonly values: Float64Array
  /** Whether they have yet to be written for the first time, and so cannot be checked or packed. */
  readonly isPending: boolean
  private readonly count: WriteCount
  private packedAt: number

  constructor({ values }: CsrMatrix, counts: WriteCounts, heap: Heap) {
    this.values = values
    this.count = counts.of(values)
    // Zeros in shared memory are taken for the output of a plan that has not been made yet.
    const { hasWriter, runs } = this.count
    this.isPending = hasWriter
      ? runs === 0
      : values.length > 0 && heap.holds(values) && values.every((value) => value === 0)
    this.packedAt = this.isPending ? -1 : runs
  }

  get isStale(): boolean {
    return this.packedAt !== this.count.runs
  }

  markFresh(): void {
    this.packedAt = this.count.runs
  }
}
