/*
 * The methods for unsymmetric matrices go by the size of the residual, so they see little of rows that are much smaller than others.
 * Such a system is solved as W A x = W b, where the diagonal W evens out the rows.
 */
import type { Preconditioner } from '../precond/preconditioner.ts'
import { type Vector, vectorIn } from '../runtime/steps/operands.ts'
import { product, type Step } from '../runtime/steps/steps.ts'
import type { Equations } from './equations.ts'
import type { System } from './methods/method.ts'

/** Rows whose norms differ by more than this factor are evened out: two more passes over a vector in each product. */
const MAX_SPREAD = 1e4

export function hasUnevenRows({ largestNorm, smallestNorm }: Equations): boolean {
  return largestNorm > MAX_SPREAD * smallestNorm
}

/** W A and its preconditioner W M, with the vectors that must hold W and its inverse. */
export function weighted(
  multiply: System['multiply'],
  M: Preconditioner,
): { multiply: System['multiply']; M: Preconditioner; weights: Vector; inverses: Vector } {
  const { space, halves } = M
  const [weights, inverses, plain] = [vectorIn(space), vectorIn(space), vectorIn(space)]
  const unweighted =
    (solve: Preconditioner['apply']) =>
    (z: Vector, r: Vector): Step[] => [product(plain, inverses, r), ...solve(z, plain)]
  return {
    weights,
    inverses,
    multiply: (y, v) => [...multiply(y, v), product(y, weights, y)],
    // The identity is a better match for the evened rows than for the caller's.
    M: M.isIdentity
      ? M
      : {
          ...M,
          apply: unweighted(M.apply),
          halves: halves && {
            forward: unweighted(halves.forward),
            backward: halves.backward,
            isCholesky: false,
          },
        },
  }
}
