import { describe, expect, test } from 'vitest'
import { asCsr, type CsrMatrix } from '../../matrix/csr.ts'
import { gallery, galleryFamilies, isGalleryName } from '../../gallery/index.ts'
import { facingCotangent, jitteredMesh, nextEdge } from '../../gallery/mesh.ts'
import { faceNormals, tetrahedralMesh } from '../../gallery/tetrahedra.ts'
import { seededRandom } from '../../base/random.ts'
import { isSymmetric, multiply } from '../../matrix/structure.ts'
import { toDense } from '../matrix/dense.ts'
import { failure } from '../matrix/failure.ts'

/** Whether elimination without pivoting meets only positive pivots. */
function hasPositivePivots(A: CsrMatrix): boolean {
  const dense = toDense(A)
  return dense.every((pivotRow, k) => {
    for (const row of dense.slice(k + 1)) {
      const factor = row[k] / pivotRow[k]
      pivotRow.forEach((value, col) => (row[col] -= factor * value))
    }
    return pivotRow[k] > 1e-3
  })
}

test.each([
  ['poisson3d:148x148x58', 1_270_432, 8_814_880],
  ['poisson2d:300', 90_000, 448_800],
  ['poisson3d27:10', 1000, 28 ** 3],
  ['fem2d:1', 1, 1],
  ['fem3d:1', 1, 1],
  ['elasticity3d:1', 12, 144],
])('%s has %i rows and %i entries', (name, rows, entries) => {
  const A = gallery(name)
  expect([A.rows, A.cols, A.values.length]).toEqual([rows, rows, entries])
})

test('the stencils are the textbook ones, with the first dimension fastest', () => {
  expect(toDense(gallery('poisson2d:3x2'))[1]).toEqual([-1, 4, -1, 0, -1, 0])
  expect(toDense(gallery('poisson3d:3x2x2'))[0]).toEqual([6, -1, 0, -1, 0, 0, -1, 0, 0, 0, 0, 0])
  expect(toDense(gallery('poisson3d27:2'))[0]).toEqual([26, -1, -1, -1, -1, -1, -1, -1])
})

describe.each(galleryFamilies)('$name', ({ name, example }) => {
  const small = `${name}:${name.includes('2d') ? '9x7' : '5x4x3'}`

  test.each([undefined, 0, 7])(
    'with seed %s is canonical and definite, and a grid has no negative row sum',
    (seed) => {
      const A = gallery(small, { seed })
      expect(asCsr(A)).toBe(A)
      expect(isSymmetric(A)).toBe(!name.startsWith('convdiff'))
      expect(hasPositivePivots(A)).toBe(true)
      if (name === 'elasticity3d' || name === 'fem3d' || (name === 'fem2d' && seed !== undefined)) return
      expect(Math.min(...multiply(A, new Float64Array(A.rows).fill(1)))).toBeGreaterThan(-1e-12)
    },
  )

  test('a seed fixes the values and leaves the pattern', () => {
    const A = gallery(small, { seed: 1 })
    expect(A).toEqual(gallery(small, { seed: 1 }))
    expect(A.values).not.toEqual(gallery(small, { seed: 2 }).values)
    expect(A.colIdx).toEqual(gallery(small).colIdx)
    expect(isGalleryName(example)).toBe(true)
  })
})

test('the mesh is a Delaunay triangulation on which linear functions are harmonic', () => {
  const mesh = jitteredMesh(40, 30, 1)
  const { x, y, origin, twin } = mesh
  const laplacian = new Float64Array(x.length)
  const linear = (point: number) => 2 * x[point] + 3 * y[point]
  twin.forEach((other, edge) => {
    if (other < 0) return
    const weight = facingCotangent(mesh, edge) + facingCotangent(mesh, other)
    expect([twin[other], origin[other], weight > -1e-9]).toEqual([edge, origin[nextEdge(edge)], true])
    laplacian[origin[edge]] += weight * (linear(origin[edge]) - linear(origin[other]))
  })
  const interior = laplacian.filter((_, point) => x[point] % 39 !== 0 && y[point] % 29 !== 0)
  expect(interior).toHaveLength(38 * 28)
  expect(Math.max(...interior.map(Math.abs))).toBeLessThan(1e-10)
})

test('the tetrahedra fill their box, and linear functions are harmonic on them', () => {
  const mesh = tetrahedralMesh(12, 11, 10, 1)
  const { coordinates, corners } = mesh
  const linear = (p: number) => 2 * coordinates[3 * p] + 3 * coordinates[3 * p + 1] - coordinates[3 * p + 2]
  const laplacian = new Float64Array(12 * 11 * 10)
  const normals = new Float64Array(12)
  let total = 0
  for (let t = 0; t < corners.length / 4; t++) {
    const volume = faceNormals(mesh, t, normals)
    total += volume
    for (let k = 0; k < 48; k++) {
      const [a, b, axis] = [k & 3, (k >> 2) & 3, k >> 4]
      const stiffness = (normals[3 * a + axis] * normals[3 * b + axis]) / (36 * volume)
      laplacian[corners[4 * t + a]] += stiffness * linear(corners[4 * t + b])
    }
  }
  expect(total).toBeCloseTo(11 * 10 * 9, 9)
  const interior = laplacian.filter((_, p) => !Number.isInteger(coordinates[3 * p]))
  expect(interior).toHaveLength(10 * 9 * 8)
  expect(Math.max(...interior.map(Math.abs))).toBeLessThan(1e-10)
})

test('fem3d is irregular, and its rows sum to zero away from the boundary', () => {
  const A = gallery('fem3d:10', { seed: 3 })
  const lengths = new Set(A.rowPtr.subarray(1).map((end, row) => end - A.rowPtr[row]))
  expect(lengths.size).toBeGreaterThan(15)
  const sums = multiply(A, new Float64Array(A.rows).fill(1))
  expect(sums.filter((sum) => Math.abs(sum) < 1e-12).length).toBeGreaterThanOrEqual(8 ** 3)
})

test('elasticity3d stores the energy of a stretch, and a rotation strains only the clamped layer', () => {
  const A = gallery('elasticity3d:4x3x2')
  const field = (u: (x: number, y: number, z: number) => number[]) =>
    Array.from({ length: A.rows / 3 }, (_, p) => u((p % 4) + 1, (p >> 2) % 4, p >> 4)).flat()
  const stretch = field((x) => [x, 0, 0])
  const energy = multiply(A, stretch).reduce((sum, force, k) => sum + force * stretch[k], 0)
  expect(energy).toBeCloseTo((24 * 0.7) / (1.3 * 0.4), 10)
  const forces = multiply(
    A,
    field((x, y, z) => [2 * z - y, x - 3 * z, 3 * y - 2 * x]),
  )
  const free = forces.filter((_, k) => Math.floor(k / 3) % 4 > 0)
  expect(Math.max(...free.map(Math.abs))).toBeLessThan(1e-12)
})

test('fem2d is irregular and banded', () => {
  const { rows, rowPtr, colIdx } = gallery('fem2d:60')
  const starts = rowPtr.subarray(0, rows)
  const degrees = new Set(starts.map((start, row) => rowPtr[row + 1] - start - 1))
  expect([...degrees]).toEqual(expect.arrayContaining([4, 5, 6, 7, 8, 9]))
  expect(Math.max(...starts.map((start, row) => row - colIdx[start]))).toBeLessThan(3 * 60)
})

test.each([
  ['poison2d:3', failure('INVALID_OPTION', "Did you mean 'poisson2d'?")],
  ['poisson2d', failure('INVALID_ARGUMENT', 'poisson2d:300')],
  ['poisson2d:0', failure('INVALID_ARGUMENT', 'positive')],
  ['poisson3d:4x4', failure('INVALID_ARGUMENT', '1 or 3')],
  ['poisson3d:1000', failure('TOO_LARGE', '2147483647')],
  ['poisson3d:400', failure('TOO_LARGE', 'GiB')],
  ['fem2d:10000', failure('TOO_LARGE', 'GiB')],
  [`poisson2d:${'9'.repeat(400)}`, failure('TOO_LARGE', 'rows')],
])('bad name %# is refused', (name, error) => {
  expect(() => gallery(name)).toThrow(error)
})

test('a file name is not a gallery name', () => {
  expect(['poisson2d.mtx', 'C:\\A.mtx', ''].filter(isGalleryName)).toEqual([])
})

test('seededRandom spreads evenly over [0, 1)', () => {
  const random = seededRandom(0)
  const tenths = new Array(10).fill(0)
  for (let draw = 0; draw < 100_000; draw++) tenths[Math.floor(10 * random())]++
  expect(tenths).toHaveLength(10)
  for (const count of tenths) expect(Math.abs(count - 10_000)).toBeLessThan(400)
})
