import type { Equations } from './equations.ts'
import type { Halt } from './methods/method.ts'

/** How a cycle is followed: it hears of the iterations just taken, and the share of the residual that is left. */
export type Advance = (count: number, share: number) => Promise<void> | void

/** An x that a cycle passed shortly before its end. */
export interface Waypoint {
  /** As `readSolution` would have given it for a factor of 1. */
  readonly x: Float64Array
  /** How many times larger the residual was there than at the end. */
  readonly ratio: number
}

/** Solves A x = r for the corrections of iterative refinement: an iterative method, or a factorisation. */
export interface Corrector {
  /** The spacing of its numbers at 1. */
  readonly epsilon: number
  /** What the rows of a right-hand side must be multiplied by, if anything. */
  readonly weights?: Float64Array
  /** Of the last cycle, if that was long enough to have one. */
  readonly waypoint?: Waypoint
  /** Sets the weights for the rows of some equations. */
  weigh?(equations: Equations): void
  /**
   * Sets the right-hand side to `factor` times b, whose norm is then `norm`, and x to zero. It may use `room` until
   * its solution is read.
   */
  pose(b: Float64Array, factor: number, norm: number, room: Float64Array): Promise<void>
  /** Works until the residual is down to the share `goal`, it halts, or it has no iterations `remaining`. */
  cycle(goal: number, remaining: () => number, advance: Advance): Promise<Halt | undefined>
  /**
   * Only a factorisation has this: one solve in the place of a cycle, which is no iteration. For a residual, it gives
   * the error itself. Returns false if the matrix is singular, so that there is no such thing.
   */
  substitute?(): Promise<boolean>
  /** Gives `factor` times x. */
  readSolution(into: Float64Array, factor: number): Promise<void>
  /** Gives `factor` times the residual, if it has a quick way to compute that in double precision. */
  readResidual?(into: Float64Array, factor: number): Promise<void>
}
