import type { CsrMatrix } from '../../../matrix/csr.ts'

export interface Aggregates {
  readonly count: number
  /** The aggregate of each node, or -1 for one that is left to the smoother. */
  readonly of: Int32Array
}

/**
 * Greedy aggregation (Vaněk, Mandel and Brezina 1996): a node whose strong neighbours are all free takes them, and
 * then each node that is left joins the aggregate to which it is most strongly coupled.
 */
export function aggregatesOf(A: CsrMatrix, strong: Uint8Array): Aggregates {
  const of = new Int32Array(A.rows).fill(-1)
  const count = takeNeighbourhoods(A, strong, of)
  joinNeighbours(A, strong, of)
  return { count, of }
}

function takeNeighbourhoods({ rows, rowPtr, colIdx }: CsrMatrix, strong: Uint8Array, of: Int32Array): number {
  let count = 0
  for (let node = 0; node < rows; node++) {
    if (of[node] >= 0) continue
    const end = rowPtr[node + 1]
    let k = rowPtr[node]
    let neighbours = 0
    while (k < end && !(strong[k] && of[colIdx[k]] >= 0)) neighbours += strong[k++]
    if (k < end || neighbours === 0) continue
    for (k = rowPtr[node]; k < end; k++) if (strong[k]) of[colIdx[k]] = count
    of[node] = count++
  }
  return count
}

function joinNeighbours(
  { rows, rowPtr, colIdx, values }: CsrMatrix,
  strong: Uint8Array,
  of: Int32Array,
): void {
  // A node that joins is noted as -2 - aggregate, so that no other joins through it.
  for (let node = 0; node < rows; node++) {
    if (of[node] >= 0) continue
    let largest = 0
    for (let k = rowPtr[node], end = rowPtr[node + 1]; k < end; k++) {
      if (!strong[k] || of[colIdx[k]] < 0 || Math.abs(values[k]) <= largest) continue
      largest = Math.abs(values[k])
      of[node] = -2 - of[colIdx[k]]
    }
  }
  for (let node = 0; node < rows; node++) if (of[node] < -1) of[node] = -2 - of[node]
}
