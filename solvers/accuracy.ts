/*
 * When an x counts as a solution. The plain residual is not enough, as a few large rows can hide all the others in
 * it, so x must also pass a test that does not depend on the unit of each equation. docs/solvers.md describes both.
 */

/** The unit-free measures may be this multiple of the tolerance, so that they hold back only unevenly scaled systems. */
const SLACK = 10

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
  /** The two residuals that one rounding of each term would leave. They are 0 if x is known to be far from that. */
  readonly floor: number
  readonly scaledFloor: number
}

export function meetsTolerance(accuracy: Accuracy, rtol: number): boolean {
  return accuracy.residual <= rtol && passesUnitFreeTest(accuracy, rtol, 1)
}

/** Whether each measure is within the tolerance, or else within `margin` times its floor. */
export function isAtFloor(accuracy: Accuracy, rtol: number, margin: number): boolean {
  return excessOf(accuracy, rtol, margin) <= 1
}

export function passesUnitFreeTest(accuracy: Accuracy, rtol: number, margin: number): boolean {
  const scaledFloor = Math.min(accuracy.scaledFloor, MAX_SCALED_FLOOR / margin)
  return isAtFloor({ ...accuracy, residual: 0, scaledFloor }, rtol, margin)
}

/** The factor by which r must still fall for `isAtFloor` to hold. */
export function excessOf(accuracy: Accuracy, rtol: number, margin: number): number {
  const over = (value: number, tolerance: number, floor: number): number =>
    value === 0 ? 0 : value / Math.max(tolerance, margin * floor)
  return Math.max(
    over(accuracy.residual, rtol, accuracy.floor),
    over(accuracy.scaledResidual, SLACK * rtol, accuracy.scaledFloor),
    over(accuracy.backwardError, SLACK * rtol, Number.EPSILON),
  )
}

/** One number by which to compare two answers. It is 1 for x = 0, and lower is better. */
export function badnessOf({ residual, scaledResidual, backwardError, floor }: Accuracy): number {
  // In large rows, the best possible x may leave a residual that exceeds b.
  const isRounding = residual <= floor && scaledResidual <= MAX_SCALED_FLOOR
  return Math.max(isRounding ? 0 : residual, scaledResidual / SLACK, backwardError / SLACK)
}

/** The accuracy as it must be counted for the scaled residual to be held to the tolerance itself, with no slack. */
export function withoutSlack(accuracy: Accuracy): Accuracy {
  return {
    ...accuracy,
    scaledResidual: SLACK * accuracy.scaledResidual,
    scaledFloor: SLACK * accuracy.scaledFloor,
  }
}
