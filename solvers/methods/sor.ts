import { RELAXATION_PIVOTS } from '../../kernels/loops/gauss-seidel.ts'
import { pivotsOf } from '../../kernels/pivots.ts'
import { splittingIn, vectorIn } from '../../runtime/steps/operands.ts'
import { fill, product, relax } from '../../runtime/steps/steps.ts'
import type { Method, System } from './method.ts'

/** Successive over-relaxation. Several sweeps and the residual after them are one pass over the matrix. */
export function sor(
  { matrix, space, x, b, rr, residual, inverseWeights }: System,
  { omega, sweeps }: { omega: number; sweeps: number },
): Method {
  const A = splittingIn(matrix, space)
  const rhs = inverseWeights ? vectorIn(space) : b
  const sweep = relax(x, A, rhs, omega)
  return {
    square: rr,
    start: inverseWeights ? [product(rhs, inverseWeights, b)] : [],
    iteration: [sweep, ...residual],
    stride: { count: sweeps, steps: [...Array.from({ length: sweeps }, () => sweep), ...residual] },
    finish: [],
    load(values) {
      pivotsOf({ ...matrix, values }, RELAXATION_PIVOTS)
      return [fill(A, values)]
    },
    begin: () => ({ observe: ([square]) => ({ norm: Math.sqrt(square) }) }),
  }
}
