import { refuseExtra } from '../../base/arguments.ts'
import {
  firstNonFinite,
  requireArray,
  requireFinite,
  requireIndices,
  requireLength,
  requireSquare,
} from '../../base/checks.ts'
import { asNumbers, type Indices } from '../../base/indices.ts'
import { InputError, NumericalError } from '../../base/errors.ts'
import { asCsr, type CsrMatrix } from '../csr.ts'
import { unitFor } from '../scaling.ts'

/** A system in which some unknowns have been given their values. */
export interface ConstrainedSystem {
  readonly matrix: CsrMatrix
  readonly rhs: Float64Array
}

/**
 * The system whose solution has x[indices[k]] = values[k], and satisfies the other equations of A x = b: Dirichlet
 * conditions. `values` may be one number for all. Each fixed unknown's row and column are dropped but for the
 * diagonal, so a matrix that is symmetric or definite stays so. A and b are left as they are.
 */
export function constrain(
  A: CsrMatrix,
  b: ArrayLike<number>,
  indices: Indices,
  values?: ArrayLike<number> | number,
): ConstrainedSystem
export function constrain(
  A: CsrMatrix,
  b: ArrayLike<number>,
  indices: Indices,
  values: ArrayLike<number> | number = 0,
  ...extra: unknown[]
): ConstrainedSystem {
  refuseExtra(extra, 'constrain(A, b, indices, values)')
  indices = asNumbers(indices)
  const whole = asCsr(A, 'constrain')
  const { rows } = whole
  requireSquare(whole, 'constrain')
  requireLength(b, rows, 'b')
  requireFinite(b, 'b')
  const fixed = fixedValues(rows, indices, values)
  const rhs = new Float64Array(b)
  const most = whole.values.length + indices.length
  const [rowPtr, colIdx, kept] = [new Int32Array(rows + 1), new Int32Array(most), new Float64Array(most)]
  let count = 0
  for (let row = 0; row < rows; row++) {
    const isFree = Number.isNaN(fixed[row])
    let pivot = 0
    for (let k = whole.rowPtr[row]; k < whole.rowPtr[row + 1]; k++) {
      const col = whole.colIdx[k]
      if (col === row) pivot = whole.values[k]
      if (!Number.isNaN(fixed[col])) rhs[row] -= whole.values[k] * fixed[col]
      else if (isFree) {
        colIdx[count] = col
        kept[count++] = whole.values[k]
      }
    }
    if (!isFree) {
      // A power of two near the old diagonal keeps the equation in its units, and the value exact.
      const scale = pivot === 0 ? 1 : Math.sign(pivot) / unitFor(Math.abs(pivot))
      colIdx[count] = row
      kept[count++] = scale
      rhs[row] = scale * fixed[row]
    }
    rowPtr[row + 1] = count
  }
  const row = firstNonFinite(rhs)
  if (row >= 0)
    throw new NumericalError(
      'OUT_OF_RANGE',
      `The right-hand side overflows in row ${row}. Scale the values.`,
      { row },
    )
  return {
    matrix: { rows, cols: rows, rowPtr, colIdx: colIdx.slice(0, count), values: kept.slice(0, count) },
    rhs,
  }
}

/** The value of each unknown that is fixed, and NaN for the others. */
function fixedValues(
  rows: number,
  indices: ArrayLike<number>,
  given: ArrayLike<number> | number,
): Float64Array {
  requireArray(indices, 'indices')
  requireIndices(indices, rows, 'indices')
  const values = typeof given === 'number' ? new Float64Array(indices.length).fill(given) : given
  requireLength(values, indices.length, 'values')
  requireFinite(values, 'values')
  const fixed = new Float64Array(rows).fill(NaN)
  for (let index = 0; index < indices.length; index++) {
    const row = indices[index]
    if (!Number.isNaN(fixed[row]) && fixed[row] !== values[index]) {
      const message = `Unknown ${row} is given two values, ${fixed[row]} and ${values[index]}.`
      throw new InputError('INVALID_ARGUMENT', message, { row, index })
    }
    fixed[row] = values[index]
  }
  return fixed
}
