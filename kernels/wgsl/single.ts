/* What single precision can hold. */
import type { Pattern } from '../../matrix/csr.ts'
import { NumericalError } from '../../base/errors.ts'
import { firstNonFinite } from '../../base/checks.ts'
import { pivotsOf, type PivotUse } from '../pivots.ts'

const LARGEST = 3.4028234e38

/** Devices may flush anything smaller to zero, and need not divide well by it. */
const SMALLEST = 2 ** -126

const REMEDY = "Scale the problem, or use backend: 'cpu'."

/** Numbers for the device. Those that would overflow are refused, and so is an array that would all but vanish. */
export function toSingle(array: Float64Array, name: string): Float32Array {
  let [largest, index] = [0, 0]
  for (let k = 0; k < array.length; k++) {
    if (Math.abs(array[k]) > largest) largest = Math.abs(array[(index = k)])
  }
  if (largest <= LARGEST && (largest === 0 || largest >= SMALLEST * 2 ** 24)) return new Float32Array(array)
  const message = `Element ${index} of ${name} is ${array[index]}, outside the range of the GPU's f32. ${REMEDY}`
  throw new NumericalError('OUT_OF_RANGE', message, { index })
}

/** Throws unless each row has a pivot that the device can divide by. Without values, it need only be stored. */
export function requireSinglePivots(P: Pattern, values: Float64Array | undefined, use: PivotUse): void {
  const pivots = pivotsOf({ ...P, values: values ?? new Float64Array(P.colIdx.length).fill(1) }, use)
  const row = pivots.findIndex((pivot) => Math.abs(pivot) < SMALLEST)
  if (row < 0) return
  throw new NumericalError(
    'OUT_OF_RANGE',
    `The pivot in row ${row} is too small for the GPU's f32. ${REMEDY}`,
    { row },
  )
}

export function verifySingle(what: string, output: Float64Array): void {
  const index = firstNonFinite(output)
  if (index < 0) return
  const message = `${what} gave ${output[index]} at index ${index}: an input was not finite, or the result is too large for the GPU's f32. ${REMEDY}`
  throw new NumericalError('NOT_FINITE', message, { index })
}
