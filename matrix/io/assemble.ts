import { bucketPointers } from '../../base/buckets.ts'
import { firstNonFinite } from '../../base/checks.ts'
import { add } from '../algebra/arithmetic.ts'
import { canonicalize, type CsrMatrix } from '../csr.ts'
import { InputError } from '../../base/errors.ts'
import { sizeProblem } from '../../base/limits.ts'
import { fileError, wholeFile } from './file-error.ts'
import type { Entries } from './reading.ts'

/** The matrix with these entries, whose indices must be valid. Unlike `fromTriplets`, it consumes them, to save memory. */
export function assemble(entries: Entries, file: string): CsrMatrix {
  const real = assemblePart(entries, file)
  return entries.imaginary ? add(real, assemblePart(entries.imaginary, file), 1, [0, 1]) : real
}

function assemblePart({ rows, cols, rowIdx, colIdx, values }: Entries, file: string): CsrMatrix {
  const count = values.length
  const at = wholeFile(file)
  const problem = sizeProblem(rows, cols, count)
  if (problem) throw at.error('TOO_LARGE', `the matrix ${problem}.`)
  const bad = firstNonFinite(values)
  if (bad >= 0) {
    const entry = `the value in row ${rowIdx[bad]}, column ${colIdx[bad]} (counted from 0)`
    throw at.error('NOT_FINITE', `${entry} is ${values[bad]}, but must be a finite number.`)
  }

  const rowPtr = bucketPointers(rowIdx, rows)
  const next = rowPtr.slice(0, rows)
  const slots = rowIdx
  const sortedValues = new Float64Array(count)
  for (let k = 0; k < count; k++) {
    slots[k] = next[rowIdx[k]]++
    sortedValues[slots[k]] = values[k]
  }
  // The old values are no longer needed, so their room holds the columns while those are reordered.
  const unsorted = new Int32Array(values.buffer, values.byteOffset, count)
  unsorted.set(colIdx)
  const sortedCols = colIdx.buffer.byteLength <= 2 * colIdx.byteLength ? colIdx : new Int32Array(count)
  for (let k = 0; k < count; k++) sortedCols[slots[k]] = unsorted[k]

  try {
    return canonicalize({ rows, cols, rowPtr, colIdx: sortedCols, values: sortedValues })
  } catch (error) {
    throw error instanceof InputError ? fileError(error.code, { file }, error.message, error) : error
  }
}
