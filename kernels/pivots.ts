import type { CsrMatrix } from '../matrix/csr.ts'
import { NumericalError } from '../base/errors.ts'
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
  const entries = diagonalIndex(A)
  const pivots = new Float64Array(A.rows)
  for (let row = 0; row < A.rows; row++) {
    if (entries[row] < 0) throw missingPivot(row, use)
    pivots[row] = requirePivot(A.values[entries[row]], row, use)
  }
  return pivots
}

export function requirePivot(pivot: number, row: number, use: PivotUse): number {
  if (Math.abs(pivot) >= MIN_PIVOT) return pivot
  throw new NumericalError(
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
