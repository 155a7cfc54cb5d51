/*
 * A complex system, as the real one that the methods and the tests of an answer work on. Only a factorisation takes
 * the complex matrix back, since it has kernels for that.
 */
import type { Resumable } from '../base/resumable.ts'
import { type CsrMatrix, type Pattern } from '../matrix/csr.ts'
import {
  complexForm,
  phasesOf,
  realForm,
  realFormValues,
  rotatedValues,
  rotatedVector,
} from '../matrix/real-form.ts'
import { findOrdering } from '../reorder/orderings.ts'
import { isDirect } from './choose.ts'
import { renamingRows, renumbering, type Renumbering, unchanged } from './renumbering.ts'
import type { Settings } from './settings.ts'

/** A matrix that may be the real form of a complex one, with its pairs of rows still together. */
interface Marked extends Pattern {
  readonly isRealForm?: boolean
}

export const isRealForm = (A: Marked): boolean => A.isRealForm === true

/** The matrix that a factorisation should take in place of A. */
export const nativeForm = (A: CsrMatrix): CsrMatrix => (isRealForm(A) ? complexForm(A) : A)

/** S A S y = S b and x = S y, in real form. matrix/real-form.ts says what S is. */
export function* realSystem(A: CsrMatrix, { method, precond, ordering }: Settings): Resumable<Renumbering> {
  const isFactorised = method !== undefined && isDirect(method)
  // A factorisation has no need of S, and the caller's own preconditioner knows nothing of it.
  const S = isFactorised || precond?.name === 'function' ? undefined : phasesOf(A)
  const rotated = (values: Float64Array): Float64Array => (S ? rotatedValues(A, values, S) : values)
  const turned = (x: Float64Array, sign = 1): Float64Array => (S ? rotatedVector(x, S, sign) : x)
  const real = realForm(A)
  yield
  const order =
    ordering === 'natural' ? unchanged(real) : yield* renumbering(real, yield* findOrdering(real, ordering))
  const pattern: Marked = { ...order.pattern, isRealForm: ordering === 'natural' }
  return {
    pattern,
    arrays: order.arrays,
    values: (pairs) => order.values(realFormValues(A, rotated(pairs))),
    into: (b) => order.into(turned(b)),
    guess: (x) => order.into(turned(x, -1)),
    back: (y) => turned(order.back(y)),
    explain: (error) => (isFactorised ? error : renamingRows((row) => row >> 1)(order.explain(error))),
  }
}
