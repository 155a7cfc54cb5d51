import { coefficients } from './coefficients.ts'
import type { Coupling, Grid } from './stencil.ts'

/** Diffusivity against a wind of order 1: small enough that convection dominates on coarse grids. */
const DIFFUSIVITY = 1 / 200

/** The edges that can share a midpoint, one per pair of opposite steps, numbered from 1 to 13. */
const DIRECTIONS = 14

/** Diffusion, -div(k grad u): an edge has one coefficient, the same from both its ends. */
export function diffusion([nx, ny]: Grid, seed: number | undefined): Coupling {
  const coefficient = coefficients(seed)
  return (x, y, z, { dx, dy, dz }) => {
    const midpoint = 2 * x + dx + (2 * nx + 1) * (2 * y + dy + (2 * ny + 1) * (2 * z + dz))
    return coefficient(midpoint * DIRECTIONS + Math.abs(dx + 3 * dy + 9 * dz))
  }
}

/**
 * Diffusion plus first-order upwind convection, scaled by h^2 / DIFFUSIVITY. With the grid mapped to
 * [-1, 1]^3, the wind is the roll (2y (1 - x^2), -2x (1 - y^2)) plus the same roll in the y-z plane.
 */
export function convectionDiffusion(grid: Grid, seed: number | undefined): Coupling {
  const diffusive = diffusion(grid, seed)
  const [hx, hy, hz] = grid.map((nodes) => 2 / (nodes + 1))
  const peclet = Math.min(hx, hy, hz) / DIFFUSIVITY
  return (i, j, k, step) => {
    const x = (i + 1) * hx - 1
    const y = (j + 1) * hy - 1
    const z = (k + 1) * hz - 1
    const windAlongStep =
      2 * (step.dx * y * (1 - x * x) + step.dy * (z - x) * (1 - y * y) - step.dz * y * (1 - z * z))
    return diffusive(i, j, k, step) + peclet * Math.max(0, -windAlongStep)
  }
}
