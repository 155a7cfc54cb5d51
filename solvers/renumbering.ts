import { withRowRenamed } from '../base/errors.ts'
import { rangesOver, runRanges } from '../base/passes.ts'
import type { Resumable } from '../base/resumable.ts'
import { rawReals } from '../base/scratch.ts'
import type { Pattern } from '../matrix/csr.ts'
import { gatherScaled } from '../matrix/passes/vectors.ts'
import { findPermuted, gatherValues, invert } from '../reorder/permutation.ts'

/** A system with its unknowns in another order. */
export interface Renumbering {
  readonly pattern: Pattern
  /** All that it holds. */
  readonly arrays: readonly Int32Array[]
  values(values: Float64Array): Float64Array
  into(vector: Float64Array): Float64Array
  /** For a first guess, if that is not mapped as a right-hand side is. */
  guess?(vector: Float64Array): Float64Array
  back(vector: Float64Array): Float64Array
  /** An error or a message about the renumbered matrix, as one about the caller's. */
  explain<T>(error: T): T
}

export function unchanged({ rows, cols, rowPtr, colIdx }: Pattern): Renumbering {
  const same = <T>(value: T): T => value
  return {
    pattern: { rows, cols, rowPtr, colIdx },
    arrays: [],
    values: same,
    into: same,
    back: same,
    explain: same,
  }
}

/** Row k of the new matrix is row order[k] of P. */
export function* renumbering(P: Pattern, order: Int32Array): Resumable<Renumbering> {
  const position = invert(order)
  const { source, ...pattern } = yield* findPermuted(P, order)
  return {
    pattern,
    arrays: [pattern.rowPtr, pattern.colIdx, source, order],
    values(values) {
      const moved = rawReals(source.length)
      runRanges(gatherScaled, rangesOver(source.length), values, source, 1, moved)
      return moved
    },
    into: (vector) => gatherValues(vector, order),
    back: (vector) => gatherValues(vector, position),
    explain: renamingRows((row) => order[row]),
  }
}

/** Gives the row of an error, or of its message, another number. */
export function renamingRows(rename: (row: number) => number): Renumbering['explain'] {
  return <T>(error: T) =>
    (typeof error === 'string'
      ? error.replace(/\b(row) (\d+)/i, (_, word, row) => `${word} ${rename(Number(row))}`)
      : withRowRenamed(error, rename)) as T
}
