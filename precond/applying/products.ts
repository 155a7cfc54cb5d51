import type { CsrMatrix, Pattern } from '../../matrix/csr.ts'
import { matrixIn, type Vector, vectorIn } from '../../runtime/steps/operands.ts'
import { copy, fill, multiply, type Step } from '../../runtime/steps/steps.ts'
import type { Preconditioner } from '../preconditioner.ts'

export interface ByProducts extends Preconditioner {
  /** As `load`, for other values on the same two patterns. */
  loadBoth(lower: Float64Array, upper: Float64Array): Step[]
}

/** z = upper lower r, for a system with this pattern. With `isCholesky`, upper is the transpose of lower. */
export function byProducts(
  pattern: Pattern,
  lower: CsrMatrix,
  upper: CsrMatrix,
  isCholesky: boolean,
): ByProducts {
  const space = { pattern, isSwept: false }
  const [NL, NU, between] = [matrixIn(lower, space), matrixIn(upper, space), vectorIn(space)]
  const forward = (z: Vector, r: Vector): Step[] => [multiply(z, NL, r)]
  const backward = (z: Vector): Step[] => [copy(between, z), multiply(z, NU, between)]
  const loadBoth = (ofLower: Float64Array, ofUpper: Float64Array): Step[] => [
    fill(NL, ofLower),
    fill(NU, ofUpper),
  ]
  return {
    space,
    apply: (z, r) => [multiply(between, NL, r), multiply(z, NU, between)],
    halves: isCholesky ? { forward, backward, isCholesky } : undefined,
    load: () => loadBoth(lower.values, upper.values),
    loadBoth,
  }
}
