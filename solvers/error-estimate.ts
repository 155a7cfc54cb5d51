/*
 * The error of an iterative solve, as the residual times how much A⁻¹ is known to magnify it. The method's own last
 * steps show that for the modes that it has met. The contrasts of the matrix bound it for those that it has not.
 */
import { allowedError } from '../base/accuracy.ts'
import type { Accuracy } from './accuracy.ts'

/** The least componentwise error that is asked for: what a factorisation leaves. */
const LEAST_TARGET = 32 * Number.EPSILON

/** A new target is this many times lower than seems needed, as the estimate grows while more modes are met. */
const MARGIN = 3

/** What has been seen and the contrast each count a part of the same magnification, of up to about this factor. */
const OVERLAP = 100

/** The bound from the contrasts is seldom near the truth, so only from this size on does it count against an x. */
const SERIOUS = 0.01

/** A step that seems to have removed less than this share of the residual is taken to have removed this much. */
const LEAST_GAIN = 0.01

export class ErrorEstimate {
  private readonly contrast: () => number
  /** The most that a step has changed an element of x, for each unit of scaled residual that it removed. */
  private magnification?: number
  /** The relative error that modes which were not met could leave, for each unit of componentwise error. */
  private hiddenMagnification?: number

  constructor(contrast: () => number) {
    this.contrast = contrast
  }

  /** Takes a step whose largest element is `size`, and the scaled residuals before and after it. */
  observe(size: number, before: number, after: number): void {
    if (!(after < before && size < Infinity)) return
    const own = size / Math.max(before - after, LEAST_GAIN * before)
    this.magnification = Math.max(this.magnification ?? 0, own)
  }

  /** For an x whose largest element is `size`. Nothing, if no step has been taken and nothing is in doubt. */
  of(accuracy: Accuracy, size: number): number | undefined {
    const seen = this.seen(accuracy, size)
    const hidden = accuracy.componentwiseError > LEAST_TARGET ? this.hidden(accuracy, size) : 0
    if (hidden > SERIOUS) return Math.max(seen, Math.min(1, hidden))
    if (this.magnification === undefined) return accuracy.scaledResidual === 0 ? 0 : undefined
    // One is about the least that the error can be, and the other the most.
    return Math.max(seen, Math.sqrt(seen * hidden))
  }

  /** Whether x will do if no more iterations can be spent on it. */
  isAcceptable(accuracy: Accuracy, size: number): boolean {
    return this.seen(accuracy, size) <= allowedError() && this.hidden(accuracy, size) <= SERIOUS
  }

  /** The componentwise error at which x would be accurate enough. Infinity if it is already, or can be no better. */
  targetFor(accuracy: Accuracy, size: number): number {
    const { componentwiseError } = accuracy
    const error = Math.max(this.seen(accuracy, size), this.hidden(accuracy, size))
    if (!(error > allowedError() && componentwiseError > LEAST_TARGET)) return Infinity
    return Math.max(LEAST_TARGET, (componentwiseError * allowedError()) / error / MARGIN)
  }

  private seen({ scaledResidual }: Accuracy, size: number): number {
    return ((this.magnification ?? 0) * scaledResidual) / size
  }

  /** It is settled at the first answer. What is seen later may have the contrast in it already. */
  private hidden(accuracy: Accuracy, size: number): number {
    const { backwardError, componentwiseError } = accuracy
    if (this.contrast() === 1 || componentwiseError === 0) return 0
    this.hiddenMagnification ??=
      this.contrast() * Math.max(1, this.seen(accuracy, size) / backwardError / OVERLAP || 1)
    return this.hiddenMagnification * componentwiseError
  }
}
