import type { Backend } from '../dag/strategies/index.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { InputError } from '../base/errors.ts'
import { firstAsymmetry } from '../matrix/structure.ts'
import { type MethodName, METHODS } from './methods/index.ts'
import type { AbandonRule } from './monitor.ts'
import type { NamedRecipe } from '../precond/index.ts'

export interface Choice {
  readonly method: MethodName
  readonly precond: NamedRecipe
  readonly backend: Backend
  /** Present if there is something else to try. */
  readonly shouldAbandon?: AbandonRule
}

/** Why a method and a preconditioner cannot work together on any matrix, if they cannot. */
export function mismatchOf(method: MethodName, precond: NamedRecipe): string | undefined {
  const { isStationary, needsSymmetry } = METHODS[method]
  if (isStationary && precond.name !== 'none')
    return `The method '${method}' takes no preconditioner, but precond is '${precond.name}'.`
  if (!needsSymmetry || !precond.asymmetry) return undefined
  return `The method '${method}' needs a symmetric preconditioner, and '${precond.name}' is not, because ${precond.asymmetry}. Try method: 'gmres'.`
}

/** Throws if what the caller chose cannot work on this matrix. */
export function requireSuitable(A: CsrMatrix, { method, precond }: Partial<Choice>): void {
  const mismatch = method && precond && mismatchOf(method, precond)
  if (mismatch) throw new InputError('INVALID_OPTION', mismatch, { option: 'precond' })
  const option =
    method && METHODS[method].needsSymmetry ? 'method' : precond?.needsSymmetry ? 'precond' : undefined
  const place = option && firstAsymmetry(A)
  if (!place) return
  const message =
    `The ${option} '${option === 'method' ? method : precond?.name}' needs a symmetric matrix, but the entry in row ` +
    `${place.row}, column ${place.col} differs from its mirror. Try method: 'gmres' with precond: 'ilu0'.`
  throw new InputError('NOT_SYMMETRIC', message, { ...place, option })
}
