import { runPass } from '../base/passes.ts'
import type { Pattern } from '../matrix/csr.ts'
import { mirrorsExactly, transposePattern } from '../matrix/structure.ts'
import { ROW_COST } from './machine.ts'
import { type Graph, independentGraph } from './graph.ts'
import { rawFloats, rawInts } from '../base/scratch.ts'
import { listTriangle } from './passes/graphs.ts'

export type Triangle = 'lower' | 'upper'

/** The rows of a sweep over `triangle` in node order, or undefined where node i is row i. */
export function sweepOrder(rows: number, triangle: Triangle): Int32Array | undefined {
  if (triangle === 'lower') return undefined
  const rowOf = rawInts(rows)
  for (let node = 0; node < rows; node++) rowOf[node] = rows - 1 - node
  return rowOf
}

/** The graph of a substitution: a row waits for the columns of its entries in the strict triangle. */
export function triangleGraph({ rows, rowPtr, colIdx }: Pattern, triangle: Triangle): Graph {
  // The pages past the last edge are never touched.
  const [predPtr, preds, cost] = [rawInts(rows + 1), rawInts(colIdx.length), rawFloats(rows)]
  const edges = runPass(
    listTriangle,
    rows,
    rowPtr,
    colIdx,
    Number(triangle === 'lower'),
    ROW_COST,
    predPtr,
    preds,
    cost,
  )
  return { size: rows, predPtr, preds: preds.subarray(0, edges), cost }
}

/**
 * The graph of a triangle of P + P^T. It orders any two rows that share an entry, so it serves a sweep in
 * place, and read backwards it serves the other triangle.
 */
export function symmetricGraph(P: Pattern, triangle: Triangle): Graph {
  const own = triangleGraph(P, triangle)
  return mirrorsExactly(P) ? own : unionOf(own, triangleGraph(transposePattern(P), triangle))
}

/** The graph of a loop whose rows are independent and read each of their entries. */
export function productGraph(P: Pattern): Graph {
  return independentGraph(rowCosts(P))
}

export function rowCosts({ rows, rowPtr }: Pattern): Float32Array {
  const cost = rawFloats(rows)
  for (let row = 0; row < rows; row++) cost[row] = rowPtr[row + 1] - rowPtr[row] + ROW_COST
  return cost
}

/** The edges of both graphs, whose predecessor lists ascend, with the costs of the first. */
function unionOf(a: Graph, b: Graph): Graph {
  const predPtr = new Int32Array(a.size + 1)
  const preds = new Int32Array(a.preds.length + b.preds.length)
  let count = 0
  for (let node = 0, i = 0, j = 0; node < a.size; node++) {
    while (i < a.predPtr[node + 1] || j < b.predPtr[node + 1]) {
      const fromA = i < a.predPtr[node + 1] ? a.preds[i] : node
      const fromB = j < b.predPtr[node + 1] ? b.preds[j] : node
      preds[count++] = Math.min(fromA, fromB)
      if (fromA <= fromB) i++
      if (fromB <= fromA) j++
    }
    predPtr[node + 1] = count
  }
  return { size: a.size, predPtr, preds: preds.subarray(0, count), cost: a.cost }
}
