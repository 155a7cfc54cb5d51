import { accumulate } from '../base/buckets.ts'
import { canonicalize, type CsrMatrix } from '../matrix/csr.ts'
import { reverseCuthillMcKee, type Adjacency } from '../reorder/cuthill-mckee.ts'
import { requireFits } from '../base/limits.ts'
import { coefficients } from './coefficients.ts'
import { facingCotangent, jitteredMesh, nextEdge, type Mesh } from './mesh.ts'
import type { Grid } from './stencil.ts'

/** The mesh depends on the size alone, so that a seed changes the values and not the pattern. */
const MESH_SEED = 0x6d657368

/** A planar graph has fewer than three edges a node: two entries each, and the diagonal. */
const ENTRIES_PER_ROW = 7

/** The P1 stiffness matrix of an irregular mesh with nx ny interior nodes, in reverse Cuthill-McKee order. */
export function finiteElements([nx, ny]: Grid, seed: number | undefined): CsrMatrix {
  const size = nx * ny
  requireFits(size, size, ENTRIES_PER_ROW * size, 'The matrix of this mesh')
  const mesh = jitteredMesh(nx + 2, ny + 2, MESH_SEED)

  const pointOf = (node: number) => (node % nx) + 1 + (nx + 2) * (Math.floor(node / nx) + 1)
  const rowOf = new Int32Array(mesh.x.length).fill(-1)
  for (let node = 0; node < size; node++) rowOf[pointOf(node)] = node
  const graph = interiorGraph(mesh, rowOf, size)
  const order = reverseCuthillMcKee(graph)

  const rowPtr = new Int32Array(size + 1)
  order.forEach((node, row) => {
    rowOf[pointOf(node)] = row
    rowPtr[row + 1] = rowPtr[row] + 1 + graph.ptr[node + 1] - graph.ptr[node]
  })
  return stiffness(mesh, rowOf, rowPtr, coefficients(seed))
}

/** The mesh's edges among the points that have a row; rowOf is -1 on the boundary. */
function interiorGraph({ origin }: Mesh, rowOf: Int32Array, size: number): Adjacency {
  const forEachEdge = (visit: (from: number, to: number) => void) => {
    for (let edge = 0; edge < origin.length; edge++) {
      const from = rowOf[origin[edge]]
      const to = rowOf[origin[nextEdge(edge)]]
      if (from >= 0 && to >= 0) visit(from, to)
    }
  }
  const ptr = new Int32Array(size + 1)
  forEachEdge((from) => ptr[from + 1]++)
  const next = accumulate(ptr).slice(0, size)
  const adj = new Int32Array(ptr[size])
  forEachEdge((from, to) => (adj[next[from]++] = to))
  return { size, ptr, adj }
}

/** The cotangent formula: an edge weighs (k cot a + k' cot a') / 2 over the two triangles beside it. */
function stiffness(
  mesh: Mesh,
  rowOf: Int32Array,
  rowPtr: Int32Array,
  coefficient: (triangle: number) => number,
): CsrMatrix {
  const { origin, twin } = mesh
  const rows = rowPtr.length - 1
  const colIdx = new Int32Array(rowPtr[rows])
  const values = new Float64Array(rowPtr[rows])
  const share = (edge: number) => (coefficient(Math.floor(edge / 3)) * facingCotangent(mesh, edge)) / 2

  // The diagonal keeps each row's first slot until the rows are sorted.
  const last = rowPtr.slice(0, rows)
  for (let row = 0; row < rows; row++) colIdx[rowPtr[row]] = row
  for (let edge = 0; edge < origin.length; edge++) {
    const row = rowOf[origin[edge]]
    if (row < 0) continue
    const col = rowOf[origin[nextEdge(edge)]]
    const weight = share(edge) + share(twin[edge])
    values[rowPtr[row]] += weight
    if (col < 0) continue
    const slot = ++last[row]
    colIdx[slot] = col
    values[slot] = -weight
  }
  return canonicalize({ rows, cols: rows, rowPtr, colIdx, values })
}
