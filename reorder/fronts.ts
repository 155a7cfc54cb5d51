/* The graph of a matrix as a mesh: a stack of fronts, each of which separates those before it from those after. */
import { runPass } from '../base/passes.ts'
import { newInts, rawInts } from '../base/scratch.ts'
import type { Pattern } from '../matrix/csr.ts'
import { searchFrom } from '../matrix/passes/permutation.ts'
import { sampledRows } from '../matrix/sample.ts'

/** A numbering that makes this many fronts is taken to follow the mesh. */
const MIN_FRONTS = 12

/** Twisting pays for this many fronts, as the last waits for all the others. */
const MIN_TWISTED_FRONTS = 8

/** A component with fewer rows is searched here, where a call costs less. */
const MIN_COMPILED_ROWS = 64

/** A connected part of the graph, or all of it. */
export interface Fronts {
  readonly rows: number
  readonly entries: number
  /** How many fronts it has, and the rows of the widest. */
  readonly depth: number
  readonly width: number
}

/** The fronts of the numbering, judging by a sample of rows, if it follows the mesh. */
export function numberedFronts({ rows, rowPtr, colIdx }: Pattern): Fronts | undefined {
  const reachOf = (row: number): number =>
    rowPtr[row] < rowPtr[row + 1] ? Math.max(row - colIdx[rowPtr[row]], colIdx[rowPtr[row + 1] - 1] - row) : 0
  const reaches = Int32Array.from(sampledRows(rows, 99), reachOf).sort()
  const width = Math.max(1, reaches[Math.floor(0.9 * reaches.length)] ?? 1)
  return rows >= MIN_FRONTS * width ? { rows, entries: colIdx.length, depth: rows / width, width } : undefined
}

/** The levels of a breadth-first search of each component, from its first row or `root`. `order` lists the rows as they were met. */
export function searchedFronts(
  { rows, rowPtr, colIdx }: Pattern,
  root = 0,
): { order: Int32Array; parts: Fronts[] } {
  const [queue, marks, shape] = [rawInts(rows + 1), newInts(rows), new Int32Array(3)]
  const parts: Fronts[] = []
  for (let seed = root, tail = 0; tail < rows; seed = (seed + 1) % rows) {
    if (marks[seed]) continue
    const [first, args] = [tail, [seed, rowPtr, colIdx, 1, marks, queue, tail, shape] as const]
    const isLikelySmall = (parts.at(-1)?.rows ?? rows) < MIN_COMPILED_ROWS && parts.length > MIN_COMPILED_ROWS
    tail = isLikelySmall ? searchFrom(...args) : runPass(searchFrom, ...args)
    parts.push({ rows: tail - first, entries: shape[2], depth: shape[0], width: shape[1] })
  }
  return { order: queue.subarray(0, rows), parts }
}

/**
 * An order that goes through the fronts from both ends, and meets in the middle: a twisted factorisation. Its two halves
 * are independent but for one front, so two threads can sweep them with no data passing between, and an incomplete
 * factorisation is about as good as in one direction. Nothing, if the graph has too few fronts.
 */
export function twistedOrder(P: Pattern): Int32Array | undefined {
  const order = numberedFronts(P) ? undefined : frontByFront(P)
  if (order === null) return undefined
  const [twisted, middle, last] = [rawInts(P.rows), P.rows >> 1, P.rows - 1]
  for (let k = 0; k <= last; k++) {
    const place = k < middle ? k : last - (k - middle)
    twisted[k] = order ? order[place] : place
  }
  return twisted
}

/** The second search starts where the first ended, which is near an end of the mesh. */
function frontByFront(P: Pattern): Int32Array | null {
  const first = searchedFronts(P)
  const { order, parts } = searchedFronts(P, first.order[first.parts[0].rows - 1])
  return parts.every(({ width }) => MIN_TWISTED_FRONTS * width <= P.rows) ? order : null
}
