import { seededRandom } from '../base/random.ts'

/**
 * Triangles as half-edges. Triangle t owns the half-edges 3t, 3t + 1 and 3t + 2, counter-clockwise.
 * Half-edge e leaves the point origin[e]; twin[e] runs the other way, and is -1 on the boundary.
 */
export interface Mesh {
  readonly x: Float64Array
  readonly y: Float64Array
  readonly origin: Int32Array
  readonly twin: Int32Array
}

/** How far a point may stray along each axis, in cells. Under 1/2, so that no cell folds over. */
const JITTER = 0.48

/** Keeps rounding from flipping an edge back and forth among four points on one circle. */
const FLIP_MARGIN = 1e-9

export const nextEdge = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1)
export const previousEdge = (edge: number): number => (edge % 3 === 0 ? edge + 2 : edge - 1)

/** The Delaunay triangulation of a lattice of points i + width j, jittered except on the boundary. */
export function jitteredMesh(width: number, height: number, seed: number): Mesh {
  const random = seededRandom(seed)
  const x = new Float64Array(width * height)
  const y = new Float64Array(width * height)
  for (let j = 0; j < height; j++) {
    for (let i = 0; i < width; i++) {
      const reach = i > 0 && i < width - 1 && j > 0 && j < height - 1 ? JITTER : 0
      x[i + width * j] = i + reach * (2 * random() - 1)
      y[i + width * j] = j + reach * (2 * random() - 1)
    }
  }
  const halfEdges = 6 * (width - 1) * (height - 1)
  const mesh = { x, y, origin: new Int32Array(halfEdges), twin: new Int32Array(halfEdges).fill(-1) }
  splitCells(mesh, width, height)
  makeDelaunay(mesh)
  return mesh
}

/** The cotangent of the angle that faces a half-edge in its triangle. */
export function facingCotangent(mesh: Mesh, edge: number): number {
  const { x, y, origin } = mesh
  const a = origin[edge]
  const b = origin[nextEdge(edge)]
  const apex = origin[previousEdge(edge)]
  return (
    ((x[a] - x[apex]) * (x[b] - x[apex]) + (y[a] - y[apex]) * (y[b] - y[apex])) / doubleArea(mesh, a, b, apex)
  )
}

function doubleArea({ x, y }: Mesh, a: number, b: number, c: number): number {
  return (x[a] - x[c]) * (y[b] - y[c]) - (y[a] - y[c]) * (x[b] - x[c])
}

/** Cuts each lattice cell in two, along a diagonal that lies inside it. */
function splitCells(mesh: Mesh, width: number, height: number): void {
  const { origin, twin } = mesh
  const cellRow = 6 * (width - 1)
  // A cell's half-edges are: bottom, right, diagonal; top, left, diagonal.
  for (let j = 0, edge = 0; j < height - 1; j++) {
    for (let i = 0; i < width - 1; i++, edge += 6) {
      const corner = i + width * j
      origin[edge] = origin[edge + 5] = corner
      origin[edge + 1] = corner + 1
      origin[edge + 2] = origin[edge + 3] = corner + width + 1
      origin[edge + 4] = corner + width
      join(twin, edge + 2, edge + 5)
      if (i > 0) join(twin, edge + 4, edge - 6 + 1)
      if (j > 0) join(twin, edge, edge - cellRow + 3)
    }
  }
  const isInverted = (edge: number) => doubleArea(mesh, origin[edge], origin[edge + 1], origin[edge + 2]) <= 0
  for (let edge = 0; edge < origin.length; edge += 6) {
    if (isInverted(edge) || isInverted(edge + 3)) flip(mesh, edge + 2)
  }
}

/** Lawson's algorithm: flips each edge whose two facing angles sum to more than pi, until none is left. */
function makeDelaunay(mesh: Mesh): void {
  const { twin } = mesh
  const suspects: number[] = []
  for (let first = 0; first < twin.length; first++) {
    if (twin[first] > first) suspects.push(first)
    for (let edge = suspects.pop(); edge !== undefined; edge = suspects.pop()) {
      const other = twin[edge]
      if (other < 0 || facingCotangent(mesh, edge) + facingCotangent(mesh, other) > -FLIP_MARGIN) continue
      flip(mesh, edge)
      suspects.push(edge, nextEdge(edge), other, nextEdge(other))
    }
  }
}

/** Swaps an edge for the other diagonal of its two triangles; it and its twin become two of the four sides. */
function flip({ origin, twin }: Mesh, edge: number): void {
  const other = twin[edge]
  const before = previousEdge(edge)
  const otherBefore = previousEdge(other)
  origin[edge] = origin[otherBefore]
  origin[other] = origin[before]
  join(twin, edge, twin[otherBefore])
  join(twin, other, twin[before])
  join(twin, before, otherBefore)
}

function join(twin: Int32Array, edge: number, other: number): void {
  twin[edge] = other
  if (other >= 0) twin[other] = edge
}
