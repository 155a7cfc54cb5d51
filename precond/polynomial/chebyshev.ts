import { type Vector, vectorIn } from '../../runtime/steps/operands.ts'
import { add, combine, copy, multiply, product, scale, type Step } from '../../runtime/steps/steps.ts'
import type { Scaled } from './scaled.ts'
import type { Interval } from './spectrum.ts'

/** Improves x toward A^-1 b. With `isFresh` it starts from zero, whatever x held. */
export type Iteration = (x: Vector, b: Vector, isFresh: boolean) => Step[]

/**
 * `count` steps of Chebyshev iteration for the eigenvalues of D^-1 A in an interval. On an interval that is one
 * point they are Jacobi sweeps, with its reciprocal as their weight.
 */
export function chebyshev({ A, inverse }: Scaled, { lower, upper }: Interval, count: number): Iteration {
  const [centre, halfWidth] = [(upper + lower) / 2, (upper - lower) / 2]
  const [r, direction] = [vectorIn(A.rows), vectorIn(A.rows)]
  return (x, b, isFresh) => {
    const residual = [multiply(r, A, x), combine(r, 1, b, -1, r), product(r, inverse, r)]
    const hasMomentum = halfWidth > 0 && count > 1
    const steps = isFresh
      ? [product(r, inverse, b), scale(x, 1 / centre, r)]
      : [...residual, add(x, 1 / centre, r)]
    if (hasMomentum) steps.push(isFresh ? copy(direction, x) : scale(direction, 1 / centre, r))
    for (let k = 1, rho = halfWidth / centre; k < count; k++) {
      const weight = 2 / (2 * centre - halfWidth * rho)
      const next = (halfWidth * weight) / 2
      steps.push(...residual)
      if (hasMomentum) steps.push(combine(direction, rho * next, direction, weight, r), add(x, 1, direction))
      else steps.push(add(x, weight, r))
      rho = next
    }
    return steps
  }
}
