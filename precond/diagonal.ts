import { pivotsOf } from '../kernels/pivots.ts'
import type { Pattern } from '../matrix/csr.ts'
import { booleanOption } from '../base/options.ts'
import { type Space, vectorIn } from '../runtime/steps/operands.ts'
import { copy, product, write } from '../runtime/steps/steps.ts'
import type { Family, Preconditioner } from './preconditioner.ts'

const PIVOTS = { what: 'the Jacobi preconditioner', remedy: "Try precond: 'ilut', which pivots." }

/** M = I */
export function identityIn(space: Space): Preconditioner {
  return { space, apply: (z, r) => [copy(z, r)], load: () => [], isReloadable: true, isIdentity: true }
}

/** M = diag(A), or its absolute value, which is definite as MINRES needs. */
function jacobi(pattern: Pattern, isAbsolute: boolean): Preconditioner {
  const space = { pattern, isSwept: false }
  const inverse = vectorIn(space)
  return {
    space,
    apply: (z, r) => [product(z, inverse, r)],
    load: (values) => [
      write(
        inverse,
        pivotsOf({ ...pattern, values }, PIVOTS).map((pivot) => 1 / (isAbsolute ? Math.abs(pivot) : pivot)),
      ),
    ],
    isReloadable: true,
  }
}

export const DIAGONAL_FAMILIES = {
  none: {
    summary: 'No preconditioner',
    options: [],
    configure: () => ({ create: (pattern) => identityIn({ pattern, isSwept: false }) }),
  },
  jacobi: {
    summary: 'The diagonal',
    options: ['absolute'],
    configure({ absolute = false }) {
      const isAbsolute = booleanOption(absolute, 'absolute')
      return { create: (A) => jacobi(A, isAbsolute) }
    },
  },
} satisfies Record<string, Family>
