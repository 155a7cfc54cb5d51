import type { CsrMatrix } from '../../matrix/csr.ts'
import type { Scalar, Space, Vector } from '../../runtime/steps/operands.ts'
import type { Step } from '../../runtime/steps/steps.ts'
import type { Preconditioner } from '../../precond/preconditioner.ts'

/** A x = b, as a method sees it. When a cycle starts, r = b - A x and rr = r . r; the method may overwrite both. */
export interface System {
  readonly matrix: CsrMatrix
  readonly space: Space
  /** The number of unknowns, on all processes. */
  readonly size: number
  readonly M: Preconditioner
  readonly x: Vector
  readonly b: Vector
  readonly r: Vector
  readonly rr: Scalar
  /** The spacing of the back end's numbers at 1. */
  readonly epsilon: number
  /** y = A v */
  multiply(y: Vector, v: Vector): Step[]
  /** If the rows are weighted, as in weighting.ts: the inverses of the weights. `matrix` is without them. */
  readonly inverseWeights?: Vector
  /** Computes r and rr, and reports rr. */
  readonly residual: readonly Step[]
}

/** Why a cycle ends early. It is spent when it has gained all that it can know of. */
export type Halt = 'spent' | 'inconsistent' | 'breakdown' | 'indefinite' | 'diverged'

/** The host's side of one cycle of a method. */
export interface Cycle {
  /** Takes the report of an iteration, and returns the norm of the residual as the method knows it. */
  observe(report: Float64Array): { norm: number; halt?: Halt }
  /** Called before the steps of `finish`. */
  conclude?(): void
  /** The same, to have `finish` give the x of an earlier iteration. The cycle can still be concluded after that. */
  concludeAt?(iterations: number): void
}

/** An iterative method, as steps. A cycle runs `start`, then `iteration` until it ends, and then `finish`. */
export interface Method {
  readonly start: readonly Step[]
  readonly iteration: readonly Step[]
  readonly finish: readonly Step[]
  /** Several iterations fused, with one report. */
  readonly stride?: { readonly count: number; readonly steps: readonly Step[] }
  /** If the method has it between iterations, the square of the residual's norm: a device stops by it. */
  readonly square?: Scalar
  /** Whether x is always that of the iteration before, until `finish`. */
  readonly isLagging?: boolean
  /** The most iterations in a cycle. A method that has a limit forms x only in `finish`. */
  readonly length?: number
  /** Steps that take new values of the matrix, if the method keeps any. */
  load?(values: Float64Array): Step[]
  /** `norm` is that of r. */
  begin(norm: number): Cycle
}

/** The steps of z = M^-1 r, and the vector that then holds the result, which is r itself if M = I. */
export function preconditioned(M: Preconditioner, z: Vector, r: Vector): [Step[], Vector] {
  return M.isIdentity ? [[], r] : [M.apply(z, r), z]
}
