import { requireFits } from '../base/limits.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { adjacencyOf } from '../reorder/adjacency.ts'
import { reverseCuthillMcKee } from '../reorder/cuthill-mckee.ts'
import { gatherValues, permuteSymmetric } from '../reorder/permutation.ts'
import { coefficients } from './coefficients.ts'
import type { Grid } from './stencil.ts'
import { faceNormals, tetrahedralMesh } from './tetrahedra.ts'

/** The mesh depends on the size alone, so that a seed changes the values and not the pattern. */
const MESH_SEED = 0x74657473

/** A node's neighbours are among the lattice points around it. */
const MAX_ROW_LENGTH = 27

/** The P1 stiffness matrix of an irregular mesh with nx ny nz interior nodes, in reverse Cuthill-McKee order. */
export function tetrahedralElements([nx, ny, nz]: Grid, seed: number | undefined): CsrMatrix {
  const rows = nx * ny * nz
  requireFits(rows, rows, MAX_ROW_LENGTH * rows, 'The matrix of this mesh')
  const mesh = tetrahedralMesh(nx + 2, ny + 2, nz + 2, MESH_SEED)
  const rowOf = new Int32Array(mesh.coordinates.length / 3).fill(-1)
  for (let row = 0; row < rows; row++) {
    const [i, j, k] = [row % nx, Math.floor(row / nx) % ny, Math.floor(row / (nx * ny))]
    rowOf[i + 1 + (nx + 2) * (j + 1 + (ny + 2) * (k + 1))] = row
  }

  const coefficient = coefficients(seed)
  const sums = new PaddedRows(rows)
  const normals = new Float64Array(12)
  for (let t = 0; t < mesh.corners.length / 4; t++) {
    const weight = coefficient(t) / (36 * faceNormals(mesh, t, normals))
    for (let a = 0; a < 4; a++) {
      const row = rowOf[mesh.corners[4 * t + a]]
      for (let b = 0; b < 4 && row >= 0; b++) {
        const col = rowOf[mesh.corners[4 * t + b]]
        let product = 0
        for (let axis = 0; axis < 3; axis++) product += normals[3 * a + axis] * normals[3 * b + axis]
        if (col >= 0) sums.add(row, col, weight * product)
      }
    }
  }
  const A = sums.compressed()
  const { source, ...pattern } = permuteSymmetric(A, reverseCuthillMcKee(adjacencyOf(A)))
  return { ...pattern, values: gatherValues(A.values, source) }
}

/** Rows with room for MAX_ROW_LENGTH entries each, kept in ascending order of column. */
class PaddedRows {
  private readonly length: Int32Array
  private readonly colIdx: Int32Array
  private readonly values: Float64Array

  constructor(rows: number) {
    this.length = new Int32Array(rows)
    this.colIdx = new Int32Array(MAX_ROW_LENGTH * rows)
    this.values = new Float64Array(MAX_ROW_LENGTH * rows)
  }

  add(row: number, col: number, value: number): void {
    const { length, colIdx, values } = this
    let slot = MAX_ROW_LENGTH * row
    const end = slot + length[row]
    while (slot < end && colIdx[slot] < col) slot++
    if (slot === end || colIdx[slot] !== col) {
      for (let k = end; k > slot; k--) {
        colIdx[k] = colIdx[k - 1]
        values[k] = values[k - 1]
      }
      colIdx[slot] = col
      values[slot] = 0
      length[row]++
    }
    values[slot] += value
  }

  /** The matrix, which takes over the arrays. */
  compressed(): CsrMatrix {
    const { length, colIdx, values } = this
    const rows = length.length
    const rowPtr = new Int32Array(rows + 1)
    for (let row = 0; row < rows; row++) {
      const start = MAX_ROW_LENGTH * row
      colIdx.copyWithin(rowPtr[row], start, start + length[row])
      values.copyWithin(rowPtr[row], start, start + length[row])
      rowPtr[row + 1] = rowPtr[row] + length[row]
    }
    const entries = rowPtr[rows]
    return {
      rows,
      cols: rows,
      rowPtr,
      colIdx: colIdx.subarray(0, entries),
      values: values.subarray(0, entries),
    }
  }
}
