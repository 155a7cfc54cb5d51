import { refuseExtra } from '../base/arguments.ts'
import { bucketPointers } from '../base/buckets.ts'
import { type WithAnyIndices, withNumberIndices } from '../base/indices.ts'
import {
  requireArray,
  requireDimension,
  requireFinite,
  requireIndices,
  requireLength,
} from '../base/checks.ts'
import { type Dtype, fromParts, isComplex, matrixPart, requirePairs } from './complex.ts'
import { canonicalize, type CsrMatrix } from './csr.ts'
import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'
import { requireFits } from '../base/limits.ts'

/** Entry k is values[k] at (rowIdx[k], colIdx[k]), counted from 0. Any order, repeats allowed. */
export interface Triplets {
  readonly rows: number
  /** Defaults to `rows`. */
  readonly cols?: number
  readonly rowIdx: ArrayLike<number>
  readonly colIdx: ArrayLike<number>
  readonly values: ArrayLike<number>
  readonly dtype?: Dtype
}

/** The matrix with the given entries, validated, and with repeats summed in the order given. */
export function fromTriplets(parts: WithAnyIndices<Triplets>): CsrMatrix
export function fromTriplets(parts: WithAnyIndices<Triplets>, ...extra: unknown[]): CsrMatrix {
  refuseExtra(extra, 'fromTriplets(parts)')
  const input = withNumberIndices<Triplets>(parts)
  if (typeof input !== 'object' || input === null || !('rowIdx' in input)) {
    const message = `Expected triplets { rows, cols, rowIdx, colIdx, values }, but got ${describe(input)}.`
    throw new InputError('INVALID_ARGUMENT', message)
  }
  const { rows, cols = rows, rowIdx, colIdx, values } = input
  requireDimension(rows, 'rows')
  requireDimension(cols, 'cols')
  requireArray(rowIdx, 'rowIdx')
  const entries = rowIdx.length
  if (isComplex(input)) {
    requirePairs(values, entries, 'values')
    requireFinite(values, 'values')
    return fromParts((part) => fromTriplets(matrixPart(input, part)))
  }
  requireFits(rows, cols, entries, 'The matrix')
  requireLength(colIdx, entries, 'colIdx')
  requireLength(values, entries, 'values')
  requireIndices(rowIdx, rows, 'rowIdx')
  requireIndices(colIdx, cols, 'colIdx')
  requireFinite(values, 'values')

  const rowPtr = bucketPointers(rowIdx, rows)
  const A = { rows, cols, rowPtr, colIdx: new Int32Array(entries), values: new Float64Array(entries) }
  const next = rowPtr.slice(0, rows)
  for (let k = 0; k < entries; k++) {
    const slot = next[rowIdx[k]]++
    A.colIdx[slot] = colIdx[k]
    A.values[slot] = values[k]
  }
  return canonicalize(A)
}
