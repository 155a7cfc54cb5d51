import type { CsrMatrix } from '../matrix/csr.ts'
import type { Engine } from '../runtime/engine.ts'
import type { Scope } from '../runtime/memory.ts'
import type { Pacer } from '../runtime/pacer.ts'
import type { Space, Vector } from '../runtime/steps/operands.ts'
import type { Step } from '../runtime/steps/steps.ts'

/** An approximation M of a matrix, as steps. */
export interface Preconditioner {
  /** The space of z and r. It is the preconditioner's choice, because sweeps decide how vectors are best laid out. */
  readonly space: Space
  /** z = M^-1 r, for distinct vectors. It leaves r alone, and must not depend on what z held. */
  apply(z: Vector, r: Vector): Step[]
  /** If M = L U: z = L^-1 r, and z = U^-1 z. With `isCholesky`, U = L^T. */
  readonly halves?: {
    forward(z: Vector, r: Vector): Step[]
    backward(z: Vector): Step[]
    isCholesky: boolean
  }
  /**
   * The steps that complete the set-up, from the values of the matrix. If they find it not positive definite,
   * they are asked for again with a larger `shift`, the share of the diagonal to add.
   */
  load(values: Float64Array, shift: number): Step[]
  /** Whether `load` takes new values. If not, an update makes the preconditioner anew. */
  readonly isReloadable?: boolean
  /** Whether M = I, so that a method can do without a vector. */
  readonly isIdentity?: boolean
  /** An error of its steps, as one about the rows of the matrix that it was made from. */
  explain?(error: unknown): unknown
  /** The share of the diagonal that was added when it was made. */
  readonly shift?: number
}

/** What the set-up of a preconditioner may use. It runs within a call of the engine. */
export interface SetupContext {
  /** The most entries that its factors may have; past that it throws TOO_LARGE. */
  readonly budget: number
  /** Whether incomplete factors may be rounded to single precision. */
  readonly precision: 'mixed' | 'double'
  readonly engine: Engine
  /** Memory that lasts as long as the preconditioner. */
  readonly scope: Scope
  /** Long work runs through this, so that the event loop turns and an abort is noticed. */
  readonly pacer: Pacer
}

/** A preconditioner with its options checked, waiting for a matrix. */
export interface Recipe {
  create(A: CsrMatrix, context: SetupContext): Preconditioner | Promise<Preconditioner>
  readonly needsSymmetry?: boolean
  /** If M is unsymmetric even where A is symmetric: why, as the end of a sentence that starts "because". */
  readonly asymmetry?: string
}

/** A named family of preconditioners. */
export interface Family {
  readonly summary: string
  /** The names of its options. The first is the one that `name:value` sets. */
  readonly options: readonly string[]
  /** Checks the values of the options. */
  configure(options: Readonly<Record<string, unknown>>): Recipe
}
