import { requireFinite, requireLength } from '../base/checks.ts'

/** The caller's numbers as a Float64Array, checked to be `length` finite ones. */
export function finiteValues(values: ArrayLike<number>, length: number, name: string): Float64Array {
  requireLength(values, length, name)
  requireFinite(values, name)
  return values instanceof Float64Array ? values : Float64Array.from(values)
}
