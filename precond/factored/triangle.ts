import { eachRange, type Resumable } from '../../base/resumable.ts'
import { accumulate } from '../../base/buckets.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { findTranspose } from '../../matrix/structure.ts'

/** A strict triangle that grows by a row or a column at a time. Line i is ptr[i]..ptr[i + 1]. */
export class Triangle {
  readonly ptr: Int32Array
  idx: Int32Array
  values: Float64Array

  constructor(lines: number, capacity: number) {
    this.ptr = new Int32Array(lines + 1)
    this.idx = new Int32Array(capacity)
    this.values = new Float64Array(capacity)
  }

  /** Makes room for `count` entries from the start of a line on. It may replace `idx` and `values`. */
  reserve(line: number, count: number): void {
    const { idx, values } = this
    const used = this.ptr[line]
    if (used + count <= idx.length) return
    this.idx = new Int32Array(Math.max(used + count, 2 * idx.length))
    this.values = new Float64Array(this.idx.length)
    this.idx.set(idx.subarray(0, used))
    this.values.set(values.subarray(0, used))
  }

  /** The lines as rows, with each index replaced by its `position`, if given. They may then be unsorted. */
  *finish(position?: Int32Array): Resumable<CsrMatrix> {
    const rows = this.ptr.length - 1
    const colIdx = this.idx.subarray(0, this.ptr[rows])
    if (position) {
      yield* eachRange(this.ptr, (from, to) => {
        for (let k = this.ptr[from], end = this.ptr[to]; k < end; k++) colIdx[k] = position[colIdx[k]]
      })
    }
    return { rows, cols: rows, rowPtr: this.ptr, colIdx, values: this.values.subarray(0, colIdx.length) }
  }
}

/** L, a diagonal and U in one matrix. L is given by columns and U by rows, either in any order within a line. */
export function* joinTriangles(
  columns: CsrMatrix,
  diagonal: Float64Array,
  upper: CsrMatrix,
): Resumable<CsrMatrix> {
  const { rows } = upper
  const rowPtr = new Int32Array(rows + 1)
  yield* eachRange(columns.rowPtr, (from, to) =>
    countColumns(columns.colIdx.subarray(columns.rowPtr[from], columns.rowPtr[to]), rowPtr),
  )
  for (let row = 0; row < rows; row++) rowPtr[row + 1] += 1 + upper.rowPtr[row + 1] - upper.rowPtr[row]
  accumulate(rowPtr)
  const [colIdx, values] = [new Int32Array(rowPtr[rows]), new Float64Array(rowPtr[rows])]
  const joined = { rows, cols: rows, rowPtr, colIdx, values }
  const next = rowPtr.slice(0, rows)
  yield* eachRange(columns.rowPtr, (from, to) => scatterColumns(columns, from, to, joined, next))
  const sorted = isSorted(upper) ? upper : yield* findTranspose(yield* findTranspose(upper))
  yield* eachRange(sorted.rowPtr, (from, to) => appendRows(diagonal, sorted, from, to, joined, next))
  return joined
}

function countColumns(rowIdx: Int32Array, counts: Int32Array): void {
  for (let k = 0; k < rowIdx.length; k++) counts[rowIdx[k] + 1]++
}

function scatterColumns(
  columns: CsrMatrix,
  from: number,
  to: number,
  { colIdx, values }: CsrMatrix,
  next: Int32Array,
): void {
  const { rowPtr: ptr, colIdx: rowIdx, values: given } = columns
  for (let col = from; col < to; col++) {
    for (let k = ptr[col], end = ptr[col + 1]; k < end; k++) {
      const slot = next[rowIdx[k]]++
      colIdx[slot] = col
      values[slot] = given[k]
    }
  }
}

function appendRows(
  diagonal: Float64Array,
  upper: CsrMatrix,
  from: number,
  to: number,
  into: CsrMatrix,
  next: Int32Array,
): void {
  const { rowPtr: ptr, colIdx: idx, values: given } = upper
  const { colIdx, values } = into
  for (let row = from; row < to; row++) {
    let slot = next[row]
    colIdx[slot] = row
    values[slot++] = diagonal[row]
    for (let k = ptr[row], end = ptr[row + 1]; k < end; k++) {
      colIdx[slot] = idx[k]
      values[slot++] = given[k]
    }
  }
}

function isSorted({ rows, rowPtr, colIdx }: CsrMatrix): boolean {
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row] + 1, end = rowPtr[row + 1]; k < end; k++)
      if (colIdx[k - 1] > colIdx[k]) return false
  }
  return true
}
