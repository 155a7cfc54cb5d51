import { describe } from '../../../base/describe.ts'
import { InputError } from '../../../base/errors.ts'
import { finiteValues } from '../../../runtime/values.ts'
import type { Modes } from './tentative.ts'

export type NullSpace = readonly ArrayLike<number>[]

/** The value of the option `nullSpace`, as far as it can be checked without the matrix. */
export function nullSpaceOption(value: unknown): NullSpace | undefined {
  if (value === undefined) return undefined
  const isVector = (item: unknown): boolean => Array.isArray(item) || ArrayBuffer.isView(item)
  if (Array.isArray(value) && value.length > 0 && value.every(isVector)) return value
  const message = `nullSpace must be an array of one or more vectors, but is ${describe(value)}.`
  throw new InputError('INVALID_OPTION', message, { option: 'nullSpace' })
}

/** The user's vectors, or else a constant for each unknown of a block. Undefined for the one constant vector. */
export function modesOf(rows: number, blockSize: number, nullSpace?: NullSpace): Modes | undefined {
  if (rows === 0 || (blockSize === 1 && !nullSpace)) return undefined
  if (rows % blockSize !== 0) {
    const message = `blockSize must divide the ${rows} rows of the matrix, but is ${blockSize}.`
    throw new InputError('INVALID_OPTION', message, { option: 'blockSize' })
  }
  const vectors =
    nullSpace?.map((vector, index) => normalized(vector, rows, `nullSpace[${index}]`)) ??
    Array.from({ length: blockSize }, (_, c) =>
      new Float64Array(rows).map((_, row) => Number(row % blockSize === c)),
    )
  return { vectors, nodeOf: new Int32Array(rows).map((_, row) => Math.floor(row / blockSize)) }
}

/** With 1 as its largest element, so that its squares are in range. */
function normalized(given: ArrayLike<number>, rows: number, name: string): Float64Array {
  const vector = finiteValues(given, rows, name)
  const largest = vector.reduce((max, value) => Math.max(max, Math.abs(value)), 0)
  if (largest > 0) return vector.map((value) => value / largest)
  throw new InputError('INVALID_OPTION', `${name} must not be all zeros.`, { option: 'nullSpace' })
}
