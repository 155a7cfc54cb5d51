/* The multicolour order, with the sparsification of Li and Saad (2013, §5.3). */
import type { Resumable } from '../../../base/resumable.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import { type Adjacency, findAdjacency } from '../../../reorder/adjacency.ts'
import { equilibrate } from '../../../reorder/matching.ts'
import { greedyColors } from '../../../reorder/multicolor.ts'
import { orderByLabel } from '../../../reorder/permutation.ts'
import { reordered } from './rearranging.ts'
import type { Staged } from './stage.ts'

/** The share of its edges that a crowded vertex loses in a round. More takes fewer rounds and drops more. */
const THINNING = 0.2

interface Weighted extends Adjacency {
  readonly weight: Float64Array
}

/** The matrix by colours, at most `colors` of them. Entries that then join two rows of one colour are left out. */
export function* coloured(A: CsrMatrix, colors: number): Resumable<Staged> {
  const graph = yield* findAdjacency(A)
  yield
  let { color, count } = greedyColors(graph)
  yield
  if (count <= colors) return yield* reordered(A, orderByLabel(color, count).order)
  for (let sparse = weighted(A, graph); count > colors;) {
    yield
    sparse = thinned(sparse, count - 1)
    yield
    ;({ color, count } = greedyColors(sparse))
  }
  const { matrix, frame } = yield* reordered(acrossColours(A, color), orderByLabel(color, count).order)
  return { matrix, frame }
}

/** An edge weighs |a_ij| + |a_ji| of the equilibrated matrix. */
function weighted(A: CsrMatrix, graph: Adjacency): Weighted {
  const { size, ptr, adj } = graph
  const { rowScale, colScale } = equilibrate(A)
  const weight = new Float64Array(adj.length)
  const mirror = ptr.slice(0, size)
  for (let v = 0; v < size; v++) {
    for (let edge = ptr[v], k = A.rowPtr[v], end = A.rowPtr[v + 1]; edge < ptr[v + 1]; edge++) {
      const w = adj[edge]
      while (k < end && A.colIdx[k] < w) k++
      const share = k < end && A.colIdx[k] === w ? Math.abs(rowScale[v] * A.values[k] * colScale[w]) : 0
      weight[edge] += share
      weight[mirror[w]++] += share
    }
  }
  return { ...graph, weight }
}

/** The graph without the lightest edges of each vertex that has at least `degree` of them. */
function thinned({ size, ptr, adj, weight }: Weighted, degree: number): Weighted {
  const isCut = new Uint8Array(adj.length)
  const sorted = weight.slice()
  const mirror = ptr.slice(0, size)
  for (let v = 0; v < size; v++) {
    const edges = ptr[v + 1] - ptr[v]
    let quota = edges >= degree ? Math.ceil(THINNING * edges) : 0
    const limit = quota > 0 ? sorted.subarray(ptr[v], ptr[v + 1]).sort()[quota - 1] : -1
    for (let edge = ptr[v]; edge < ptr[v + 1]; edge++) if (weight[edge] < limit) quota--
    for (let edge = ptr[v]; edge < ptr[v + 1]; edge++) {
      const back = mirror[adj[edge]]++
      if (weight[edge] < limit || (weight[edge] === limit && quota-- > 0)) isCut[edge] = isCut[back] = 1
    }
  }
  const kept = { size, ptr: new Int32Array(size + 1), adj: new Int32Array(adj.length), weight: sorted }
  for (let v = 0, count = 0; v < size; v++) {
    for (let edge = ptr[v]; edge < ptr[v + 1]; edge++) {
      if (isCut[edge]) continue
      kept.adj[count] = adj[edge]
      kept.weight[count++] = weight[edge]
    }
    kept.ptr[v + 1] = count
  }
  return kept
}

function acrossColours(A: CsrMatrix, color: Int32Array): CsrMatrix {
  const rowPtr = new Int32Array(A.rows + 1)
  const colIdx = new Int32Array(A.colIdx.length)
  const values = new Float64Array(A.colIdx.length)
  let count = 0
  for (let row = 0; row < A.rows; row++) {
    for (let k = A.rowPtr[row]; k < A.rowPtr[row + 1]; k++) {
      if (A.colIdx[k] !== row && color[A.colIdx[k]] === color[row]) continue
      colIdx[count] = A.colIdx[k]
      values[count++] = A.values[k]
    }
    rowPtr[row + 1] = count
  }
  return { ...A, rowPtr, colIdx: colIdx.subarray(0, count), values: values.subarray(0, count) }
}
