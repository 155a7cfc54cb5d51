import type { CsrMatrix } from '../matrix/csr.ts'
import type { Step } from '../runtime/steps/steps.ts'
import type { Preconditioner } from './preconditioner.ts'

/** M = L U in one matrix, which stores its whole diagonal. */
export interface Factors {
  /** L is the lower triangle and U the upper. The diagonal is U's; L has ones there, unless `isCholesky`. */
  readonly matrix: CsrMatrix
  /** U = L^T, and both triangles are stored. */
  readonly isCholesky: boolean
}

/** Factors, with a way of applying them. */
export interface Applied extends Preconditioner {
  /** As `load`, for other factors on the same pattern. */
  loadFactors(values: Float64Array): Step[]
}
