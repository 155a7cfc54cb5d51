import type { Backend } from '../dag/strategies/index.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { InputError } from '../base/errors.ts'
import { isComplex } from '../matrix/complex.ts'
import { firstMismatch } from '../matrix/hermitian.ts'
import { type MethodName, METHODS } from './methods/index.ts'
import { type NamedRecipe, recipeOf } from '../precond/index.ts'

/** The methods that factorise the matrix. 'direct' takes the first of the others that the matrix allows. */
export const DIRECT_METHODS = ['direct', 'cholesky', 'ldlt', 'lu'] as const

export type DirectMethod = (typeof DIRECT_METHODS)[number]

export interface Choice {
  readonly method: MethodName | DirectMethod
  readonly precond: NamedRecipe
  readonly backend: Backend
}

export function isDirect(method: string): method is DirectMethod {
  return (DIRECT_METHODS as readonly string[]).includes(method)
}

/** The choice, if the caller has left nothing open. */
export function namedChoice({ method, precond }: Partial<Choice>): Omit<Choice, 'backend'> | undefined {
  if (!method || !(precond || takesNoPreconditioner(method))) return undefined
  return { method, precond: precond ?? recipeOf('none') }
}

function takesNoPreconditioner(method: Choice['method']): boolean {
  return isDirect(method) || !!METHODS[method].isStationary
}

function needsSymmetry(method: Choice['method']): boolean {
  return isDirect(method) ? method === 'cholesky' || method === 'ldlt' : !!METHODS[method].needsSymmetry
}

/** Why a method and a preconditioner cannot work together on any matrix, if they cannot. */
export function mismatchOf(method: Choice['method'], precond: NamedRecipe): string | undefined {
  if (takesNoPreconditioner(method) && precond.name !== 'none')
    return `The method '${method}' takes no preconditioner, but precond is '${precond.name}'.`
  if (!needsSymmetry(method) || !precond.asymmetry) return undefined
  return `The method '${method}' needs a symmetric preconditioner, and '${precond.name}' is not, because ${precond.asymmetry}. Try method: 'gmres'.`
}

/** Throws if what the caller chose cannot work on this matrix. */
export function requireSuitable(A: CsrMatrix, { method, precond }: Partial<Choice>): void {
  const mismatch = method && precond && mismatchOf(method, precond)
  if (mismatch) throw new InputError('INVALID_OPTION', mismatch, { option: 'precond' })
  const option = method && needsSymmetry(method) ? 'method' : precond?.needsSymmetry ? 'precond' : undefined
  // L D Lᵀ takes a complex matrix with either symmetry, and tests that itself.
  const place = option && !(isComplex(A) && method === 'ldlt') && firstMismatch(A, true)
  if (!place) return
  const message =
    `The ${option} '${option === 'method' ? method : precond?.name}' needs a ${isComplex(A) ? 'Hermitian' : 'symmetric'} matrix, but the entry in row ` +
    `${place.row}, column ${place.col} differs from its mirror. Try ${method && isDirect(method) ? "method: 'lu'" : "method: 'gmres' with precond: 'ilu0'"}.`
  throw new InputError('NOT_SYMMETRIC', message, { ...place, option })
}
