import { requireArray, requireFinite, requireLength } from '../base/checks.ts'

/** The caller's numbers as a Float64Array, checked to be `length` finite ones. */
export function finiteValues(values: ArrayLike<number>, length: number, name: string): Float64Array {
  requireLength(values, length, name)
  requireFinite(values, name)
  return values instanceof Float64Array ? values : Float64Array.from(values)
}

/** The caller's vector as a Float64Array. One that is so already is not read here: a solve tests its result. */
export function asVector(v: ArrayLike<number>, name: string): Float64Array {
  if (v instanceof Float64Array) return v
  requireArray(v, name)
  return finiteValues(v, v.length, name)
}

/** The `count` columns of a row-major array, whose elements are `parts` doubles each. */
export function columnsOf(array: Float64Array, count: number, parts: number): Float64Array[] {
  const columns = Array.from({ length: count }, () => new Float64Array(array.length / count))
  for (let first = 0, at = 0; at < array.length; first += parts)
    for (let k = 0; k < count; k++)
      for (let part = 0; part < parts; part++) columns[k][first + part] = array[at++]
  return columns
}

/** The reverse. Returns the array. */
export function setColumns(
  array: Float64Array,
  columns: readonly Float64Array[],
  parts: number,
): Float64Array {
  for (let first = 0, at = 0; at < array.length; first += parts)
    for (let k = 0; k < columns.length; k++)
      for (let part = 0; part < parts; part++) array[at++] = columns[k][first + part]
  return array
}
