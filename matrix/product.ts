import { eachIndex, type Resumable, runToEnd } from '../base/resumable.ts'
import { newInts, newReals, rawInts, rawReals } from '../base/scratch.ts'
import { buildRows, lanesFor } from './build-rows.ts'
import type { CsrMatrix } from './csr.ts'
import { InputError } from '../base/errors.ts'
import { MAX_ENTRIES } from '../base/limits.ts'
import { multiplyLanes } from './passes/product.ts'
import { sortRow } from './row-sort.ts'
import { sampledRows } from './sample.ts'

/** Builds a matrix row by row, each row as a sum of entries and of other matrices' rows (Gustavson 1978). */
export class RowSums {
  colIdx: Int32Array
  values: Float64Array
  /** The open row is the entries [start, end), in the order in which their columns were met. */
  start = 0
  end = 0
  private row = 0
  private readonly cols: number
  private readonly limit: number
  private readonly rowPtr: Int32Array
  /** Where each column was last stored. */
  private readonly slots: Int32Array

  /** `expected` entries may be a generous guess, since pages that stay empty are never touched. */
  constructor(rows: number, cols: number, expected: number, limit = MAX_ENTRIES) {
    this.cols = cols
    this.limit = Math.min(limit, MAX_ENTRIES)
    this.rowPtr = new Int32Array(rows + 1)
    this.slots = new Int32Array(cols).fill(-1)
    this.colIdx = new Int32Array(Math.ceil(Math.min(expected, this.limit)) + cols)
    this.values = new Float64Array(this.colIdx.length)
  }

  add(col: number, value: number): void {
    const slot = this.slots[col]
    if (slot >= this.start) this.values[slot] += value
    else {
      this.slots[col] = this.end
      this.colIdx[this.end] = col
      this.values[this.end++] = value
    }
  }

  /** Adds weights[k] times row picks[k] of B, for k in [from, to). Returns the number of terms. */
  addRows(B: CsrMatrix, picks: Int32Array, weights: Float64Array, from: number, to: number): number {
    const { slots, colIdx, values, start } = this
    const { rowPtr: ptr, colIdx: cols, values: terms } = B
    let { end } = this
    let count = 0
    for (let k = from; k < to; k++) {
      const weight = weights[k]
      const pick = picks[k]
      count += ptr[pick + 1] - ptr[pick]
      for (let entry = ptr[pick], stop = ptr[pick + 1]; entry < stop; entry++) {
        const col = cols[entry]
        const slot = slots[col]
        if (slot >= start) values[slot] += weight * terms[entry]
        else {
          slots[col] = end
          colIdx[end] = col
          values[end++] = weight * terms[entry]
        }
      }
    }
    this.end = end
    return count
  }

  /** Empties the open row. */
  discard(): void {
    const { slots, colIdx, start, end } = this
    for (let k = start; k < end; k++) slots[colIdx[k]] = -1
    this.end = start
  }

  /** Sorts and keeps the open row, and opens the next. */
  close(): void {
    sortRow(this.colIdx, this.values, this.start, this.end)
    this.rowPtr[++this.row] = this.start = this.end
    if (this.end + this.cols > this.colIdx.length) this.grow()
  }

  matrix(): CsrMatrix {
    const { row: rows, cols, rowPtr, colIdx, values, end } = this
    return { rows, cols, rowPtr, colIdx: colIdx.subarray(0, end), values: values.subarray(0, end) }
  }

  private grow(): void {
    const { colIdx, values, end, limit } = this
    if (end > limit) {
      const message = `A sparse product passed its limit of ${limit} entries in row ${this.row - 1}.`
      throw new InputError('TOO_LARGE', message)
    }
    this.colIdx = new Int32Array(Math.min(3 * end, limit) + this.cols)
    this.values = new Float64Array(this.colIdx.length)
    this.colIdx.set(colIdx.subarray(0, end))
    this.values.set(values.subarray(0, end))
  }
}

/** A B, with at most `limit` entries. Those that cancel are stored as zeros. */
export function matrixProduct(A: CsrMatrix, B: CsrMatrix, limit?: number): CsrMatrix {
  return runToEnd(findProduct(A, B, limit))
}

/** The same, with pauses. */
export function* findProduct(A: CsrMatrix, B: CsrMatrix, limit = MAX_ENTRIES): Resumable<CsrMatrix> {
  requireConforming(A, B)
  const fewest = fewestEntries(A, B)
  if (fewest > limit) {
    const message = `A sparse product needs at least ${fewest} entries, but its limit is ${limit}.`
    throw new InputError('TOO_LARGE', message)
  }
  return yield* productOf(A, B, undefined, 2 * (A.values.length + B.values.length), limit)
}

/** A row of A B is at least as long as the longest row of B that it takes. */
function fewestEntries({ rows, rowPtr, colIdx }: CsrMatrix, { rowPtr: ptr }: CsrMatrix): number {
  let entries = 0
  for (let row = 0; row < rows; row++) {
    let longest = 0
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++)
      longest = Math.max(longest, ptr[colIdx[k] + 1] - ptr[colIdx[k]])
    entries += longest
  }
  return entries
}

/** R A P, holding only one row of R A at a time. */
export function* tripleProduct(
  R: CsrMatrix,
  A: CsrMatrix,
  P: CsrMatrix,
  limit?: number,
): Resumable<CsrMatrix> {
  requireConforming(R, A)
  requireConforming(A, P)
  return yield* productOf(R, A, P, A.values.length, limit)
}

function productOf(
  A: CsrMatrix,
  B: CsrMatrix,
  C: CsrMatrix | undefined,
  expected: number,
  limit?: number,
): Resumable<CsrMatrix> {
  const [last, lanes] = [C ?? B, lanesFor(B)]
  // A list of columns has room for one more, which is written and then not counted.
  const width = B.cols + 1 + (C ? C.cols + 1 : 0)
  const work = [
    newReals(lanes * width),
    newInts(lanes * width),
    rawInts(lanes * width),
    rawReals(lanes * width),
  ] as const
  const shape = { rows: A.rows, cols: last.cols, lanes, expected, limit }
  return buildRows(
    multiplyLanes,
    shape,
    ...arraysOf(A),
    ...arraysOf(B),
    ...arraysOf(last),
    Number(!!C),
    B.cols,
    width,
    ...work,
  )
}

const arraysOf = ({ rowPtr, colIdx, values }: CsrMatrix): [Int32Array, Int32Array, Float64Array] => [
  rowPtr,
  colIdx,
  values,
]

/** About how many entries R A P has, and how many terms it takes to form, from a sample of its rows. */
export function* estimateTripleProduct(
  R: CsrMatrix,
  A: CsrMatrix,
  P: CsrMatrix,
  samples: number,
): Resumable<{ entries: number; terms: number }> {
  const [RA, C] = [new RowSums(0, A.cols, 0), new RowSums(0, P.cols, 0)]
  const sample = sampledRows(R.rows, samples)
  const [entries, terms]: number[][] = [[], []]
  yield* eachIndex(sample.length, (k) => {
    terms.push(openTripleRow(R, A, P, sample[k], RA, C))
    entries.push(C.end)
    C.discard()
    return terms[k]
  })
  // The largest counts once, so that one dense row in the sample does not stand for many.
  const total = (counts: number[]): number => {
    const largest = Math.max(0, ...counts)
    const rest = counts.reduce((sum, count) => sum + count, -largest)
    return largest + (rest * (R.rows - 1)) / Math.max(1, counts.length - 1)
  }
  return { entries: total(entries), terms: total(terms) }
}

/** Adds a row of R A P to the open row of C, by way of the empty RA. Returns the number of terms. */
function openTripleRow(
  R: CsrMatrix,
  A: CsrMatrix,
  P: CsrMatrix,
  row: number,
  RA: RowSums,
  C: RowSums,
): number {
  const first = RA.addRows(A, R.colIdx, R.values, R.rowPtr[row], R.rowPtr[row + 1])
  const second = C.addRows(P, RA.colIdx, RA.values, 0, RA.end)
  RA.discard()
  return first + second
}

function requireConforming(A: CsrMatrix, B: CsrMatrix): void {
  if (A.cols === B.rows) return
  const message = `A ${A.rows} x ${A.cols} matrix cannot multiply a ${B.rows} x ${B.cols} one.`
  throw new InputError('WRONG_LENGTH', message)
}
