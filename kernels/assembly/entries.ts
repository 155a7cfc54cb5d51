/* The entries of a matrix's rows that are packed: its upper ones, and then its lower, each toward the diagonal. */
import { LOWER, Packing, RowBatch, UPPER } from './abi.generated'
import { Ints } from './arrays'

// @inline
export function lowerCount(parts: i32, rowPtr: Ints, split: Ints, row: i32): i32 {
  return parts & LOWER ? split[row] - rowPtr[row] : 0
}

// @inline
export function upperCount(parts: i32, rowPtr: Ints, split: Ints, colIdx: Ints, row: i32): i32 {
  if (!(parts & UPPER)) return 0
  const first = split[row]
  const count = rowPtr[row + 1] - first
  return count > 0 && colIdx[first] == row ? count - 1 : count
}

// @inline
export function lengthOf(matrix: Packing, row: i32): i32 {
  const parts = matrix.parts
  return (
    lowerCount(parts, matrix.rowPtr, matrix.split, row) +
    upperCount(parts, matrix.rowPtr, matrix.split, matrix.colIdx, row)
  )
}

/** Leaves in `entries` a bound on the entries of a batch, which counts the diagonal with the upper ones. */
export function count(matrix: Packing, batch: RowBatch): void {
  const rows = batch.rows
  const from = matrix.parts & LOWER ? matrix.rowPtr : matrix.split
  const to = matrix.parts & UPPER ? matrix.rowPtr.from(1) : matrix.split
  let total = 0
  for (let k = 0, stop = batch.count; k < stop; k++) total += to[rows[k]] - from[rows[k]]
  batch.entries = total
}
