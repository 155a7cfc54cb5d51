import type { Resumable } from '../../base/resumable.ts'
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
  spectrum(): Resumable<Spectrum>
}

/** The prolongator P from the next level, and the restriction R to it. */
export interface Transfer {
  readonly P: CsrMatrix
  readonly R: CsrMatrix
}

export interface Proposal extends Transfer {
  /** A prolongator that takes each row from one coarse node, in case this one would fill the coarse matrix in. */
  readonly sparsest?: () => CsrMatrix
}

/** A row this many times longer than the mean is a hub. Interpolating it would couple all its neighbours to each other. */
const HUB_FACTOR = 20

/** The length of the longest row that is no hub. */
export const hubLength = ({ rows, colIdx }: CsrMatrix): number => (HUB_FACTOR * colIdx.length) / rows

/** Gives the transfer to the next level. It is called on each level in turn, from the finest. */
export type Coarsening = (level: Level) => Resumable<Proposal>
