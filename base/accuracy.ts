/*
 * When an answer is accurate enough. Every function asks two things, and neither depends on units: that each residual
 * be small beside the terms that it is made of, and that the estimated error be small. docs/accuracy.md has the tests.
 */

/** The largest relative error that an answer may be estimated to have, unless the caller's tolerance is looser. */
const MAX_ERROR = 1e-4

/** A measure that is free of units may be this multiple of the tolerance, so that it holds back only uneven problems. */
export const SLACK = 10

/** A step of refinement must be under this share of the one before, or it is not converging. */
export const CONTRACTION = 0.5

/** The relative error that is allowed beside a tolerance for the residual. */
export const allowedError = (rtol = 0): number => Math.max(MAX_ERROR, SLACK * rtol)
