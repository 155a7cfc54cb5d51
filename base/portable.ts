/*
 * A portable file is written in what TypeScript and AssemblyScript share, imports only other portable files, and is
 * compiled as both. The build of a module of kernels puts that module's portable.ts in this file's place. There,
 * arrays have no length. Only direct/assembly can allocate, from a workspace that it uses as a stack.
 */
export type Int = number
export type Real = number
export type Ints = Int32Array
export type Floats = Float32Array
export type Reals = Float64Array

export const INFINITY = Infinity

/** An array whose elements must be written before they are read. */
export const rawInts = (length: Int): Ints => new Int32Array(length)
export const rawReals = (length: Int): Reals => new Float64Array(length)

export const filledInts = (length: Int, value: Int): Ints => new Int32Array(length).fill(value)
export const filledReals = (length: Int, value: Real): Reals => new Float64Array(length).fill(value)

/** The array that starts at `index`, in the same memory. */
export const intsFrom = (array: Ints, index: Int): Ints => array.subarray(index)
export const realsFrom = (array: Reals, index: Int): Reals => array.subarray(index)

/** `releaseTo(allocationMark())` frees what was allocated in between. In JavaScript the collector does that. */
export const allocationMark = (): Int => 0
export const releaseTo: (mark: Int) => void = () => {}

export const larger = Math.max
export const smaller = Math.min
export const abs = Math.abs
export const sqrt = Math.sqrt
export const toInt = Math.trunc
export const toReal = (value: Int): Real => value
/** The low 32 bits of a product. */
export const wrappingProduct = Math.imul
