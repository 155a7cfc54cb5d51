/* Complex numbers in arrays: each is a (real, imaginary) pair, as NumPy and BLAS lay them out. */
import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'

/** The type of a matrix's values, by NumPy's name. */
export type Dtype = 'float64' | 'complex128'

/** One number: real, or [real, imaginary]. */
export type ComplexNumber = number | readonly [number, number]

/** Whatever has values, which are real unless it says otherwise. */
interface Valued {
  readonly values: ArrayLike<number>
  readonly dtype?: Dtype
}

export function isComplex({ dtype }: { readonly dtype?: Dtype }): boolean {
  if (dtype === undefined || dtype === 'float64' || dtype === 'complex128') return dtype === 'complex128'
  const message = `dtype must be 'float64' or 'complex128', but is ${describe(dtype)}.`
  throw new InputError('INVALID_ARGUMENT', message)
}

/** The doubles that one value takes. */
export const widthOf = (A: { readonly dtype?: Dtype }): 1 | 2 => (isComplex(A) ? 2 : 1)

/** The real (0) or imaginary (1) parts of some pairs. */
export function partOf(pairs: ArrayLike<number>, part: number): Float64Array {
  const parts = new Float64Array(pairs.length / 2)
  for (let k = 0; k < parts.length; k++) parts[k] = pairs[2 * k + part]
  return parts
}

/** The pairs with these parts. */
export function paired(real: ArrayLike<number>, imaginary?: ArrayLike<number>): Float64Array {
  const pairs = new Float64Array(2 * real.length)
  for (let k = 0; k < real.length; k++) {
    pairs[2 * k] = real[k]
    pairs[2 * k + 1] = imaginary ? imaginary[k] : 0
  }
  return pairs
}

/** Conjugates some pairs in place. */
export function conjugate(pairs: Float64Array): Float64Array {
  for (let k = 1; k < pairs.length; k += 2) pairs[k] = -pairs[k]
  return pairs
}

/** The real (0) or imaginary (1) part of a matrix, on its whole pattern. */
export function matrixPart<T extends Valued>(A: T, part: number): T {
  if (!isComplex(A)) return part === 0 ? A : { ...A, values: new Float64Array(A.values.length) }
  const real = { ...A, values: partOf(A.values, part) }
  Reflect.deleteProperty(real, 'dtype')
  return real
}

/** The complex matrix with these parts, which must have one pattern. */
export function fromParts<T extends Valued>(partAt: (part: number) => T): T {
  const real = partAt(0)
  return { ...real, values: paired(real.values, partAt(1).values), dtype: 'complex128' }
}

/** A as a complex matrix. */
export function asComplex<T extends Valued>(A: T): T {
  return isComplex(A) ? A : { ...A, values: paired(A.values), dtype: 'complex128' }
}

/** Throws unless `values` is the pairs of `count` numbers. */
export function requirePairs(values: ArrayLike<number>, count: number, name: string): void {
  if (values?.length === 2 * count) return
  const message = `${name} has length ${values?.length}, but must hold ${count} complex numbers as (real, imaginary) pairs, which is length ${2 * count}.`
  throw new InputError('WRONG_LENGTH', message)
}
