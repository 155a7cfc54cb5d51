import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { gallery } from '../../gallery/index.ts'
import { multiply, transpose } from '../../matrix/structure.ts'
import { orderingNames } from '../../reorder/orderings.ts'
import {
  distance,
  entriesOf,
  type Entry,
  knownSolution,
  mapped,
  matrixOf,
  randomMatrix,
  solvers,
  watch,
} from './support.ts'

const factorised = solvers()

/** The largest entry of P R A C Q - L D U, and the largest of L. */
async function defectOf(A, solver) {
  const { lowerTransposed, upper, diagonal, subdiagonal, rowOf, colOf, rowScale, colScale } =
    await solver.triangles(watch)
  const n = A.rows
  const linesOf = (T) => {
    const lines = Array.from({ length: n }, (_, p) => [[p, 1]])
    for (const [p, other, value] of entriesOf(T)) lines[p].push([other, value])
    expect(entriesOf(T).every(([p, other]) => other > p)).toBe(true)
    return lines
  }
  const [L, U] = [linesOf(lowerTransposed), linesOf(upper)]
  const defect = new Float64Array(n * n)
  for (const [row, col, value] of entriesOf(A)) defect[row * n + col] = rowScale[row] * value * colScale[col]
  const subtract = (p, q, d) => {
    for (const [i, l] of L[p]) for (const [j, u] of U[q]) defect[rowOf[i] * n + colOf[j]] -= l * d * u
  }
  for (let p = 0; p < n; p++) {
    subtract(p, p, diagonal[p])
    if (!subdiagonal?.[p]) continue
    subtract(p, p + 1, subdiagonal[p])
    subtract(p + 1, p, subdiagonal[p])
  }
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0)
  return { defect: largest(defect), growth: largest(lowerTransposed.values) }
}

describe.each(['cholesky', 'ldlt', 'lu'])('%s', (kind) => {
  const matrices = fc
    .tuple(fc.integer({ min: 1, max: 150 }), fc.integer({ min: 0, max: 6 }), fc.nat())
    .map(([rows, perRow, seed]) => randomMatrix(kind, rows, perRow, seed))

  test('P A Q = L D U on random patterns, in any order, with bounded multipliers', async () => {
    const property = fc.asyncProperty(matrices, fc.constantFrom(...orderingNames), async (A, ordering) => {
      const solver = await factorised(A, { kind, ordering, isWhole: true, threshold: 0.3 })
      const { defect, growth } = await defectOf(A, solver)
      expect(defect).toBeLessThan(1e-12)
      if (kind !== 'cholesky') expect(growth).toBeLessThanOrEqual(1.0001 / 0.3)
      solver.dispose()
    })
    await fc.assert(property, { seed: 1, numRuns: 50 })
  })

  test('solves with the matrix and its transpose, unrefined, for several right-hand sides', async () => {
    const property = fc.asyncProperty(matrices, fc.boolean(), async (A, isTransposed) => {
      const solver = await factorised(A, { kind })
      const wanted = Array.from({ length: 11 }, (_, k) => knownSolution(A.rows, k))
      const X = wanted.map((x) => multiply(isTransposed ? transpose(A) : A, x))
      await solver.solveMany(X, X, { ...watch, transpose: isTransposed, refine: false })
      const bound = 1e-11 / (await solver.reciprocalCondition(watch))
      X.forEach((x, k) => expect(distance(x, wanted[k])).toBeLessThan(bound))
      solver.dispose()
    })
    await fc.assert(property, { seed: 2, numRuns: 40 })
  })
})

test.each(['ldlt', 'lu'])(
  '%s delays pivots through many fronts, past the room that was predicted',
  async (kind) => {
    // Each row is largest far away, so with a strict threshold few pivots pass where the ordering puts them.
    const rows = 700
    const entries: Entry[] = []
    for (let i = 0; i < rows; i++)
      entries.push(
        [i, i, 1],
        ...(i > 0
          ? [
              [i, i - 1, 1e-3],
              [i - 1, i, 1e-3],
            ]
          : []),
        [i, rows - 1 - i, 1e-3],
      )
    const A = matrixOf(
      rows,
      entries.filter(([row, col]) => row === col || Math.abs(row - col) === 1 || row + col === rows - 1),
    )
    const solver = await factorised(A, { kind, ordering: 'natural', isWhole: true, threshold: 0.5 })
    const predicted = solver.stats.entries
    const B = mapped(A, (row, col) => (row + col === rows - 1 ? 1 : row === col ? 0.2 : 1e-3))
    await solver.update(B.values, watch)
    expect(solver.stats.delays).toBeGreaterThan(rows)
    expect(solver.stats.entries).toBeGreaterThan(predicted)
    const x = multiply(B, knownSolution(rows))
    await solver.solve(x, x, { ...watch, refine: false })
    expect(distance(x, knownSolution(rows))).toBeLessThan(1e-12)
  },
)

test.each([0.5, 2.9, 6.01, 11.7])(
  'inertia and determinant of a Laplacian shifted by %d follow its eigenvalues',
  async (shift) => {
    const side = 11
    const waves = Array.from({ length: side }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (side + 1)))
    const eigenvalues = waves.flatMap((a) => waves.flatMap((b) => waves.map((c) => a + b + c - shift)))
    const negative = eigenvalues.filter((value) => value < 0).length
    const A = mapped(gallery(`poisson3d:${side}`), (row, col, value) => (row === col ? value - shift : value))
    for (const kind of ['auto', 'lu']) {
      const solver = await factorised(A, { kind })
      if (kind === 'auto')
        expect(solver.inertia()).toEqual({ positive: A.rows - negative, negative, zero: 0 })
      expect(solver.logDeterminant().sign).toBe(negative % 2 ? -1 : 1)
      expect(solver.logDeterminant().value).toBeCloseTo(
        eigenvalues.reduce((sum, value) => sum + Math.log(Math.abs(value)), 0),
        7,
      )
    }
  },
)

test('a block triangular matrix is solved block by block, with no fill between them', async () => {
  const blocks = [
    randomMatrix('lu', 30, 2, 1),
    gallery('convdiff3d:9'),
    matrixOf(2, [
      [0, 0, 2],
      [1, 1, 3],
    ]),
    gallery('convdiff2d:3x90'),
    gallery('convdiff3d:8'),
  ]
  const entries: Entry[] = []
  let rows = 0
  for (const block of blocks) {
    for (const [row, col, value] of entriesOf(block)) entries.push([rows + row, rows + col, value])
    for (let row = 0; row < block.rows && rows > 0; row++) entries.push([rows + row, (row * 37) % rows, 0.1])
    rows += block.rows
  }
  const A = matrixOf(
    rows,
    entries.map(([row, col, value]) => [rows - 1 - row, col, value]),
  )
  const solver = await factorised(A)
  expect(solver.stats.entries).toBeLessThan(0.8 * (await factorised(A, { isWhole: true })).stats.entries)
  for (const isTransposed of [false, true]) {
    const x = multiply(isTransposed ? transpose(A) : A, knownSolution(rows))
    await solver.solve(x, x, { ...watch, transpose: isTransposed, refine: false })
    expect(distance(x, knownSolution(rows))).toBeLessThan(1e-9)
  }
})

describe('zero pivots', () => {
  /** Two free bodies: the Laplacian of two grids, with irregular weights. */
  function freeLaplacian() {
    const edges = entriesOf(gallery('poisson2d:60', { seed: 1 })).filter(
      ([row, col]) => row !== col && row < 1200 === col < 1200,
    )
    return matrixOf(
      3600,
      edges.flatMap(([row, col, value]): Entry[] => [
        [row, col, value],
        [row, row, -value],
      ]),
    )
  }
  const cases = {
    semidefinite: freeLaplacian(),
    negative: mapped(freeLaplacian(), (_, __, value) => -1e9 * value),
    unsymmetric: mapped(freeLaplacian(), (row, col, value) => value * (1 + (row % 3)) * 10 ** (col % 5)),
  }

  test.each(Object.entries(cases))(
    'of a %s matrix are refused, or set aside with their null vectors',
    async (_, A) => {
      await expect(factorised(A)).rejects.toMatchObject({
        code: 'ZERO_PIVOT',
        place: { row: expect.any(Number) },
      })
      const solver = await factorised(A, { zeroPivots: 'set aside' })
      expect(solver.stats.zeros).toBe(2)
      const size = (x) =>
        multiply({ ...A, values: A.values.map(Math.abs) }, x.map(Math.abs)).reduce((a, b) => Math.max(a, b))
      const nullVectors = await solver.nullVectors(watch)
      expect(nullVectors.map((v) => v.filter((element) => element !== 0).length).sort()).toEqual([1200, 2400])
      for (const v of nullVectors)
        expect(distance(multiply(A, v), new Float64Array(A.rows))).toBeLessThan(1e-12 * size(v))
      const [b, x] = [multiply(A, knownSolution(A.rows)), new Float64Array(A.rows)]
      await solver.solve(b, x, watch)
      expect(distance(multiply(A, x), b)).toBeLessThan(1e-11 * size(knownSolution(A.rows)))
    },
  )

  test('are not confused with the small pivots of a matrix that is only ill-conditioned', async () => {
    const A = mapped(cases.semidefinite, (row, col, value) => (row === col ? value + 1e-12 : value))
    expect((await factorised(A)).inertia()).toEqual({ positive: 3600, negative: 0, zero: 0 })
  })

  test('constraints that leave unknowns free are set aside where the rest stays well conditioned', async () => {
    // Solved for the first unknown of each, the constraints x[i] + 4 x[i + 1] + x[i + 2] grow as 3.7^i.
    const entries: Entry[] = []
    for (let i = 0; i < 300; i++)
      [1, 4, 1].forEach((value, k) => entries.push([302 + i, i + k, value], [i + k, 302 + i, value]))
    const A = matrixOf(602, entries)
    for (const kind of ['ldlt', 'lu']) {
      const solver = await factorised(A, { kind, zeroPivots: 'set aside' })
      const [b, x] = [multiply(A, knownSolution(602)), new Float64Array(602)]
      await solver.solve(b, x, { ...watch, refine: false })
      expect(solver.stats.zeros).toBe(2)
      expect(distance(multiply(A, x), b)).toBeLessThan(1e-12)
    }
  })

  test('a column that repeats another is set aside', async () => {
    const entries = entriesOf(gallery('convdiff2d:12', { seed: 1 })).filter(([, col]) => col !== 41)
    const A = matrixOf(144, [
      ...entries,
      ...entries.filter(([, col]) => col === 40).map(([row, , value]): Entry => [row, 41, value / 3]),
    ])
    await expect(factorised(A)).rejects.toMatchObject({ code: 'ZERO_PIVOT' })
    const solver = await factorised(A, { zeroPivots: 'set aside' })
    const [v] = await solver.nullVectors(watch)
    expect(v[41] / v[40]).toBeCloseTo(-3, 9)
    const [b, x] = [multiply(A, knownSolution(144)), new Float64Array(144)]
    await solver.solve(b, x, watch)
    expect(distance(multiply(A, x), b)).toBeLessThan(1e-11)
  })
})

test.each(['cholesky', 'ldlt', 'lu'])('%s does not depend on the units of rows and columns', async (kind) => {
  const A = randomMatrix(kind, 400, 3, 5)
  const unit = (i) => 7 ** (((i * 31) % 61) - 30)
  const colUnit = kind === 'lu' ? (j) => unit(3 * j + 1) : unit
  const scaled = mapped(A, (row, col, value) => value * (unit(row) * colUnit(col)))
  const x = multiply(A, knownSolution(400)).map((value, row) => value * unit(row))
  await (await factorised(scaled, { kind })).solve(x, x, watch)
  expect(
    distance(
      x.map((value, col) => value * colUnit(col)),
      knownSolution(400),
    ),
  ).toBeLessThan(1e-10)
})
