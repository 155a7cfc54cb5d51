/* The bytes that our kernels must move for a large matrix. A grid has no column indices, and others 2 bytes each. */
import type { CsrMatrix } from 'sparseloom'
import { triangleGraph } from '../dag/triangle.ts'
import { distancesOf } from '../kernels/diagonals.ts'

const [SINGLE, DOUBLE, INDEX] = [4, 8, 2]

const lowerEntries = (A: CsrMatrix): number => triangleGraph(A, 'lower').preds.length + A.rows

const streamBytes = (A: CsrMatrix, entries: number, valueBytes: number): number =>
  valueBytes * entries + INDEX * (distancesOf(A) ? A.rows : entries)

export const trsvBytes = (A: CsrMatrix): number =>
  streamBytes(A, lowerEntries(A), DOUBLE) + 2 * DOUBLE * A.rows

export const spmvBytes = (A: CsrMatrix): number =>
  streamBytes(A, A.values.length, DOUBLE) + 2 * DOUBLE * A.rows

/** Both factors and the matrix, half of it for a grid, with two vectors read and written in one pass and three in the other. */
export function cgBytes(A: CsrMatrix): number {
  const lower = lowerEntries(A)
  const matrices = distancesOf(A)
    ? (2 * SINGLE + DOUBLE) * lower
    : 2 * streamBytes(A, lower, SINGLE) + streamBytes(A, A.values.length, DOUBLE)
  return matrices + 10 * DOUBLE * A.rows
}
