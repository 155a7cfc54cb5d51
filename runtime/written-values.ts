/*
 * A plan packs the matrices that it reads. If another plan then writes one, as a factorisation does, it packs it anew.
 * The counts are kept for all the runtimes of a thread, as their plans can share the caller's arrays.
 */
import { isShared, type TypedArray } from '../kernels/arena.ts'
import type { LoopMatrix } from '../kernels/loop.ts'
import { fromCsr } from '../matrix/csr.ts'
import { finiteValues } from './values.ts'

/** How often plans have written a range of bytes. */
export interface WriteCount {
  readonly start: number
  readonly end: number
  runs: number
  hasWriter: boolean
  /** The counts of all ranges that share a byte with this one, itself included. */
  readonly overlapping: WriteCount[]
}

const counts = new WeakMap<ArrayBufferLike, WriteCount[]>()

export function writeCountOf({ buffer, byteOffset: start, byteLength }: TypedArray): WriteCount {
  const [end, inBuffer] = [start + byteLength, counts.get(buffer) ?? []]
  const known = inBuffer.find((other) => other.start === start && other.end === end)
  if (known) return known
  const overlapping = inBuffer.filter((other) => Math.max(start, other.start) < Math.min(end, other.end))
  const count = { start, end, runs: 0, hasWriter: false, overlapping }
  for (const other of overlapping) other.overlapping.push(count)
  overlapping.push(count)
  inBuffer.push(count)
  counts.set(buffer, inBuffer)
  return count
}

/** Drops the counts of a vector and its views, whose memory the next vector will have. */
export function forgetWrites({ buffer, byteOffset, byteLength }: TypedArray): void {
  const isOutside = ({ start, end }: WriteCount): boolean =>
    end <= byteOffset || start >= byteOffset + byteLength
  counts.set(buffer, counts.get(buffer)?.filter(isOutside) ?? [])
}

/** The values of a matrix that a plan reads and does not write. */
export class MatrixInput {
  /** The values that the loops were made with. */
  readonly values: Float64Array
  /** The caller's own array: the same, unless the matrix had to be converted. */
  readonly source: ArrayLike<number>
  /** The source, if it is an array that a plan could write. */
  readonly view?: TypedArray
  /** Whether they have yet to be written, and so cannot be checked or packed. */
  readonly isPending: boolean
  private readonly given: LoopMatrix['given']
  private readonly counts: readonly WriteCount[]
  private packedAt: number

  constructor({ values, given }: LoopMatrix) {
    this.values = values
    this.given = given
    this.source = given?.values ?? values
    this.view = ArrayBuffer.isView(this.source) ? (this.source as TypedArray) : undefined
    this.counts = this.view ? writeCountOf(this.view).overlapping : []
    const hasWriter = this.counts.some((count) => count.hasWriter)
    // Zeros in shared memory are taken for the output of a plan that has not been made yet.
    const mayBeOutput = hasWriter || (this.view !== undefined && isShared(this.view))
    this.isPending =
      (hasWriter && this.writes === 0) ||
      (mayBeOutput && values.length > 0 && values.every((value) => value === 0))
    this.packedAt = this.isPending ? -1 : this.writes
  }

  /** How often a plan has written any of them. */
  get writes(): number {
    let writes = 0
    for (const { runs } of this.counts) writes += runs
    return writes
  }

  get isStale(): boolean {
    return this.packedAt !== this.writes
  }

  /** Records that the values in use are those after so many writes, or later ones. */
  markFresh(writes = this.writes): void {
    this.packedAt = writes
  }

  /** New values in the order of the caller's matrix, checked and put in the order of `values`. */
  converted(values: ArrayLike<number>): Float64Array {
    const checked = finiteValues(values, this.source.length, 'values')
    return this.given ? fromCsr({ ...this.given, values: checked }).values : checked
  }
}
