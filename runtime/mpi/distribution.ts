import type { Communicator } from './communicator.ts'

/** Which rank holds which indices: consecutive ranges, in the order of the ranks. */
export class Distribution {
  /** Rank r holds starts[r]..starts[r + 1]. */
  readonly starts: readonly number[]
  readonly first: number
  readonly end: number
  readonly total: number

  /** Collective: this rank holds `count` indices. */
  constructor(comm: Communicator, count: number) {
    const starts = [0]
    for (const held of comm.gather(count)) starts.push(starts.at(-1)! + held)
    this.starts = starts
    this.first = starts[comm.rank]
    this.end = starts[comm.rank + 1]
    this.total = starts[comm.size]
  }

  holds(index: number): boolean {
    return index >= this.first && index < this.end
  }

  /** Ascending indices, cut into those of each rank. */
  byOwner(indices: Int32Array): Int32Array[] {
    let next = 0
    return this.starts.slice(1).map((end) => {
      const first = next
      while (next < indices.length && indices[next] < end) next++
      return indices.subarray(first, next)
    })
  }
}

/** The items of some arrays, one array after another. */
export function joined<T extends Int32Array | Float64Array>(parts: readonly T[]): T {
  const all = new (parts[0].constructor as new (length: number) => T)(
    parts.reduce((length, part) => length + part.length, 0),
  )
  let next = 0
  for (const part of parts) all.set(part, (next += part.length) - part.length)
  return all
}

/** The reverse of `joined`. */
export function scatter(all: Float64Array, parts: readonly Float64Array[]): void {
  let next = 0
  for (const part of parts) part.set(all.subarray(next, (next += part.length)))
}
