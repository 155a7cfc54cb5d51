import { runPass } from '../../../base/passes.ts'
import { newInts, rawInts } from '../../../base/scratch.ts'
import { type Graph, type Lists, listOfItems, successorsOf } from '../../../dag/graph.ts'
import { listReached } from '../../../kernels/passes/storage.ts'
import type { Operator } from '../../steps/operands.ts'
import type { TiledSpace } from './space.ts'

/** For each tile of an operator's rows, the tiles of its columns in which it has entries. */
export function reachOf(A: Operator, rows: TiledSpace, cols: TiledSpace): Lists {
  if (A.rows.isSwept && isOnOwnPattern(A)) return neighboursOf(rows.forward)
  const { rowPtr, colIdx } = A.pattern
  const tileOf = listOfItems(cols.ascending)
  const [ptr, reached] = [
    new Int32Array(rows.size + 1),
    rawInts(Math.min(colIdx.length, rows.size * cols.size)),
  ]
  const { ptr: tilePtr, idx } = rows.ascending
  const count = runPass(
    listReached,
    rows.size,
    tilePtr,
    idx,
    rowPtr,
    colIdx,
    tileOf,
    newInts(cols.size),
    ptr,
    reached,
  )
  return { ptr, idx: reached.slice(0, count) }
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
