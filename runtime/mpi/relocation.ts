import type { Communicator } from './communicator.ts'

/** Some consecutive elements of a vector, and the rank at their other end. */
export interface RankRange {
  readonly rank: number
  readonly first: number
  readonly end: number
}

/** This rank's side of a vector in one layout: its ranges, in the order that the other layout lists them. */
export class Side {
  /** What goes to each rank or comes from it. */
  readonly messages: Float64Array[]
  private readonly ranges: readonly RankRange[]

  constructor(ranges: readonly RankRange[], ranks: number) {
    const lengths = new Array<number>(ranks).fill(0)
    for (const { rank, first, end } of ranges) lengths[rank] += end - first
    this.ranges = ranges
    this.messages = lengths.map((length) => new Float64Array(length))
  }

  pack(vector: Float64Array): void {
    this.forEach(vector, (own, sent) => sent.set(own))
  }

  unpack(vector: Float64Array): void {
    this.forEach(vector, (own, received) => own.set(received))
  }

  private forEach(vector: Float64Array, visit: (own: Float64Array, part: Float64Array) => void): void {
    const next = this.messages.map(() => 0)
    for (const { rank, first, end } of this.ranges)
      visit(
        vector.subarray(first, end),
        this.messages[rank].subarray(next[rank], (next[rank] += end - first)),
      )
  }
}

/** Collective: moves a vector from one layout to another. */
export function relocate(
  comm: Communicator,
  from: Side,
  given: Float64Array,
  to: Side,
  result: Float64Array,
): void {
  from.pack(given)
  comm.start(from.messages, to.messages)()
  to.unpack(result)
}
