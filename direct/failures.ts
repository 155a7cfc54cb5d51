/* The ways in which the arithmetic of a factorisation can fail. Rows are those of the caller's matrix. */
import { InputError, NumericalError } from '../base/errors.ts'

export function lastUpdateFailed(): InputError {
  const message = 'The last update of this factorisation failed. Update it again before using it.'
  return new InputError('INVALID_ARGUMENT', message)
}

export function notDefinite(row: number): NumericalError {
  const message = `The pivot in row ${row} of Cholesky is not positive, so the matrix is not positive definite. Use 'ldlt' or 'lu', which pivot.`
  return new NumericalError('NOT_POSITIVE_DEFINITE', message, { row })
}

export function structurallySingular(row: number): NumericalError {
  const message =
    `The matrix is singular: row ${row} has no nonzero entry in a column that the other rows can spare. ` +
    'Look for an empty row or column, or an unknown that no equation determines.'
  return new NumericalError('MISSING_PIVOT', message, { row })
}

export function singular(row: number, zeros: number): NumericalError {
  const others = zeros > 1 ? `, as are ${zeros - 1} more` : ''
  const message =
    `The matrix is singular: the pivot in row ${row} is zero to rounding${others}. ` +
    'Look for a missing boundary condition, or an equation that repeats others.'
  return new NumericalError('ZERO_PIVOT', message, { row })
}

export function overflowed(): NumericalError {
  return new NumericalError(
    'OUT_OF_RANGE',
    'The solution is too large for double precision. Scale the right-hand side down.',
  )
}

export function undetermined(): NumericalError {
  const message =
    'Rounding decides the solution: the columns are all but dependent, or so are rows that far outweigh the others. ' +
    'Lower the largest weights, or use lstsq, which gives its best x and says that it has not converged.'
  return new NumericalError('ZERO_PIVOT', message)
}

export function unstable(backwardError: number): NumericalError {
  const message = `Refinement stopped at a backward error of ${backwardError.toExponential(1)}, so the matrix is too near a singular one for this right-hand side.`
  return new NumericalError('ZERO_PIVOT', message)
}
