/*
 * The passes of this folder are written in what TypeScript and AssemblyScript share, and are compiled as both. The
 * kernels' build puts kernels/assembly/portable.ts in this file's place.
 */
export type Int = number
export type Real = number
export type Ints = Int32Array
export type Floats = Float32Array

export const larger = Math.max
