/* How a solver holds its operators: by diagonals or as packed rows, and in single precision or double. */
import { afterAll, describe, expect, test } from 'vitest'
import { gallery, multiply as product } from '../../index.ts'
import * as reference from '../../kernels/reference.ts'
import { TiledOperations } from '../../runtime/cpu/tiled/operations.ts'
import { Engine } from '../../runtime/engine.ts'
import { matrixIn, triangleIn, vectorIn } from '../../runtime/steps/operands.ts'
import { fill, multiply, substitute } from '../../runtime/steps/steps.ts'
import { incomplete } from '../../precond/incomplete.ts'
import { distance, fromEntries, randomMatrix, randomVector, sameBits, scaled } from '../support/matrices.ts'
import { asymmetryOf } from '../precond/applying-steps.ts'

const engine = await Engine.create({ threads: 2, backend: 'cpu' })
afterAll(() => engine.close())

/** Loads an operator, and gives what a pass over it leaves in vectors that held zeros and NaN. */
function passOver(operator, values, input, pass) {
  return engine.borrow(async (scope) => {
    const ops = new TiledOperations(engine, scope)
    const [from, to] = [vectorIn(operator.rows), vectorIn(operator.rows)]
    await ops.run([fill(operator, values)])
    const results = [0, NaN].map((stale) => new Float64Array(input.length).fill(stale))
    for (const result of results) {
      ops.write(from, input, 1)
      ops.write(to, result, 1)
      await ops.run([pass(to, operator, from)])
      await ops.read(to, result, 1)
    }
    expect(sameBits(results[0], results[1])).toBe(true)
    return { result: results[0], op: ops.storage.packed(operator).op }
  })
}

const banded = (rows, offsets) =>
  fromEntries(
    rows,
    Array.from({ length: rows }, (_, i) =>
      offsets
        .filter((o) => i + o >= 0 && i + o < rows)
        .map((o) => [i, i + o, o === 0 ? 9 : -1 - (i % 3) / 4]),
    ).flat(),
  )

const STENCILS = {
  'a plane': gallery('poisson2d:301', { seed: 1 }),
  'a box of 27 points': gallery('poisson3d27:30', { seed: 1 }),
  'an unsymmetric plane': gallery('convdiff2d:283'),
  'a line': banded(1003, [-1, 0, 1]),
}

describe.each(Object.entries(STENCILS))('by diagonals, %s', (_, A) => {
  const space = { pattern: A, isSwept: true }
  const input = randomVector(A.rows)

  test('multiplies as the reference does', async () => {
    const { result, op } = await passOver(matrixIn(A, space), A.values, input, multiply)
    expect(op).toBe('multiplyDiagonals')
    expect(distance(result, product(A, input))).toBeLessThan(1e-14)
  })

  test.each([
    ['lower', true],
    ['lower', false],
    ['upper', true],
  ])('substitutes with the %s triangle, pivots %s, as the reference does', async (part, pivots) => {
    const T = scaled(A, pivots ? 1 : 0.01)
    const { result, op } = await passOver(triangleIn(A, space, part, pivots), T.values, input, substitute)
    expect(op).toBe('solveDiagonals')
    expect(distance(result, reference.trsv(T, input, { part, unitDiagonal: !pivots }))).toBeLessThan(1e-13)
  })
})

test('a product notices one entry that new values no longer mirror', () =>
  engine.borrow(async (scope) => {
    const A = STENCILS['a plane']
    const ops = new TiledOperations(engine, scope)
    const operator = matrixIn(A, { pattern: A, isSwept: false })
    const [x, y, found] = [vectorIn(operator.rows), vectorIn(operator.rows), new Float64Array(A.rows)]
    const input = randomVector(A.rows)
    ops.write(x, input, 1)
    for (const values of [A.values, A.values.with(A.rowPtr[50_001] - 1, 3), A.values]) {
      for (const steps of [[fill(operator, values), multiply(y, operator, x)], [multiply(y, operator, x)]]) {
        await ops.run(steps)
        await ops.read(y, found, 1)
        expect(distance(found, product({ ...A, values }, input))).toBeLessThan(1e-14)
      }
    }
  }))

describe.each([
  ['diagonals', gallery('poisson2d:150', { seed: 1 })],
  ['packed rows', randomMatrix({ rows: 9000, perRow: 6, reach: 300, symmetric: true })],
])('rough factors as %s', (_, A) => {
  const input = randomVector(A.rows)

  test.each([1, 1e60, 1e-60])('are right to single precision at a scale of %s', async (scale) => {
    const T = scaled(A, scale)
    const operator = { ...triangleIn(A, { pattern: A, isSwept: true }, 'lower'), usesFloat32: true }
    const { result } = await passOver(operator, T.values, input, substitute)
    const error = distance(result, reference.trsv(T, input))
    expect(error).toBeLessThan(1e-6)
    expect(error).toBeGreaterThan(1e-10)
  })

  test('keep IC(0) symmetric to double precision where only some rows fit the range of f32', async () => {
    const B = reference.scale(
      A,
      input.map((_, row) => (row > A.rows / 2 ? 1e50 : 1)),
    )
    const M = incomplete('ic0', B, 'mixed')
    const steps = M.load(B.values, 0)
    expect(steps.at(-1).A.usesFloat32).toBe(true)
    expect(await asymmetryOf({ ...M, load: () => steps })).toBeLessThan(1e-14)
  })
})

test('the exact factors of a full band stay in double precision', () => {
  const A = banded(30_000, [-2, -1, 0, 1, 2])
  expect(incomplete('ilu0', A, 'mixed').load(A.values, 0).at(-1).A.usesFloat32).toBe(false)
})
