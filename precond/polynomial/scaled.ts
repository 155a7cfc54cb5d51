import { type Operator, type Vector, vectorIn } from '../../runtime/steps/operands.ts'
import { type Step, write } from '../../runtime/steps/steps.ts'

/** What a polynomial in D^-1 A works with. */
export interface Scaled {
  readonly A: Operator
  /** D^-1 */
  readonly inverse: Vector
  /** The step that gives `inverse` its values. */
  readonly load: Step
}

export function scaledBy(A: Operator, diagonal: Float64Array): Scaled {
  const inverse = vectorIn(A.rows)
  const reciprocals = new Float64Array(diagonal.length)
  for (let row = 0; row < diagonal.length; row++) reciprocals[row] = 1 / diagonal[row]
  return { A, inverse, load: write(inverse, reciprocals) }
}
