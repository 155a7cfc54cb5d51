import { numberOption, oneOf } from '../base/options.ts'
import { type OrderingName, orderingNames } from '../reorder/orderings.ts'

/** In the order of the kernels' enum. */
export const KINDS = ['cholesky', 'ldlt', 'lu'] as const

/** Cholesky for a positive definite matrix, L D Lᵀ for any symmetric one, and LU for any square one. */
export type FactorKind = (typeof KINDS)[number]

export interface DirectOptions {
  /** Default 'auto': the first of Cholesky, L D Lᵀ and LU that the matrix allows. */
  readonly kind?: FactorKind | 'auto'
  /** Default 'auto': minimum degree, or nested dissection where that is predicted to repay its time. */
  readonly ordering?: OrderingName | 'auto'
  /** The work that is expected of the ordering, counted in factorisations. Default 1. */
  readonly uses?: number
  /** The least share of its column's largest entry that a pivot may be. */
  readonly threshold?: number
  /**
   * What becomes of pivots that are zero to rounding. By default they are an error. If they are 'set aside', they
   * are counted, a consistent system is still solved, and the factors give the null vectors.
   */
  readonly zeroPivots?: 'refuse' | 'set aside'
  /** Whether the factors must be one L D U of the whole matrix, as `triangles` needs, and not a block triangular form. */
  readonly isWhole?: boolean
  /**
   * For a matrix whose entries came from sums that cancel: the size of the terms of each diagonal entry. Rounding is
   * then judged against these, and not against the entries themselves.
   */
  readonly magnitudes?: Float64Array
}

export interface DirectSettings
  extends Required<Omit<DirectOptions, 'magnitudes'>>, Pick<DirectOptions, 'magnitudes'> {
  /** Where the scaling of an unsymmetric matrix starts. Default ones. */
  readonly colScale?: Float64Array
}

/** Smaller keeps more pivots where the ordering put them, and allows more growth for refinement to repair. */
const THRESHOLD = 0.01

export function settingsOf(options: DirectOptions): DirectSettings {
  const { zeroPivots = 'refuse', isWhole = false } = options
  return {
    kind: oneOf(options.kind ?? 'auto', ['auto', ...KINDS], 'kind'),
    ordering: oneOf(options.ordering ?? 'auto', ['auto', ...orderingNames], 'ordering'),
    threshold: numberOption(options.threshold ?? THRESHOLD, 'threshold', 0, 1),
    uses: options.uses ?? 1,
    zeroPivots,
    magnitudes: options.magnitudes,
    isWhole: isWhole || zeroPivots === 'set aside',
  }
}
