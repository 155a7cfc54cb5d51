import type { CsrMatrix } from './csr.ts'

/** For a matrix of so many rows, the range of them that one process takes. */
export type Share = (rows: number) => readonly [first: number, end: number]

export const WHOLE: Share = (rows) => [0, rows]

/** A share of the rows of a matrix, in arrays of their own. */
export function shareOf(A: CsrMatrix, share: Share): CsrMatrix {
  const [first, end] = share(A.rows)
  if (end - first === A.rows) return A
  const [start, stop] = [A.rowPtr[first], A.rowPtr[end]]
  const rowPtr = A.rowPtr.slice(first, end + 1).map((entry) => entry - start)
  return {
    rows: end - first,
    cols: A.cols,
    rowPtr,
    colIdx: A.colIdx.slice(start, stop),
    values: A.values.slice(start, stop),
  }
}
