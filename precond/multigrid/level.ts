import type { CsrMatrix } from '../../matrix/csr.ts'
import type { Spectrum } from '../polynomial/spectrum.ts'

/** One matrix of a hierarchy. */
export interface Level {
  readonly A: CsrMatrix
  /** Nowhere zero. */
  readonly diagonal: Float64Array
  /** The size of the terms that were summed into each diagonal entry, against which rounding is judged. */
  readonly magnitude: Float64Array
  readonly isSymmetric: boolean
  /** Of D^-1 A, estimated when first asked for. */
  spectrum(): Spectrum
}

/** The prolongator P from the next level, and the restriction R to it. */
export interface Transfer {
  readonly P: CsrMatrix
  readonly R: CsrMatrix
}

/** Gives the transfer to the next level. It is called on each level in turn, from the finest. */
export type Coarsening = (level: Level) => Transfer
