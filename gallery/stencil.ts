import type { CsrMatrix } from '../matrix/csr.ts'
import { requireFits } from '../base/limits.ts'
import type { Share } from '../matrix/share.ts'

/** Nodes along x, y and z. Node (x, y, z) is row x + nx (y + ny z). */
export type Grid = readonly [nx: number, ny: number, nz: number]

/** A step from a node to a neighbour or to itself; each component is -1, 0 or 1. */
export interface Step {
  readonly dx: number
  readonly dy: number
  readonly dz: number
}

/** How strongly node (x, y, z) is tied to the neighbour one step away, which may be on the boundary. */
export type Coupling = (x: number, y: number, z: number, step: Step) => number

const UNIT = [-1, 0, 1]

// Each stencil lists its steps by ascending column, so rows come out sorted.
export const box27: readonly Step[] = UNIT.flatMap((dz) =>
  UNIT.flatMap((dy) => UNIT.map((dx) => ({ dx, dy, dz }))),
)
export const star7 = box27.filter(({ dx, dy, dz }) => dx * dx + dy * dy + dz * dz <= 1)
export const star5 = star7.filter(({ dz }) => dz === 0)

/** The operator (A u)_i = sum over neighbours j of coupling(i, j) (u_i - u_j), with u = 0 outside the grid. */
export function stencilMatrix(
  [nx, ny, nz]: Grid,
  stencil: readonly Step[],
  coupling: Coupling,
  share: Share,
): CsrMatrix {
  const cols = nx * ny * nz
  const [first, end] = share(cols)
  const rows = end - first
  const all = stencil.reduce(
    (sum, { dx, dy, dz }) => sum + (nx - Math.abs(dx)) * (ny - Math.abs(dy)) * (nz - Math.abs(dz)),
    0,
  )
  const entries = Math.min(all, rows * stencil.length)
  requireFits(rows, cols, entries, 'The matrix of this grid')
  const rowPtr = new Int32Array(rows + 1)
  const colIdx = new Int32Array(entries)
  const values = new Float64Array(entries)
  const centre = stencil.length >> 1

  let k = 0
  for (let row = first; row < end; row++) {
    const x = row % nx
    const y = ((row / nx) | 0) % ny
    const z = (row / (nx * ny)) | 0
    let diagonalAt = 0
    let diagonal = 0
    for (let s = 0; s < stencil.length; s++) {
      if (s === centre) {
        diagonalAt = k++
        continue
      }
      const step = stencil[s]
      const weight = coupling(x, y, z, step)
      diagonal += weight
      if (within(x + step.dx, nx) && within(y + step.dy, ny) && within(z + step.dz, nz)) {
        colIdx[k] = row + step.dx + nx * (step.dy + ny * step.dz)
        values[k++] = -weight
      }
    }
    colIdx[diagonalAt] = row
    values[diagonalAt] = diagonal
    rowPtr[row - first + 1] = k
  }
  return { rows, cols, rowPtr, colIdx: colIdx.subarray(0, k), values: values.subarray(0, k) }
}

function within(position: number, length: number): boolean {
  return position >= 0 && position < length
}
