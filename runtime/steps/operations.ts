import type { Scalar, Vector } from './operands.ts'
import type { Step } from './steps.ts'

/** Steps made ready to run many times. */
export interface Routine {
  /** How many passes are best run at once. */
  readonly batch: number
  /** Resolves to what each pass reports, which the next run may overwrite. */
  run(times: number): Promise<Float64Array[]>
}

/** A back end that runs passes in batches skips those that would start with `value` down to `bound`. */
export interface Guard {
  readonly value: Scalar
  readonly bound: Scalar
}

/** What a solver needs of a back end. */
export interface Operations {
  /** The spacing of its numbers at 1. */
  readonly epsilon: number
  /** The most threads that a compiled routine uses. */
  readonly threads: number
  compile(steps: readonly Step[], guard?: Guard): Promise<Routine>
  /** Runs steps once, and keeps nothing of them but their effect. */
  run(steps: readonly Step[]): Promise<Float64Array>
  /** Sets an operand to `factor` times some numbers of the host. */
  write(target: Vector | Scalar, data: Float64Array, factor: number): void
  /** Gives the host `factor` times a vector. */
  read(vector: Vector, into: Float64Array, factor: number): Promise<void>
}
