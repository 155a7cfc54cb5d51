import { type Resumable, runToEnd } from '../base/resumable.ts'
import type { Pattern } from '../matrix/csr.ts'
import type { Adjacency } from './cuthill-mckee.ts'
import { findTransposePattern } from '../matrix/structure.ts'

export type { Adjacency }

/** It pauses after about 2^this edges. */
const YIELD_SHIFT = 20

/** The graph of A + Aᵀ without the diagonal, for a square pattern. Neighbours come out ascending. */
export function* findAdjacency(P: Pattern): Resumable<Adjacency> {
  const { rows: size, rowPtr, colIdx } = P
  const { rowPtr: colPtr, colIdx: rowIdx } = yield* findTransposePattern(P)
  const ptr = new Int32Array(size + 1)
  const adj = new Int32Array(2 * rowPtr[size])
  let end = 0
  for (let v = 0; v < size; v++) {
    let inRow = rowPtr[v]
    let inCol = colPtr[v]
    while (inRow < rowPtr[v + 1] || inCol < colPtr[v + 1]) {
      const col = inRow < rowPtr[v + 1] ? colIdx[inRow] : size
      const row = inCol < colPtr[v + 1] ? rowIdx[inCol] : size
      const neighbor = Math.min(col, row)
      if (col === neighbor) inRow++
      if (row === neighbor) inCol++
      if (neighbor !== v) adj[end++] = neighbor
    }
    ptr[v + 1] = end
    if (end >> YIELD_SHIFT !== ptr[v] >> YIELD_SHIFT) yield
  }
  return { size, ptr, adj: adj.slice(0, end) }
}

/** The same without a pause. */
export const adjacencyOf = (P: Pattern): Adjacency => runToEnd(findAdjacency(P))
