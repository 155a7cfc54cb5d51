import { rowRanges, runRanges } from '../base/passes.ts'
import { rawReals } from '../base/scratch.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { NumericalError } from '../base/errors.ts'
import { findPivots } from '../matrix/passes/rows.ts'
import { diagonalIndex } from '../matrix/structure.ts'

/** For messages: what needs a matrix's pivots, and what to do without them. */
export interface PivotUse {
  readonly what: string
  readonly remedy: string
}

/** The smallest pivot whose reciprocal is safely finite. */
const MIN_PIVOT = 2 ** -1022

/** The diagonal of a matrix, checked to be all there and safe to divide by. */
export function pivotsOf(A: CsrMatrix, use: PivotUse): Float64Array {
  const pivots = rawReals(A.rows)
  const least = -runRanges(findPivots, rowRanges(A), A.rowPtr, A.colIdx, A.values, pivots).max()
  if (least >= MIN_PIVOT) return pivots
  const row = pivots.findIndex((pivot) => !(Math.abs(pivot) >= MIN_PIVOT))
  throw diagonalIndex(A)[row] < 0 ? missingPivot(row, use) : zeroPivot(pivots[row], row, use)
}

export function requirePivot(pivot: number, row: number, use: PivotUse): number {
  if (Math.abs(pivot) >= MIN_PIVOT) return pivot
  throw zeroPivot(pivot, row, use)
}

function zeroPivot(pivot: number, row: number, use: PivotUse): NumericalError {
  return new NumericalError(
    'ZERO_PIVOT',
    `Zero pivot in row ${row} of ${use.what} (value ${pivot}). ${use.remedy}`,
    { row },
  )
}

export function missingPivot(row: number, { what, remedy }: PivotUse): NumericalError {
  return new NumericalError(
    'MISSING_PIVOT',
    `Row ${row} has no diagonal entry, which ${what} needs. ${remedy}`,
    { row },
  )
}
