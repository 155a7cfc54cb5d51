import type { Resumable } from '../../../base/resumable.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import type { Frame } from '../frame.ts'

/** In a `source`, an entry that the given matrix does not have. */
export const PADDING = -1

/** A matrix to factor in place of another. */
export interface Staged {
  readonly matrix: CsrMatrix
  readonly frame?: Frame
  /** Entry k is entry source[k] of the other, whatever its values. Absent if the stage depends on them. */
  readonly source?: Int32Array
}

export type Stage = (A: CsrMatrix, budget: number) => Resumable<Staged>

/** The values of a staged matrix, from those of the matrix that it stands for. */
export function stagedValues(values: Float64Array, source: Int32Array): Float64Array {
  const staged = new Float64Array(source.length)
  for (let k = 0; k < source.length; k++) if (source[k] !== PADDING) staged[k] = values[source[k]]
  return staged
}
