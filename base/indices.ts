/* Arrays of 64-bit indices, which NumPy, Arrow and most native libraries hand over. */

/** Indices as a caller may hold them. */
export type Indices = ArrayLike<number> | BigInt64Array | BigUint64Array

const INDEX_FIELDS = ['rowPtr', 'colPtr', 'rowIdx', 'colIdx'] as const

/** The parts of a matrix, whose index arrays may hold BigInts. */
export type WithAnyIndices<Parts> = {
  [Field in keyof Parts]: Field extends (typeof INDEX_FIELDS)[number] ? Indices : Parts[Field]
}

/** A copy as numbers if the indices are BigInts, and else the argument, to be checked as usual. */
export function asNumbers(indices: Indices): ArrayLike<number> {
  if (!isBigIntArray(indices)) return indices
  // Doubles, so that an index too large for 32 bits is reported and does not wrap around.
  const numbers = new Float64Array(indices.length)
  for (let k = 0; k < numbers.length; k++) numbers[k] = Number(indices[k])
  return numbers
}

/** The same for each index array of a matrix. */
export function withNumberIndices<Parts>(parts: WithAnyIndices<Parts>): Parts {
  const fields: Partial<Record<string, Indices>> = Object(parts)
  const wide = INDEX_FIELDS.filter((field) => isBigIntArray(fields[field]))
  const converted = Object.fromEntries(wide.map((field) => [field, asNumbers(fields[field]!)]))
  return (wide.length > 0 ? { ...parts, ...converted } : parts) as Parts
}

/** By its tag, which unlike its class is the same in every realm. */
function isBigIntArray(array: unknown): array is BigInt64Array | BigUint64Array {
  const tag = (array as BigInt64Array | undefined)?.[Symbol.toStringTag] as string | undefined
  return tag === 'BigInt64Array' || tag === 'BigUint64Array'
}
