import type { Resumable } from '../../base/resumable.ts'
import type { BlockProblem } from '../../kernels/blocks.ts'
import type { FactorKind } from '../../kernels/factorization.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { OrderingName } from '../../reorder/orderings.ts'
import type { Factors } from '../factors.ts'
import type { SetupContext } from '../preconditioner.ts'
import type { Frame } from './frame.ts'
import type { Stage } from './stages/stage.ts'

export type Options = Readonly<Record<string, unknown>>

/** The factors of a matrix, or of what `frame` makes of it. */
export interface Factored extends Factors {
  readonly frame?: Frame
  /** The share of the diagonal that had to be added. */
  readonly shift?: number
}

/** A factorisation with its options checked. */
export interface Factoriser {
  /** What it does to the matrix first, after the stages that all factorisations share. */
  readonly stages?: readonly Stage[]
  /** The step that does the work of `factor` on the back end, if there is one. */
  readonly scheduled?: FactorKind
  /** Stationary iterations in one application. */
  readonly steps?: number
  factor(A: CsrMatrix, budget: number, context: SetupContext): Resumable<Factored> | Promise<Factored>
}

/** The same for one that the back end computes block by block. It applies the ordering itself, to the blocks. */
export interface BlockFactoriser extends Pick<BlockProblem, 'isCholesky' | 'sweeps'> {
  /** The size of the blocks. Throws if the shared stages would break them up. */
  sizeFor(A: CsrMatrix): Resumable<number>
  readonly ordering: OrderingName
  readonly level: number
  /** Stationary iterations in one application. */
  readonly steps: number
}

/** A row of the table of factorisations. Scaling, ordering, partitioning and the way of applying come with it. */
export interface Factorisation {
  readonly summary: string
  readonly options: readonly string[]
  /** Values for the options that a caller leaves out, its own or shared. */
  readonly defaults?: Options
  /** It needs a symmetric matrix, and so takes no matching. */
  readonly isCholesky?: boolean
  /** It scales, matches and orders the matrix itself, and M is the matrix whatever its pivots. */
  readonly isComplete?: boolean
  readonly asymmetry?: string
  configure(options: Options, ordering: OrderingName): Factoriser | BlockFactoriser
}
