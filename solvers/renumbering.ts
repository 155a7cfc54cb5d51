import type { Resumable } from '../base/resumable.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { withRowRenamed } from '../base/errors.ts'
import { findOrdering, type OrderingName } from '../reorder/orderings.ts'
import { findPermuted, gatherValues, invert } from '../reorder/permutation.ts'

/** A system with its unknowns in another order. */
export interface Renumbering {
  readonly matrix: CsrMatrix
  values(values: Float64Array): Float64Array
  into(vector: Float64Array): Float64Array
  /** For a first guess, if that is not mapped as a right-hand side is. */
  guess?(vector: Float64Array): Float64Array
  back(vector: Float64Array): Float64Array
  /** An error about the renumbered matrix, as one about the caller's. */
  explain(error: unknown): unknown
}

export function* renumbering(A: CsrMatrix, name: OrderingName): Resumable<Renumbering> {
  const same = <T>(value: T): T => value
  if (name === 'natural') return { matrix: A, values: same, into: same, back: same, explain: same }
  const order = yield* findOrdering(A, name)
  const position = invert(order)
  const { source, ...pattern } = yield* findPermuted(A, order)
  return {
    matrix: { ...pattern, values: gatherValues(A.values, source) },
    values: (values) => gatherValues(values, source),
    into: (vector) => gatherValues(vector, order),
    back: (vector) => gatherValues(vector, position),
    explain: (error) => withRowRenamed(error, (row) => order[row]),
  }
}
