/* Lists of entries that may hold only half of a symmetric matrix, in formats that do not say whether they do. */
import type { CsrMatrix } from '../csr.ts'
import { assemble } from './assemble.ts'
import { EntryList } from './entry-list.ts'
import { wholeFile } from './file-error.ts'
import { type Entries, type Request, setting } from './reading.ts'

/** The side of the diagonal on which all the other entries lie; undefined if there are none, or some on each side. */
export function onlyTriangle({ rowIdx, colIdx }: Entries): 'lower' | 'upper' | undefined {
  const hasLower = rowIdx.some((row, k) => row > colIdx[k])
  const hasUpper = rowIdx.some((row, k) => row < colIdx[k])
  return hasLower === hasUpper ? undefined : hasLower ? 'lower' : 'upper'
}

/** What to tell a user of a square matrix that has one triangle; undefined for any other, or if `symmetry` is given. */
export function triangleAdvice(entries: Entries, request: Request): string | undefined {
  const triangle = request.symmetry === undefined && entries.rows === entries.cols && onlyTriangle(entries)
  if (!triangle) return undefined
  return (
    `Only the ${triangle} triangle is listed, as it may be for a symmetric matrix. ` +
    `Pass ${setting(request, 'symmetry', 'symmetric')} to mirror it, or ${setting(request, 'symmetry', 'general')}.`
  )
}

/** Warns of one triangle. It is no error, as a triangular matrix is listed in the same way. */
export function warnOfTriangle(entries: Entries, request: Request): void {
  const advice = triangleAdvice(entries, request)
  if (advice) console.warn(`sparseloom: ${request.file} is read as a triangular matrix. ${advice}`)
}

/**
 * The symmetric matrix whose entries are each listed on either side of the diagonal, or equally on both. With
 * `unlessPaired`, a list that has any entry on both sides is taken to be whole, and is left as it is.
 */
export function withMissingMirrors(listed: Entries, request: Request, unlessPaired = false): Entries {
  const A = assemble(listed, request.file)
  const { rows, cols, rowPtr, colIdx, values } = A
  const mirrors = mirrorIndices(A)
  const isWhole = unlessPaired && mirrors.some((mirror, k) => mirror >= 0 && mirror !== k)
  const entries = new EntryList(isWhole ? values.length : 2 * values.length)
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      entries.push(row, colIdx[k], values[k])
      if (isWhole) continue
      if (mirrors[k] < 0) entries.push(colIdx[k], row, values[k])
      else if (values[mirrors[k]] !== values[k]) {
        const problem =
          `the matrix should be symmetric, but has ${values[k]} in row ${row}, column ${colIdx[k]} (counted from 0) ` +
          `and ${values[mirrors[k]]} opposite. To take it as it is, pass ${setting(request, 'symmetry', 'general')}.`
        throw wholeFile(request.file).error('MALFORMED_FILE', problem)
      }
    }
  }
  return entries.toTriplets(rows, cols)
}

/** For each entry (i, j) of a square matrix, the index of entry (j, i), or -1. */
function mirrorIndices({ rows, rowPtr, colIdx }: CsrMatrix): Int32Array {
  const mirrors = new Int32Array(colIdx.length)
  // Rows ascend, so each row's entries are asked for in the order they are stored.
  const next = rowPtr.slice()
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      const col = colIdx[k]
      while (next[col] < rowPtr[col + 1] && colIdx[next[col]] < row) next[col]++
      mirrors[k] = next[col] < rowPtr[col + 1] && colIdx[next[col]] === row ? next[col] : -1
    }
  }
  return mirrors
}
