import { describe, expect, test } from 'vitest'
import { seededRandom } from '../../base/random.ts'
import {
  add,
  assembler,
  blocks,
  constrain,
  diag,
  diagonal,
  fromCsr,
  fromDense,
  fromTriplets,
  gallery,
  identity,
  kron,
  matmul,
  multiply,
  solve,
  submatrix,
  toDense,
  transpose,
} from '../../index.ts'

const random = seededRandom(7)
const below = (count) => Math.floor(count * random())
const table = (rows, cols, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j) + 0))
const dense = (rows, cols) => table(rows, cols, () => (random() < 0.4 ? below(9) - 4 : 0))
const codeOf = (action) => {
  try {
    action()
  } catch (error) {
    return error.code
  }
}

/** A is a valid matrix, with these elements. */
function expectMatrix(A, elements) {
  expect(fromCsr(A)).toEqual(A)
  expect(toDense(A).map((row) => Array.from(row, (value) => value + 0))).toEqual(elements)
}

describe('algebra', () => {
  test('agrees with the definitions on random matrices', () => {
    for (let trial = 0; trial < 30; trial++) {
      const [m, n, p] = [1 + below(6), 1 + below(6), 1 + below(6)]
      const [a, b, c] = [dense(m, n), dense(m, n), dense(n, p)]
      const [A, B, C] = [a, b, c].map(fromDense)
      expectMatrix(
        add(A, B, 2, -3),
        table(m, n, (i, j) => 2 * a[i][j] - 3 * b[i][j]),
      )
      expectMatrix(
        matmul(A, C),
        table(m, p, (i, j) => a[i].reduce((sum, value, k) => sum + value * c[k][j], 0)),
      )
      expectMatrix(
        kron(A, C),
        table(m * n, n * p, (i, j) => a[Math.floor(i / n)][Math.floor(j / p)] * c[i % n][j % p]),
      )
      const [rows, cols] = [m, n].map((count) => Array.from({ length: 5 }, () => below(count)))
      expectMatrix(
        submatrix(A, rows, cols),
        table(5, 5, (i, j) => a[rows[i]][cols[j]]),
      )
      expectMatrix(
        submatrix(A, null, cols),
        table(m, 5, (i, j) => a[i][cols[j]]),
      )
      expectMatrix(
        blocks([
          [A, null],
          [transpose(C), identity(p)],
        ]),
        table(m + p, n + p, (i, j) =>
          i < m ? (a[i][j] ?? 0) : j < n ? c[j][i - m] : Number(i - m === j - n),
        ),
      )
      expect([...diagonal(A)]).toEqual(table(1, Math.min(m, n), (_, j) => a[j][j])[0])
    }
  })

  test('builds the Laplacian in 2D from that in 1D', () => {
    const T = fromDense(table(6, 6, (i, j) => [2, -1][Math.abs(i - j)] ?? 0))
    expect(add(kron(T, identity(6)), kron(identity(6), T))).toEqual(gallery('poisson2d:6'))
  })

  test('keeps entries that cancel', () => {
    expect(add(diag([1, 2]), diag([1, 2]), 1, -1).values).toEqual(Float64Array.of(0, 0))
  })

  test('refuses wrong shapes, bad indices and overflow', () => {
    const [two, three] = [identity(2), identity(3)]
    for (const action of [
      () => add(two, three),
      () => matmul(two, three),
      () => blocks([[two, three]]),
      () => blocks([[two], [two, two]]),
    ])
      expect(codeOf(action)).toBe('WRONG_LENGTH')
    expect(codeOf(() => blocks([[two, null]]))).toBe('INVALID_ARGUMENT')
    expect(codeOf(() => submatrix(two, [2], [0]))).toBe('INDEX_OUT_OF_RANGE')
    expect(codeOf(() => add(two, two, NaN))).toBe('NOT_FINITE')
    expect(codeOf(() => matmul(diag([1e200]), diag([1e200])))).toBe('OUT_OF_RANGE')
    expect(codeOf(() => kron(identity(1e5), identity(1e5)))).toBe('TOO_LARGE')
  })
})

describe('an assembler', () => {
  const n = 12
  const element = (dofs = Array.from({ length: below(5) }, () => below(n))) => ({
    dofs,
    rows: table(dofs.length, dofs.length, () => below(9) - 4),
  })
  const sumOf = (elements) => {
    const entries = elements.flatMap(({ dofs, rows }) =>
      dofs.flatMap((i, a) => dofs.map((j, b) => [i, j, rows[a][b]])),
    )
    const [rowIdx, colIdx, values] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]))
    return toDense(fromTriplets({ rows: n, rowIdx, colIdx, values })).map((row) => [...row])
  }

  test('sums elements that stay, move, come and go between assemblies', () => {
    const K = assembler(n)
    let elements = Array.from({ length: 8 }, () => element())
    for (let round = 0; round < 60; round++) {
      elements = elements.map(({ dofs }) => element(dofs))
      if (round % 3 === 1)
        elements.splice(below(8), below(3), ...Array.from({ length: below(3) }, () => element()))
      K.reset()
      elements.forEach(({ dofs, rows }, k) => {
        K.add(dofs, k % 2 ? rows : Float64Array.from(rows.flat()))
        if (round % 4 === 3 && k === 2) expectMatrix(K.finish(), sumOf(elements.slice(0, 3)))
      })
      if (round % 7 !== 4) expectMatrix(K.finish(), sumOf(elements))
    }
  })

  test('keeps its pattern, and leaves earlier matrices alone', () => {
    const K = assembler(3)
    K.add([0, 2], [1, 2, 3, 4])
    const first = K.finish()
    K.reset()
    K.add([2], [5])
    const second = K.finish()
    expect(second.colIdx).toBe(first.colIdx)
    expect([[...first.values], [...second.values]]).toEqual([
      [1, 2, 3, 4],
      [0, 0, 0, 5],
    ])
  })

  test('adds nothing of an element that it refuses', () => {
    const K = assembler(2)
    expect(codeOf(() => K.add([0, 2], [1, 1, 1, 1]))).toBe('INDEX_OUT_OF_RANGE')
    expect(codeOf(() => K.add([0, 1], [1, 1, 1]))).toBe('WRONG_LENGTH')
    expect(codeOf(() => K.add([0, 1], [1, 1, 1, NaN]))).toBe('NOT_FINITE')
    expect(codeOf(() => K.add(undefined, [1]))).toBe('INVALID_ARGUMENT')
    expect(K.finish().values).toHaveLength(0)
  })
})

describe('constrain', () => {
  test('gives a symmetric system whose solution has the values and meets the other equations', async () => {
    const A = gallery('fem2d:12')
    const b = Float64Array.from({ length: A.rows }, random)
    const [indices, values] = [
      [3, 40, 3, 100],
      [0.1, -7, 0.1, 1e3],
    ]
    const { matrix, rhs } = constrain(A, b, indices, values)
    expect(matrix).toEqual(transpose(matrix))
    const { x } = await solve(matrix, rhs, { method: 'cholesky' })
    indices.forEach((row, k) => expect(x[row]).toBeCloseTo(values[k], 11))
    multiply(A, x).forEach((value, row) => indices.includes(row) || expect(value).toBeCloseTo(b[row], 9))
  })

  test('fixes an unknown that has no diagonal entry', () => {
    const { matrix, rhs } = constrain(
      fromDense([
        [0, 2],
        [2, 5],
      ]),
      [1, 1],
      [0],
      3,
    )
    expectMatrix(matrix, [
      [1, 0],
      [0, 5],
    ])
    expect([...rhs]).toEqual([3, -5])
  })

  test('refuses two values for one unknown', () => {
    expect(() => constrain(identity(2), [0, 0], [1, 1], [1, 2])).toThrow('Unknown 1 is given two values')
  })
})
