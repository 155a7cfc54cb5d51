import { seededRandom } from '../base/random.ts'

/** Point p lies at coordinates[3p..3p + 3), and tetrahedron t has the points corners[4t..4t + 4). */
export interface TetrahedralMesh {
  readonly coordinates: Float64Array
  readonly corners: Int32Array
}

/** How far a point may stray along each axis, in cells: little enough that no tetrahedron turns inside out. */
const JITTER = 0.14

/**
 * An irregular mesh on a lattice of points i + width (j + height k), jittered except on the boundary. The points
 * are ranked at random, and each cell is cut into six tetrahedra that meet at its first point. Each face is cut
 * through its own first point, so the cells on its two sides agree.
 */
export function tetrahedralMesh(width: number, height: number, depth: number, seed: number): TetrahedralMesh {
  const random = seededRandom(seed)
  const strides = [1, width, width * height]
  const coordinates = new Float64Array(3 * width * height * depth)
  const rank = Float64Array.from({ length: width * height * depth }, random)
  const corners = new Int32Array(24 * (width - 1) * (height - 1) * (depth - 1))
  const firstOf = (points: number[]): number =>
    points.reduce((best, point, k) => (rank[point] < rank[points[best]] ? k : best), 0)
  const cellOffsets = [0, 1, 2, 3, 4, 5, 6, 7].map(
    (corner) => (corner & 1) + width * (((corner >> 1) & 1) + height * (corner >> 2)),
  )

  for (let point = 0, end = 0; point < rank.length; point++) {
    const [i, j, k] = [point % width, Math.floor(point / width) % height, Math.floor(point / strides[2])]
    const startsCell = i < width - 1 && j < height - 1 && k < depth - 1
    const reach = startsCell && i > 0 && j > 0 && k > 0 ? JITTER : 0
    coordinates[3 * point] = i + reach * (2 * random() - 1)
    coordinates[3 * point + 1] = j + reach * (2 * random() - 1)
    coordinates[3 * point + 2] = k + reach * (2 * random() - 1)
    if (!startsCell) continue
    const apex = firstOf(cellOffsets.map((offset) => point + offset))
    for (let axis = 0; axis < 3; axis++) {
      const origin = (apex >> axis) & 1 ? point : point + strides[axis]
      const [u, v] = [strides[(axis + 1) % 3], strides[(axis + 2) % 3]]
      const farFace = [origin, origin + u, origin + u + v, origin + v]
      const first = firstOf(farFace)
      for (let turn = 1; turn <= 3; turn += 2) {
        corners[end++] = point + cellOffsets[apex]
        corners[end++] = farFace[first]
        corners[end++] = farFace[(first + 2) % 4]
        corners[end++] = farFace[(first + turn) % 4]
      }
    }
  }
  return { coordinates, corners }
}

/** Sets normals[3c..3c + 3) to six times the volume times the gradient of corner c's hat function, up to one sign. Returns the volume. */
export function faceNormals(
  { coordinates, corners }: TetrahedralMesh,
  t: number,
  normals: Float64Array,
): number {
  const origin = 3 * corners[4 * t]
  const edge = (corner: number, axis: number): number =>
    coordinates[3 * corners[4 * t + corner] + (axis % 3)] - coordinates[origin + (axis % 3)]
  let determinant = 0
  for (let axis = 0; axis < 3; axis++) {
    normals[axis] = 0
    for (let corner = 1; corner <= 3; corner++) {
      const a = (corner % 3) + 1
      const b = (a % 3) + 1
      const component = edge(a, axis + 1) * edge(b, axis + 2) - edge(a, axis + 2) * edge(b, axis + 1)
      normals[3 * corner + axis] = component
      normals[axis] -= component
    }
    determinant += edge(1, axis) * normals[3 + axis]
  }
  return Math.abs(determinant) / 6
}
