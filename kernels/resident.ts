import { rowRanges, runRanges } from '../base/passes.ts'
import { findSplits } from '../dag/passes/graphs.ts'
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

export function residentPattern(
  arena: Arena,
  P: Pattern & { source?: Int32Array },
  isResident = false,
): ResidentPattern {
  const { rows, cols } = P
  const [rowPtr, colIdx] = [P.rowPtr, P.colIdx].map((array) => (isResident ? array : upload(arena, array)))
  const own = { rows, cols, rowPtr, colIdx }
  const split = arena.allocate<Int32Array>(Int32Array, rows, false)
  const fromEnd = runRanges(findSplits, rowRanges(own), rows, rowPtr, colIdx, split).max()
  const firstMissing = fromEnd > 0 ? rows - fromEnd : -1
  return { ...own, split, firstMissing, source: P.source && upload(arena, P.source) }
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
