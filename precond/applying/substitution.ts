import type { Pattern } from '../../matrix/csr.ts'
import { triangleIn, type Vector } from '../../runtime/steps/operands.ts'
import { fill, type Step, substitute } from '../../runtime/steps/steps.ts'
import type { Applied, Factors } from '../factors.ts'

/** z = U^-1 L^-1 r, by forward and backward substitution. */
export function bySubstitution({ matrix, isCholesky }: Factors): Applied {
  const M = substitutionOn(matrix, isCholesky)
  return { ...M, load: () => M.loadFactors(matrix.values) }
}

/** The same for factors that are yet to be found. With `usesFloat32`, they may be held in single precision. */
export function substitutionOn(
  pattern: Pattern,
  isCholesky: boolean,
  usesFloat32 = false,
): Omit<Applied, 'load'> {
  const space = { pattern, isSwept: true }
  const L = { ...triangleIn(pattern, space, 'lower', isCholesky), usesFloat32 }
  const U = { ...triangleIn(pattern, space, 'upper'), usesFloat32 }
  const forward = (z: Vector, r: Vector): Step[] => [substitute(z, L, r)]
  const backward = (z: Vector): Step[] => [substitute(z, U, z)]
  return {
    space,
    apply: (z, r) => [...forward(z, r), ...backward(z)],
    halves: { forward, backward, isCholesky },
    loadFactors: (values) => [fill(L, values), fill(U, values)],
  }
}
