import { requireFits } from '../base/limits.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { coefficients } from './coefficients.ts'
import type { Grid } from './stencil.ts'

/** Lamé's constants for a Young's modulus of 1 and a Poisson's ratio of 0.3. */
const LAMBDA = 0.3 / (1.3 * 0.4)
const MU = 1 / 2.6

/** A node meets 27 others, with three unknowns each. */
const ENTRIES_PER_ROW = 81

const AXES = [0, 1, 2]

/**
 * Linear elasticity on a block of nx ny nz unit cubes with trilinear elements, clamped at x = 0. The other
 * nx (ny + 1) (nz + 1) nodes are numbered with x fastest, and each has its three displacements side by side.
 */
export function elasticity([nx, ny, nz]: Grid, seed: number | undefined): CsrMatrix {
  const rows = 3 * nx * (ny + 1) * (nz + 1)
  requireFits(rows, rows, ENTRIES_PER_ROW * rows, 'The matrix of this mesh')
  const stiffness = cubeStiffness()
  const modulus = coefficients(seed)
  const entries = 9 * (3 * nx - 2) * (3 * ny + 1) * (3 * nz + 1)
  const rowPtr = new Int32Array(rows + 1)
  const colIdx = new Int32Array(entries)
  const values = new Float64Array(entries)
  /** A node's three rows, over the 27 nodes around it. */
  const couplings = new Float64Array(3 * ENTRIES_PER_ROW)

  for (let node = 0, end = 0; node < rows / 3; node++) {
    const x = (node % nx) + 1
    const y = Math.floor(node / nx) % (ny + 1)
    const z = Math.floor(node / (nx * (ny + 1)))
    couplings.fill(0)
    for (let corner = 0; corner < 8; corner++) {
      const [i, j, k] = [x - bit(corner, 0), y - bit(corner, 1), z - bit(corner, 2)]
      if (i >= nx || j < 0 || j >= ny || k < 0 || k >= nz) continue
      addCube(couplings, stiffness, corner, modulus(i + nx * (j + ny * k)))
    }
    for (const axis of AXES) {
      for (let near = 0; near < 27; near++) {
        const i = x + (near % 3) - 1
        const j = y + (Math.floor(near / 3) % 3) - 1
        const k = z + Math.floor(near / 9) - 1
        if (i < 1 || i > nx || j < 0 || j > ny || k < 0 || k > nz) continue
        for (let other = 0; other < 3; other++) {
          colIdx[end] = 3 * (i - 1 + nx * (j + (ny + 1) * k)) + other
          values[end++] = couplings[axis * ENTRIES_PER_ROW + 3 * near + other]
        }
      }
      rowPtr[3 * node + axis + 1] = end
    }
  }
  return { rows, cols: rows, rowPtr, colIdx, values }
}

/** The coordinate, 0 or 1, of a cube's corner along an axis. */
const bit = (corner: number, axis: number): number => (corner >> axis) & 1

/** Adds the rows of a cube's stiffness that belong to one of its corners. */
function addCube(couplings: Float64Array, stiffness: Float64Array, corner: number, modulus: number): void {
  const offset = (of: number): number => bit(of, 0) + 3 * bit(of, 1) + 9 * bit(of, 2)
  for (let other = 0; other < 8; other++) {
    const near = 13 + offset(other) - offset(corner)
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) {
        couplings[i * ENTRIES_PER_ROW + 3 * near + j] +=
          modulus * stiffness[24 * (3 * corner + i) + 3 * other + j]
      }
    }
  }
}

/** The 24 by 24 stiffness matrix of the unit cube, integrated exactly. */
function cubeStiffness(): Float64Array {
  return Float64Array.from({ length: 24 * 24 }, (_, entry) => {
    const [row, col] = [Math.floor(entry / 24), entry % 24]
    const [a, i, b, j] = [Math.floor(row / 3), row % 3, Math.floor(col / 3), col % 3]
    const shear = i === j ? AXES.reduce((sum, axis) => sum + gradientProduct(a, axis, b, axis), 0) : 0
    return LAMBDA * gradientProduct(a, i, b, j) + MU * (gradientProduct(a, j, b, i) + shear)
  })
}

/** The integral of (dN_a / dx_i) (dN_b / dx_j) over the cube: a product of three integrals over [0, 1]. */
function gradientProduct(a: number, i: number, b: number, j: number): number {
  return AXES.reduce((product, axis) => {
    const [slopeA, slopeB] = [2 * bit(a, axis) - 1, 2 * bit(b, axis) - 1]
    if (axis === i && axis === j) return product * slopeA * slopeB
    if (axis === i) return (product * slopeA) / 2
    if (axis === j) return (product * slopeB) / 2
    return product / (slopeA === slopeB ? 3 : 6)
  }, 1)
}
