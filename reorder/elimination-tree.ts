import { findParents } from './passes/elimination-tree.ts'
import { identity } from './permutation.ts'

/** The earlier nodes that node i meets are preds[predPtr[i]..predPtr[i + 1]). */
interface Predecessors {
  readonly size: number
  readonly predPtr: Int32Array
  readonly preds: Int32Array
}

/** The first successor of each node in the chordal completion of the graph, or `size` if it has none. */
export function eliminationTree({ size, predPtr, preds }: Predecessors): Int32Array {
  const parent = new Int32Array(size)
  const order = identity(size)
  findParents(size, predPtr, preds, order, order, 0, size, new Int32Array(size), parent)
  return parent
}
