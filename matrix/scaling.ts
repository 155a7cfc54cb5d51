import { rangesOver, runRanges } from '../base/passes.ts'
import { findLargest, sumSquares } from './passes/vectors.ts'

export function largestOf(v: Float64Array): number {
  return runRanges(findLargest, rangesOver(v.length), v).max()
}

/** The power of two that brings a magnitude near 1. Scaling by it loses no digit. */
export function unitFor(magnitude: number): number {
  return 2 ** -Math.max(-1022, Math.min(1022, Math.floor(Math.log2(magnitude))))
}

/** The unit of a vector's largest element, where no square overflows, and the 2-norm of the vector times it. */
export interface Size {
  readonly unit: number
  readonly norm: number
}

/** The 2-norm, with no square out of range. */
export function normOf(v: Float64Array): number {
  const { unit, norm } = normalise(v)
  return norm / unit
}

/** `overAll` combines numbers with those of the other parts of a vector that is spread over processes. */
export function normalise(
  v: Float64Array,
  overAll: (own: Float64Array, op: 'sum' | 'max') => Float64Array = (own) => own,
): Size {
  const unit = unitFor(overAll(Float64Array.of(largestOf(v)), 'max')[0])
  const square = runRanges(sumSquares, rangesOver(v.length), v, unit).sum()
  return { unit, norm: Math.sqrt(overAll(Float64Array.of(square), 'sum')[0]) }
}
