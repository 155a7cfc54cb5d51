/* The data of the plots, binned so that a page's size does not grow with its matrix. */
import { countLevels, levelsOf } from '../../dag/levels.ts'
import { triangleGraph } from '../../dag/triangle.ts'
import type { Pattern } from '../../matrix/csr.ts'
import { seededRandom } from '../../base/random.ts'
import type { Trace } from '../../runtime/cpu/trace.ts'
import type { Span } from '../../runtime/cpu/trace-types.ts'

/** The most cells along a side of a sparsity plot: each is still two pixels wide. */
const SIDE = 200

/** The most bins of a curve. */
const POINTS = 1000

/** The slices of a timeline, over all its threads. */
const SLICES = 16_000

/** The owner of an entry that no one thread reads. */
export const UNOWNED = -1

/** The diagonal block of rows first..first + size, in square cells of `step` rows. */
export interface Spy {
  readonly first: number
  readonly size: number
  readonly step: number
  /** Those that hold an entry. */
  readonly cells: [row: number, col: number, owner: number][]
}

/** A cell takes the owner of one of its entries at random, so that threads show in proportion to their shares. */
export function spyOf(
  { rowPtr, colIdx }: Pattern,
  owner: Int32Array | undefined,
  first: number,
  size: number,
): Spy {
  const step = Math.max(1, Math.ceil(size / SIDE))
  const random = seededRandom(1)
  const seen = new Int32Array(SIDE * SIDE)
  const chosen = new Int32Array(SIDE * SIDE).fill(UNOWNED - 1)
  for (let row = first; row < first + size; row++) {
    for (let entry = rowPtr[row]; entry < rowPtr[row + 1]; entry++) {
      const col = colIdx[entry]
      if (col < first || col >= first + size) continue
      const cell = Math.floor((row - first) / step) * SIDE + Math.floor((col - first) / step)
      if (owner && col <= row && random() * ++seen[cell] < 1) chosen[cell] = owner[row]
      else if (seen[cell] === 0) chosen[cell] = UNOWNED
    }
  }
  const cells: Spy['cells'] = []
  chosen.forEach((own, cell) => own >= UNOWNED && cells.push([Math.floor(cell / SIDE), cell % SIDE, own]))
  return { first, size, step, cells }
}

/** The whole matrix and, if that hides single entries, a block at its middle that is a few bandwidths wide. */
export function spiesOf(A: Pattern, owner?: Int32Array): Spy[] {
  const { rows, rowPtr, colIdx } = A
  const whole = spyOf(A, owner, 0, rows)
  if (rows <= SIDE) return [whole]
  let reach = 0
  for (let row = 0; row < rows; row++)
    if (rowPtr[row] < rowPtr[row + 1]) reach += Math.max(0, row - colIdx[rowPtr[row]]) / rows
  const size = Math.round(Math.max(SIDE / 2, Math.min(4 * reach, rows / 8)))
  return [whole, spyOf(A, owner, (rows - size) >> 1, size)]
}

/** The mean number of rows in each `step` consecutive levels of the lower triangle. */
export interface Levels {
  readonly count: number
  readonly widest: number
  readonly step: number
  readonly means: number[]
}

export function levelWidths(A: Pattern): Levels {
  const level = levelsOf(triangleGraph(A, 'lower'))
  const widths = new Int32Array(countLevels(level))
  for (const own of level) widths[own]++
  const step = Math.max(1, Math.ceil(widths.length / POINTS))
  const means = Array.from({ length: Math.ceil(widths.length / step) }, (_, bin) => {
    const own = widths.subarray(bin * step, (bin + 1) * step)
    return own.reduce((sum, width) => sum + width, 0) / own.length
  })
  return { count: widths.length, widest: widths.reduce((p, q) => Math.max(p, q), 0), step, means }
}

export type Slice = [start: number, end: number, waited: number]

/** The spans of each thread, with those too short to see merged. `waited` is the time of a slice spent waiting. */
export function slicesOf({ ms, lanes }: Pick<Trace, 'ms' | 'lanes'>): Slice[][] {
  const finest = (ms * lanes.length) / SLICES
  const nanosecond = (time: number): number => Number(time.toFixed(6))
  return lanes.map((spans) => {
    const slices: Slice[] = []
    for (const { activity, start, end } of spans) {
      const last = slices.at(-1)
      const waited = activity === 'wait' ? end - start : 0
      if (last && end - last[0] < finest) [last[1], last[2]] = [end, last[2] + waited]
      else slices.push([start, end, waited])
    }
    return slices.map((slice) => slice.map(nanosecond) as Slice)
  })
}

/** The time that a thread spent on each activity. */
export function totalsOf(spans: readonly Span[]): { workMs: number; waitMs: number } {
  const totals = { workMs: 0, waitMs: 0 }
  for (const { activity, start, end } of spans) totals[`${activity}Ms`] += end - start
  return totals
}

export type Curve = [iterations: number[], residuals: number[]]

/** Both ends of a history, and the extremes of each bin. What a logarithmic axis cannot show is left out. */
export function curveOf(history: readonly number[]): Curve {
  const drawable = [...history.keys()].filter((k) => history[k] > 0 && history[k] < Infinity)
  const step = Math.ceil(drawable.length / POINTS)
  const kept = new Set([...drawable.slice(0, 1), ...drawable.slice(-1)])
  for (let first = 0; first < drawable.length; first += step) {
    const bin = drawable.slice(first, first + step).sort((p, q) => history[p] - history[q])
    kept.add(bin[0]).add(bin.at(-1)!)
  }
  const iterations = [...kept].sort((p, q) => p - q)
  return [iterations, iterations.map((k) => history[k])]
}
