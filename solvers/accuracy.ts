/*
 * The tests of the residual of A x = b. The plain one is not enough, as a few large rows can hide all the others in it,
 * so x must also pass tests that do not depend on units. docs/accuracy.md describes them.
 */
import { SLACK } from '../base/accuracy.ts'

/** With a scaled residual past this, a residual at its floor shows only that x is huge, and A nearly singular. */
const MAX_SCALED_FLOOR = 1e-4

/** How good an x is, for r = b - A x and the diagonal D that divides each row by the sum of its magnitudes. */
export interface Accuracy {
  /** |r| / |b|, in the 2-norm. */
  readonly residual: number
  /** |D r| / |D b|. */
  readonly scaledResidual: number
  /** The largest |D r|_i / (max |x| + |D b|_i). */
  readonly backwardError: number
  /** The same, or for unknowns in different units the largest |r|_i / (|A| |x| + |b|)_i, which is never less. */
  readonly componentwiseError: number
  /** The two residuals that one rounding of each term would leave. They are 0 if x is known to be far from that. */
  readonly floor: number
  readonly scaledFloor: number
}

/** What the measures of an `Accuracy` must come down to. */
export interface Targets {
  readonly rtol: number
  /** For the componentwise error, where an ill-conditioned matrix needs less than `rtol` asks. */
  readonly componentwise: number
}

export function meetsTolerance(accuracy: Accuracy, targets: Targets): boolean {
  return accuracy.residual <= targets.rtol && passesUnitFreeTest(accuracy, targets, 1)
}

/** Whether each measure is within the tolerance, or else within `margin` times its floor. */
export function isAtFloor(accuracy: Accuracy, targets: Targets, margin: number): boolean {
  return excessOf(accuracy, targets, margin) <= 1
}

export function passesUnitFreeTest(accuracy: Accuracy, targets: Targets, margin: number): boolean {
  const scaledFloor = Math.min(accuracy.scaledFloor, MAX_SCALED_FLOOR / margin)
  return isAtFloor({ ...accuracy, residual: 0, scaledFloor }, targets, margin)
}

/** The factor by which r must still fall for `isAtFloor` to hold. */
export function excessOf(accuracy: Accuracy, { rtol, componentwise }: Targets, margin: number): number {
  const over = (value: number, tolerance: number, floor: number): number =>
    value === 0 ? 0 : value / Math.max(tolerance, margin * floor)
  return Math.max(
    over(accuracy.residual, rtol, accuracy.floor),
    over(accuracy.scaledResidual, SLACK * rtol, accuracy.scaledFloor),
    over(accuracy.componentwiseError, Math.min(SLACK * rtol, componentwise), Number.EPSILON),
  )
}

/** One number by which to compare two answers. It is 1 for x = 0, and lower is better. */
export function errorMeasure({ residual, scaledResidual, componentwiseError, floor }: Accuracy): number {
  // In large rows, the best possible x may leave a residual that exceeds b.
  const isRounding = residual <= floor && scaledResidual <= MAX_SCALED_FLOOR
  return Math.max(isRounding ? 0 : residual, scaledResidual / SLACK, componentwiseError / SLACK)
}

/** The accuracy as it must be counted for the scaled residual to be held to the tolerance itself, with no slack. */
export function withoutSlack(accuracy: Accuracy): Accuracy {
  return {
    ...accuracy,
    scaledResidual: SLACK * accuracy.scaledResidual,
    scaledFloor: SLACK * accuracy.scaledFloor,
  }
}
