import { describe, expect, test } from 'vitest'
import {
  add,
  adjoint,
  assembler,
  blocks,
  diag,
  eigs,
  fromDense,
  fromTriplets,
  gallery,
  identity,
  kron,
  matmul,
  multiply,
  submatrix,
  svds,
} from '../../index.ts'
import { complexDot, complexMatrix, distance, normOf } from '../support/complex.ts'

const indices = (n) => Array.from({ length: n }, (_, i) => i)
const ascending = (values) => values.toSorted((a, b) => a - b)
const dot = (x, y) => x.reduce((sum, element, i) => sum + element * y[i], 0)

function tridiagonal(n, below, middle, above, ends = middle) {
  const entries = indices(n).flatMap((i) => [
    [i, i, i % (n - 1) ? middle : ends],
    [i, i - 1, below],
    [i, i + 1, above],
  ])
  const [rowIdx, colIdx, values] = [0, 1, 2].map((k) =>
    entries.filter(([, col]) => col >= 0 && col < n).map((entry) => entry[k]),
  )
  return fromTriplets({ rows: n, rowIdx, colIdx, values })
}

const line = (n) => tridiagonal(n, -1, 2, -1)
const path = (n) => tridiagonal(n, -1, 2, -1, 1)
const lineValues = (n) => indices(n).map((j) => 2 - 2 * Math.cos(((j + 1) * Math.PI) / (n + 1)))
const pathValues = (n) => indices(n).map((j) => 2 - 2 * Math.cos((j * Math.PI) / n))
const sums = (a, b) => ascending(a.flatMap((x) => b.map((y) => x + y)))
const operatorOf = (A, symmetric) => ({
  rows: A.rows,
  symmetric,
  dtype: A.dtype,
  multiply: (x) => multiply(A, x),
})

const cube = gallery('poisson3d:9')
const cubeValues = sums(sums(lineValues(9), lineValues(9)), lineValues(9))

/** Checks the values, and from the matrices themselves that the vectors are orthonormal eigenvectors. */
async function expectPairs(A, options, expected, given = A) {
  const result = await eigs(given, { k: expected.length, ...options })
  const { values, vectors } = result
  const scale = Math.max(...expected.map(Math.abs)) || 1
  expect(result.converged).toBe(true)
  expect(distance(values, expected) / scale).toBeLessThan(1e-9)
  const weighted = vectors.map((x) => (options.M ? multiply(options.M, x) : x))
  vectors.forEach((x, j) => {
    const residual = distance(
      multiply(A, x),
      weighted[j].map((element) => values[j] * element),
    )
    expect(residual).toBeLessThan(1e-7 * scale * normOf(weighted[j]))
    expect(
      distance(
        weighted.map((y) => dot(x, y)),
        indices(values.length).map((i) => Number(i === j)),
      ),
    ).toBeLessThan(1e-8)
  })
  return result
}

describe('symmetric problems', () => {
  test.each(['shift-invert', 'lanczos', 'lobpcg'])(
    '%s finds every copy of the lowest values of a cube',
    async (method) => {
      const result = await expectPairs(cube, { method }, cubeValues.slice(0, 18))
      expect(result).toMatchObject({ method, counted: method === 'shift-invert', dtype: 'float64' })
    },
  )

  test('finds the largest, those near a shift, and those of an operator', async () => {
    await expectPairs(cube, { which: 'largest' }, cubeValues.slice(-8).reverse())
    const nearest = cubeValues.toSorted((a, b) => Math.abs(a - 2.2) - Math.abs(b - 2.2))
    await expectPairs(cube, { sigma: 2.2 }, ascending(nearest.slice(0, 9)))
    await expectPairs(cube, {}, cubeValues.slice(0, 5), operatorOf(cube, true))
    await expectPairs(cube, { precond: (r) => r }, cubeValues.slice(0, 5), operatorOf(cube, true))
  })

  test('turns to a shift where the largest are crowded', async () => {
    const { method } = await expectPairs(
      line(3000),
      { which: 'largest' },
      lineValues(3000).slice(-4).reverse(),
    )
    expect(method).toBe('shift-invert')
  })

  test('handles a shift on an eigenvalue, exactly or to rounding', async () => {
    await expectPairs(diag(indices(200)), { sigma: 7 }, [6, 7, 8])
    await expectPairs(cube, { sigma: cubeValues[1] }, cubeValues.slice(0, 7))
  })

  test.each([-50, -1e-3, 1e4])('finds its own shift when %d is added to the diagonal', async (offset) => {
    const expected = lineValues(400)
      .slice(0, 5)
      .map((value) => value + offset)
    await expectPairs(add(line(400), identity(400), 1, offset), {}, expected)
  })

  test.each([3, 14])('finds %d values of a graph with 11 components', async (k) => {
    await expectPairs(kron(identity(11), path(30)), {}, sums(pathValues(30), Array(11).fill(0)).slice(0, k))
  })

  test.each(['auto', 'lobpcg', 'lanczos'])('%s takes a consistent mass matrix', async (method) => {
    const expected = lineValues(80).map((value) => value / (6 - value))
    await expectPairs(line(80), { M: tridiagonal(80, 1, 4, 1), method }, expected.slice(0, 5))
    if (method !== 'lobpcg')
      await expectPairs(
        line(80),
        { M: tridiagonal(80, 1, 4, 1), method, which: 'largest' },
        expected.slice(-3).reverse(),
      )
  })

  test('takes a singular M, diagonal or not', async () => {
    // Every second mass is missing, which leaves a chain of 40 with springs half as stiff.
    const [K, M] = [line(81), diag(indices(81).map((i) => i % 2))]
    const finite = lineValues(40).map((value) => value / 2)
    const T = add(identity(81), tridiagonal(81, 0, 0, 0.5))
    const mixed = (A) => matmul(adjoint(T), matmul(A, T))
    for (const k of [6, 20, 40]) {
      await expectPairs(K, { M }, finite.slice(0, k))
      await expectPairs(mixed(K), { M: mixed(M) }, finite.slice(0, k))
    }
    await expectPairs(K, { M, which: 'largest' }, finite.slice(-3).reverse())
    await expect(eigs(K, { M, k: 41 })).rejects.toThrow(/M has rank 40/)
  })

  test('takes constraints as Lagrange multipliers', async () => {
    const ends = fromTriplets({ rows: 2, cols: 62, rowIdx: [0, 1], colIdx: [0, 61], values: [1, 1] })
    const K = blocks([
      [path(62), adjoint(ends)],
      [ends, null],
    ])
    await expectPairs(K, { M: diag(indices(64).map((i) => Number(i < 62))) }, lineValues(60).slice(0, 4))
  })

  test('finds all of a tiny matrix, and copes with few distinct values', async () => {
    for (const method of ['auto', 'lanczos', 'lobpcg']) {
      await expectPairs(fromDense([[5]]), { method }, [5])
      await expectPairs(line(7), { method }, lineValues(7))
      await expectPairs(diag(indices(100).map((i) => 1 + (i % 2))), { method }, Array(7).fill(1))
      await expectPairs(diag(Array(50).fill(0)), { method }, [0, 0])
    }
  })

  test('does not depend on units, or on the threads', async () => {
    const scaled = (A, factor) => add(A, A, factor, 0)
    const { values, converged } = await eigs(scaled(line(50), 1e200), {
      M: scaled(identity(50), 1e-90),
      k: 1,
    })
    expect([converged, values[0] / 1e290]).toEqual([true, expect.closeTo(lineValues(50)[0], 12)])
    const [one, two] = [
      await eigs(gallery('fem2d:60'), { threads: 1 }),
      await eigs(gallery('fem2d:60'), { threads: 2 }),
    ]
    expect(two.vectors).toEqual(one.vectors)
  })

  test('says what has not converged, and stops on an abort', async () => {
    const { converged, residuals } = await eigs(line(2000), { method: 'lanczos', maxiter: 10 })
    expect([converged, residuals[0] > 1e-6]).toEqual([false, true])
    const controller = new AbortController()
    const options = { signal: controller.signal, onProgress: () => controller.abort() }
    await expect(eigs(cube, options)).rejects.toMatchObject({ code: 'ABORTED' })
  })
})

describe('unsymmetric and complex problems', () => {
  const pairsOf = (values) => indices(values.length / 2).map((j) => [values[2 * j], values[2 * j + 1]])

  async function expectComplexPairs(A, options, expected, given = A) {
    const { values, vectors, converged, symmetric } = await eigs(given, { k: expected.length, ...options })
    const found = symmetric ? [...values].map((value) => [value, 0]) : pairsOf(values)
    const key = ([re, im]) => re + Math.PI * im
    const sorted = (list) => list.toSorted((a, b) => key(a) - key(b)).flat()
    expect(converged).toBe(true)
    expect(distance(sorted(found), sorted(expected))).toBeLessThan(1e-8)
    found.forEach(([re, im], j) => {
      const shifted = add(A, options.M ?? identity(A.rows), [1, 0], [-re, -im])
      expect(normOf(multiply(shifted, vectors[j]))).toBeLessThan(1e-8)
      if (!options.M) expect(normOf(vectors[j])).toBeCloseTo(1, 9)
    })
    return vectors
  }

  const rotating = tridiagonal(60, -1, 0.5, 1)
  const spectrum = lineValues(60).map((value) => [0.5, 2 - value])

  test('finds conjugate pairs by size, and near a complex shift', async () => {
    await expectComplexPairs(rotating, {}, spectrum.slice(28, 32))
    const outer = [...spectrum.slice(0, 2), ...spectrum.slice(-2)]
    await expectComplexPairs(rotating, { which: 'largest' }, outer)
    await expectComplexPairs(rotating, { which: 'largest' }, outer, operatorOf(rotating, false))
    await expectComplexPairs(rotating, { sigma: [0.5, 2.1] }, spectrum.slice(0, 3))
    const M = diag(Array(60).fill(2))
    await expectComplexPairs(
      rotating,
      { M, which: 'largest' },
      outer.map(([re, im]) => [re / 2, im / 2]),
    )
  })

  test('finds the copies of a matrix that is not normal, and the zero of a singular one', async () => {
    const drift = tridiagonal(30, -1.21, 2.2, -1)
    const [first, second] = lineValues(30).map((value) => [1.1 * value, 0])
    await expectComplexPairs(kron(identity(5), drift), {}, [...Array(5).fill(first), second])
    await expectComplexPairs(add(drift, identity(30), 1, -first[0]), {}, [
      [0, 0],
      [second[0] - first[0], 0],
    ])
  })

  test('finds the levels of a ring in a magnetic field', async () => {
    const [n, flux] = [70, 0.3]
    const hop = (i) => [
      [i, (i + 1) % n, -Math.cos(flux), -Math.sin(flux)],
      [(i + 1) % n, i, -Math.cos(flux), Math.sin(flux)],
    ]
    const H = complexMatrix(n, n, indices(n).flatMap(hop))
    const levels = ascending(indices(n).map((j) => -2 * Math.cos((2 * Math.PI * j) / n + flux))).map(
      (value) => [value, 0],
    )
    const [x, y] = await expectComplexPairs(H, {}, levels.slice(0, 9))
    expect(normOf(complexDot(x, y))).toBeLessThan(1e-10)
    await expectComplexPairs(H, { which: 'largest' }, levels.slice(-3), operatorOf(H, true))
    await expectComplexPairs(
      H,
      { sigma: 0.1 },
      levels.toSorted(([a], [b]) => Math.abs(a - 0.1) - Math.abs(b - 0.1)).slice(0, 4),
    )
  })
})

describe('svds', () => {
  const n = 50
  const differences = fromTriplets({
    rows: n + 1,
    cols: n,
    rowIdx: indices(n).flatMap((j) => [j, j + 1]),
    colIdx: indices(n).flatMap((j) => [j, j]),
    values: indices(n).flatMap(() => [1, -1]),
  })
  const singular = lineValues(n).map(Math.sqrt)

  test.each([
    ['tall', differences, 'largest', singular.slice(-4).reverse()],
    ['wide', adjoint(differences), 'smallest', singular.slice(0, 4)],
    ['complex', add(differences, differences, [0.6, 0.8], 0), 'largest', singular.slice(-2).reverse()],
    [
      'rank-deficient',
      fromDense([
        [1, 1, 0],
        [1, 1, 0],
        [0, 0, 0],
        [1, 1, 0],
      ]),
      'largest',
      [Math.sqrt(6), 0, 0],
    ],
  ])('finds the triplets of a %s matrix', async (_, A, which, expected) => {
    const { values, left, right, converged } = await svds(A, { k: expected.length, which })
    expect([converged, distance(values, expected) < 1e-9]).toEqual([true, true])
    values.forEach((value, j) => {
      expect(
        distance(
          multiply(A, right[j]),
          left[j].map((element) => value * element),
        ),
      ).toBeLessThan(1e-8)
      expect(
        distance(
          multiply(adjoint(A), left[j]),
          right[j].map((element) => value * element),
        ),
      ).toBeLessThan(1e-8)
      expect(normOf(left[j]) * normOf(right[j])).toBeCloseTo(1, 9)
    })
  })
})

test.each([
  ['NOT_SQUARE', /svds/, fromDense([[1, 2]]), {}],
  ['INVALID_OPTION', /only 9 eigenvalues/, line(9), { k: 10 }],
  ['INVALID_OPTION', /k must be/, line(9), { k: 0 }],
  ['INVALID_OPTION', /sigma must be/, line(9), { sigma: NaN }],
  ['INVALID_OPTION', /operator/, operatorOf(line(9), true), { sigma: 1 }],
  ['WRONG_LENGTH', /M is 8 x 8/, line(9), { M: line(8) }],
  ['NOT_SYMMETRIC', /M must be so too/, line(9), { M: tridiagonal(9, 1, 4, 0), method: 'lanczos' }],
  ['NOT_SYMMETRIC', /semidefinite/, line(90), { M: tridiagonal(90, 1, 1.99, 1), method: 'lobpcg' }],
  ['INVALID_OPTION', /there are 3 eigenvalues above/, diag(indices(9)), { which: 'above', sigma: 5, k: 4 }],
  ['INVALID_OPTION', /there are 2 eigenvalues below/, diag(indices(500)), { which: 'below', sigma: 2, k: 4 }],
  ['WRONG_LENGTH', /v0 has length 8/, line(9), { v0: indices(8) }],
  ['ZERO_PIVOT', /share a null vector/, diag([1, 0, 2]), { M: diag([1, 0, 1]), k: 1 }],
])('refuses with %s, %s', async (code, message, A, options) => {
  await expect(eigs(A, options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) })
})

describe('which eigenvalues', () => {
  test('those on one side of sigma leave out any that equal it', async () => {
    await expectPairs(diag(indices(200)), { which: 'above', sigma: 7 }, [8, 9, 10])
    await expectPairs(diag(indices(200)), { which: 'below', sigma: 7.5 }, [5, 6, 7])
    await expectPairs(kron(identity(11), path(30)), { which: 'above' }, Array(3).fill(pathValues(30)[1]))
    const next = cubeValues.filter((value) => value > cubeValues[1] + 1e-9)
    await expectPairs(cube, { which: 'above', sigma: cubeValues[1] }, next.slice(0, 4))
  })

  test('a sigma may be on an eigenvalue with hundreds of copies, or within underflow of one', async () => {
    const B = kron(fromDense([[1, 1, 1]]), line(150))
    const withZeros = blocks([
      [null, B],
      [adjoint(B), null],
    ])
    const { values, converged, counted } = await eigs(withZeros, { sigma: 0, k: 9 })
    expect([converged, counted, normOf(values) < 1e-12]).toEqual([true, true, true])
    await expectPairs(
      withZeros,
      { which: 'above', sigma: 0 },
      lineValues(150)
        .slice(0, 2)
        .map((value) => Math.sqrt(3) * value),
    )
    const bonds = diag(
      indices(4999).map((i) => (i % 2 ? 3 : 1)),
      1,
    )
    const edge = await eigs(add(bonds, adjoint(bonds)), { sigma: 0, k: 2 })
    expect([edge.converged, normOf(edge.values) < 1e-12]).toEqual([true, true])
  })

  test('a guess saves iterations, and one that is the wrong eigenvector does not mislead', async () => {
    for (const method of ['lanczos', 'lobpcg', 'shift-invert']) {
      const cold = await expectPairs(cube, { method }, cubeValues.slice(0, 4))
      const warm = await expectPairs(cube, { method, v0: cold.vectors[0] }, cubeValues.slice(0, 1))
      expect(warm.iterations).toBeLessThanOrEqual(
        (await eigs(cube, { method, k: 1 })).iterations - Number(method !== 'shift-invert'),
      )
      await expectPairs(cube, { method, v0: [cold.vectors[3]] }, cubeValues.slice(0, 1))
    }
  })

  test('values far below the largest keep their digits', async () => {
    const A = blocks([
      [diag([3e20, 1e11]), null],
      [null, line(60)],
    ])
    const { values, converged } = await eigs(A, { which: 'largest', k: 4 })
    expect(converged).toBe(true)
    expect(distance(values.slice(2), lineValues(60).slice(-2).reverse())).toBeLessThan(1e-9)
  })
})

describe('stiff and general pencils', () => {
  /** A cantilever of cubic elements: its stiffness, and its geometric stiffness under a unit load. */
  function column(elements) {
    const h = 1 / elements
    const [K, G] = [assembler(2 * elements + 2), assembler(2 * elements + 2)]
    const withLengths = (factor, rows) =>
      rows.flatMap((row, i) => row.map((value, j) => factor * value * h ** ((i % 2) + (j % 2))))
    const symmetric = (a, b, c, d) => [
      [a, b, -a, b],
      [b, c, -b, d],
      [-a, -b, a, -b],
      [b, d, -b, c],
    ]
    for (const first of indices(elements).map((element) => 2 * element)) {
      const dofs = indices(4).map((i) => first + i)
      K.add(dofs, withLengths(h ** -3, symmetric(12, 6, 4, 2)))
      G.add(dofs, withLengths(1 / (30 * h), symmetric(36, 3, 4, -1)))
    }
    const free = indices(2 * elements + 2).slice(2)
    return [K, G].map((parts) => submatrix(parts.finish(), free, free))
  }

  test.each([40, 500])(
    "a column of %d elements buckles at Euler's loads, however it is posed",
    async (elements) => {
      const [K, G] = column(elements)
      const loads = [1, 3, 5].map((j) => ((j * Math.PI) / 2) ** 2)
      const tension = add(G, G, -1, 0)
      for (const [A, options, loadOf] of [
        [K, { M: G }, (value) => value],
        [G, { M: K, which: 'largest' }, (value) => 1 / value],
        [tension, { M: K }, (value) => -1 / value],
        [K, { M: tension }, (value) => -value],
      ]) {
        const { values, converged, counted } = await eigs(A, { ...options, k: 3 })
        expect([converged, counted]).toEqual([true, true])
        expect(
          distance(
            values.map((value, j) => loadOf(value) / loads[j]),
            [1, 1, 1],
          ),
        ).toBeLessThan(1e-4)
      }
    },
  )

  test('an M that is not Hermitian, or indefinite beside an indefinite A, gives complex values', async () => {
    const lossy = await eigs(line(50), { M: add(identity(50), identity(50), 0, [0, 2]), k: 1 })
    expect(lossy).toMatchObject({ converged: true, symmetric: false })
    expect(distance(lossy.values, [0, -lineValues(50)[0] / 2])).toBeLessThan(1e-12)
    const swap = fromDense([
      [0, 1],
      [1, 0],
    ])
    const { values } = await eigs(kron(swap, line(30)), {
      M: kron(diag([1, -1]), identity(30)),
      k: 1,
      sigma: [0, 0.01],
    })
    expect(distance(values, [0, lineValues(30)[0]])).toBeLessThan(1e-12)
  })

  test('an operator whose penalty drowns its lowest values does not say converged', async () => {
    const held = add(line(60), diag(indices(60).map((i) => (i % 59 ? 0 : 1e30))))
    expect(await eigs(operatorOf(held, true), { k: 2, maxiter: 200 })).toMatchObject({ converged: false })
    await expectPairs(held, {}, lineValues(58).slice(0, 2))
  })

  test('eigenvalues that rounding decides are not called converged', async () => {
    // They are all near 2, but a perturbation of ε spreads them over a disc.
    const drift = tridiagonal(400, -1, 2, -1e-6)
    const { converged, values } = await eigs(operatorOf(drift, false), {
      k: 1,
      which: 'largest',
      maxiter: 600,
    })
    expect(!converged || Math.abs(values[0] - 2.002) < 1e-3).toBe(true)
  })
})

test('svds finds the small values of a matrix whose square has lost them', async () => {
  // H D H has the singular values of D, for a reflection H.
  const H = kron(identity(15), fromDense(indices(4).map((i) => indices(4).map((j) => Number(i === j) - 0.5))))
  const values = indices(60).map((i) => (i % 4 === 0 && i < 12 ? 2 ** -(30 + i) : 1 + i / 64))
  for (const factor of [1, [0, 1]]) {
    const A = matmul(H, matmul(diag(values), H))
    const found = await svds(add(A, A, factor, 0), { k: 4, which: 'smallest' })
    expect(found.converged).toBe(true)
    expect(
      distance(
        found.values.map((value, j) => value / ascending(values)[j]),
        [1, 1, 1, 1],
      ),
    ).toBeLessThan(1e-6)
  }
})

test.each([
  ['eigs', (options) => eigs(gallery('poisson2d:24'), { k: 280, ...options })],
  ['svds', (options) => svds(gallery('convdiff2d:100'), { k: 20, ...options })],
])('%s lets a timer abort it', async (_, start) => {
  const controller = new AbortController()
  const onProgress = ({ iteration }) => iteration === 3 && setTimeout(() => controller.abort())
  await expect(start({ signal: controller.signal, onProgress, threads: 1 })).rejects.toMatchObject({
    code: 'ABORTED',
  })
})
