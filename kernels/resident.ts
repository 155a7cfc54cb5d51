import type { Pattern } from '../matrix/csr.ts'
import { type Arena, upload } from './arena.ts'
import { missingPivot, type PivotUse, requirePivot } from './pivots.ts'

/** A pattern in the kernels' memory. */
export interface ResidentPattern extends Pattern {
  /** The first entry of each row that is not left of the diagonal. */
  readonly split: Int32Array
  /** The first row that stores no diagonal entry, or -1. */
  readonly firstMissing: number
  /** If present, the value of entry k is number source[k] of the values that it is used with. */
  readonly source?: Int32Array
}

export function residentPattern(arena: Arena, P: Pattern & { source?: Int32Array }): ResidentPattern {
  const { rows, cols, rowPtr, colIdx } = P
  const split = arena.allocate<Int32Array>(Int32Array, rows, false)
  const firstMissing = splitAtDiagonal(P, split)
  const source = P.source && upload(arena, P.source)
  return {
    rows,
    cols,
    rowPtr: upload(arena, rowPtr),
    colIdx: upload(arena, colIdx),
    split,
    firstMissing,
    source,
  }
}

/** Fills `split` as in a resident pattern, and returns its `firstMissing`. */
export function splitAtDiagonal({ rows, rowPtr, colIdx }: Pattern, split: Int32Array): number {
  let firstMissing = -1
  for (let row = 0; row < rows; row++) {
    const end = rowPtr[row + 1]
    let k = rowPtr[row]
    // Most rows of a grid split where the last one did.
    const guess = row > 0 ? k + split[row - 1] - rowPtr[row - 1] : k
    if (guess < end && colIdx[guess] === row) k = guess
    else {
      while (k < end && colIdx[k] < row) k++
      if (firstMissing < 0 && (k === end || colIdx[k] !== row)) firstMissing = row
    }
    split[row] = k
  }
  return firstMissing
}

export function requireDiagonal({ firstMissing }: ResidentPattern, use: PivotUse): void {
  if (firstMissing >= 0) throw missingPivot(firstMissing, use)
}

/** Throws at the first row whose diagonal entry, which is stored, cannot be divided by. */
export function requirePivots(
  { rows, split, source }: ResidentPattern,
  values: Float64Array,
  use: PivotUse,
): void {
  for (let row = 0; row < rows; row++)
    requirePivot(values[source ? source[split[row]] : split[row]], row, use)
}
