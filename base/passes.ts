/*
 * A pass is an inner loop of set-up, in a portable file (portable.ts). It runs where its arrays are: compiled if they
 * lie in a runtime's memory, and else as the JavaScript that it also is. The results are the same either way.
 */
import type { Int, Reals } from './portable.ts'
import type { ScratchArray } from './scratch.ts'

export type PassArgument = number | ScratchArray
/** Any pass, known by its identity. */
export type Pass = object

/** A pass over the items from..to, which may run beside those over other ranges. It leaves its sums in `totals`. */
export type RangePass<Args extends PassArgument[]> = (
  from: Int,
  to: Int,
  totals: Reals,
  ...args: Args
) => void

/** The numbers that each range has in `totals`. They start as zeros. */
export const TOTALS = 8

export const MAX_RANGES = 512

/** The entries that a range visits, about: they fit a core's cache, and are worth handing out. */
const RANGE_WORK = 1 << 15

/** A runtime's side of this. A method gives nothing if it would rather leave the pass to JavaScript. */
export interface PassRunner {
  readonly threads: number
  run(pass: Pass, args: readonly PassArgument[]): number | undefined
  /** Gives the totals of each range in turn. */
  runRanges(pass: Pass, cut: Ranges, args: readonly PassArgument[]): Float64Array | undefined
}

const runners = new WeakMap<ArrayBufferLike, PassRunner>()

/** Has passes over the arrays of a buffer run by a runtime. */
export function setRunner(buffer: ArrayBufferLike, runner: PassRunner): void {
  runners.set(buffer, runner)
}

/** Whether an array is in a runtime's memory. */
export function isResident(array: ScratchArray): boolean {
  return runnerFor([array]) !== undefined
}

/** The threads that can share a pass over this array. */
export function threadsFor(array: ScratchArray): number {
  return runners.get(array.buffer)?.threads ?? 1
}

/** Runs a pass on the calling thread. */
export function runPass<Args extends PassArgument[]>(
  pass: (...args: Args) => number | void,
  ...args: Args
): number {
  return runnerFor(args)?.run(pass, args) ?? pass(...args) ?? 0
}

/** Some items, cut into ranges of equal length. */
export interface Ranges {
  readonly count: number
  readonly ranges: number
  /** If the items are the rows of a matrix, where the entries of each start. */
  readonly rowPtr?: Int32Array
}

/** The cut of `count` items that visit so many entries in all. It is the same on any number of threads, as its sums then are. */
export function rangesOver(count: number, entries = 0, most = MAX_RANGES): Ranges {
  return { count, ranges: Math.max(1, Math.min(most, count, Math.round((count + entries) / RANGE_WORK))) }
}

/** The cut of the rows of a matrix. */
export function rowRanges(
  { rows, rowPtr, colIdx }: { rows: number; rowPtr: Int32Array; colIdx: Int32Array },
  most?: number,
): Ranges {
  return { ...rangesOver(rows, colIdx.length, most), rowPtr }
}

/** Runs a pass over each range, on as many threads as are at hand. */
export function runRanges<Args extends PassArgument[]>(
  pass: RangePass<Args>,
  cut: Ranges,
  ...args: Args
): Totals {
  const compiled = runnerFor(args)?.runRanges(pass, cut, args)
  if (compiled) return new Totals(compiled)
  const { count, ranges } = cut
  const totals = new Float64Array(TOTALS * ranges)
  for (let range = 0; range < ranges; range++) {
    const [from, to] = [Math.floor((range * count) / ranges), Math.floor(((range + 1) * count) / ranges)]
    pass(from, to, range === 0 ? totals : totals.subarray(TOTALS * range), ...args)
  }
  return new Totals(totals)
}

/** What the ranges of a pass have left. */
export class Totals {
  private readonly numbers: Float64Array

  constructor(numbers: Float64Array) {
    this.numbers = numbers
  }

  of(range: number, which = 0): number {
    return this.numbers[TOTALS * range + which]
  }

  sum(which = 0): number {
    let sum = 0
    for (let at = which; at < this.numbers.length; at += TOTALS) sum += this.numbers[at]
    return sum
  }

  max(which = 0): number {
    let max = -Infinity
    for (let at = which; at < this.numbers.length; at += TOTALS) max = Math.max(max, this.numbers[at])
    return max
  }
}

function runnerFor(args: readonly PassArgument[]): PassRunner | undefined {
  for (const arg of args) {
    // Asking a short array for its buffer would make the engine allocate one.
    const runner = typeof arg === 'number' || arg.byteOffset === 0 ? undefined : runners.get(arg.buffer)
    if (runner) return runner
  }
  return undefined
}
