import { type Graph, type Lists, listOfItems, successorsOf } from '../../../dag/graph.ts'
import type { Operator } from '../../steps/operands.ts'
import type { TiledSpace } from './space.ts'

/** For each tile of an operator's rows, the tiles of its columns in which it has entries. */
export function reachOf(A: Operator, rows: TiledSpace, cols: TiledSpace): Lists {
  if (A.rows.isSwept && isOnOwnPattern(A)) return neighboursOf(rows.forward)
  const { rowPtr, colIdx } = A.pattern
  const tileOf = listOfItems(cols.ascending)
  const lastReader = new Int32Array(cols.size).fill(-1)
  const ptr = new Int32Array(rows.size + 1)
  const reached: number[] = []
  for (let tile = 0, k = 0, { ptr: tilePtr, idx } = rows.ascending; tile < rows.size; tile++) {
    for (const stop = tilePtr[tile + 1]; k < stop; k++) {
      for (let entry = rowPtr[idx[k]], end = rowPtr[idx[k] + 1]; entry < end; entry++) {
        const other = tileOf[colIdx[entry]]
        if (lastReader[other] !== tile) reached.push(other)
        lastReader[other] = tile
      }
    }
    ptr[tile + 1] = reached.length
  }
  return { ptr, idx: new Int32Array(reached) }
}

/** Whether an operator stays within one space, and has the pattern that the space was made from. */
export function isOnOwnPattern({ pattern, rows, cols }: Operator): boolean {
  return rows === cols && pattern.rowPtr === rows.pattern.rowPtr && pattern.colIdx === rows.pattern.colIdx
}

/** Each node with its predecessors and successors. */
function neighboursOf(graph: Graph): Lists {
  const successors = successorsOf(graph)
  const ptr = new Int32Array(graph.size + 1)
  const idx = new Int32Array(graph.size + 2 * graph.preds.length)
  for (let node = 0, count = 0; node < graph.size; node++) {
    for (let edge = graph.predPtr[node]; edge < graph.predPtr[node + 1]; edge++)
      idx[count++] = graph.preds[edge]
    idx[count++] = node
    for (let edge = successors.ptr[node]; edge < successors.ptr[node + 1]; edge++)
      idx[count++] = successors.idx[edge]
    ptr[node + 1] = count
  }
  return { ptr, idx }
}
