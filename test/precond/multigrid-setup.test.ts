import { describe, expect, test } from 'vitest'
import { runToEnd } from '../../base/resumable.ts'
import { gallery, multiply, toDense, transpose } from '../../index.ts'
import { matrixProduct } from '../../matrix/product.ts'
import { aggregatesOf } from '../../precond/multigrid/aggregation/aggregates.ts'
import { aggregation } from '../../precond/multigrid/aggregation/index.ts'
import { strongEntries } from '../../precond/multigrid/aggregation/strength.ts'
import { tentative } from '../../precond/multigrid/aggregation/tentative.ts'
import { cljp } from '../../precond/multigrid/classical/cljp.ts'
import { COARSE, dependenceOf, FINE } from '../../precond/multigrid/classical/dependence.ts'
import { classical } from '../../precond/multigrid/classical/index.ts'
import { rugeStuben } from '../../precond/multigrid/classical/ruge-stuben.ts'
import { Engine } from '../../runtime/engine.ts'
import { denseInverse } from '../../precond/multigrid/dense-inverse.ts'
import { hierarchyOf } from '../../precond/multigrid/hierarchy.ts'
import { dense, distance, ones, randomMatrix, randomVector } from '../support/matrices.ts'
import { floating } from './multigrid-problems.ts'

const depth = { coarseSize: 10, maxLevels: 10, lanczosSteps: 5 }
const levelOf = (A) =>
  runToEnd(hierarchyOf(A, aggregation(true, 0), { ...depth, maxLevels: 1 }, Infinity)).levels[0]
const rowOf = ({ rowPtr, colIdx }, i) => [...colIdx.subarray(rowPtr[i], rowPtr[i + 1])]
const mesh = gallery('fem2d:24', { seed: 2 })

test('a line is aggregated in threes', () => {
  const { A, diagonal } = levelOf(gallery('poisson2d:9x1'))
  expect([...aggregatesOf(A, runToEnd(strongEntries(A, diagonal, 0.25))).of]).toEqual([
    0, 0, 1, 1, 1, 2, 2, 2, 2,
  ])
})

test('the tentative prolongator is orthonormal and reproduces the near-null space, dependent or not', () => {
  const { count, of } = aggregatesOf(mesh, runToEnd(strongEntries(mesh, levelOf(mesh).diagonal, 0.25)))
  const vectors = [
    ones(mesh.rows),
    randomVector(mesh.rows),
    ones(mesh.rows).fill(3),
    randomVector(mesh.rows, 2),
  ]
  const { T, coarse } = tentative({ count, of }, vectors)
  expect(T.cols).toBeLessThanOrEqual(3 * count)
  vectors.forEach((vector, c) => expect(distance(multiply(T, coarse.vectors[c]), vector)).toBeLessThan(1e-12))
  const y = randomVector(T.cols)
  expect(distance(multiply(transpose(T), multiply(T, y)), y)).toBeLessThan(1e-12)
})

describe.each([
  ['Ruge-Stüben', rugeStuben],
  ['CLJP', cljp],
])('%s', (_, split) => {
  test.each([mesh, gallery('convdiff2d:20'), gallery('poisson3d27:7')])(
    'gives strongly coupled fine points a common coarse point (%#)',
    (A) => {
      const S = runToEnd(dependenceOf(A, levelOf(A).diagonal, 0.25))
      const kind = runToEnd(split(S))
      const among = (i, wanted) => rowOf(S, i).filter((j) => kind[j] === wanted)
      expect(new Set(kind)).toEqual(new Set([COARSE, FINE]))
      for (let i = 0; i < A.rows; i++) {
        if (kind[i] === COARSE) continue
        const own = among(i, COARSE)
        expect(own).not.toEqual([])
        for (const j of among(i, FINE)) expect(among(j, COARSE).some((c) => own.includes(c))).toBe(true)
      }
    },
  )
})

test('Ruge-Stüben splits the 5-point grid like a chessboard', () => {
  const A = gallery('poisson2d:9')
  const kind = runToEnd(rugeStuben(runToEnd(dependenceOf(A, levelOf(A).diagonal, 0.25))))
  expect(kind.every((own, i) => (own === kind[0]) === (i % 2 === 0))).toBe(true)
})

test.each([
  ['smoothed', aggregation(true, 0.25)],
  ['plain', aggregation(false, 0.25)],
  ['direct', classical('ruge-stuben', 'direct', 0.25)],
  ['standard', classical('cljp', 'standard', 0.25)],
])('%s prolongators keep the constant of a floating problem, and give Galerkin matrices', (_, coarsening) => {
  const { levels, transfers } = runToEnd(hierarchyOf(floating(mesh), coarsening, depth, Infinity))
  expect(levels.length).toBeGreaterThan(2)
  transfers.forEach(({ P }, l) => {
    expect(distance(multiply(P, ones(P.cols)), ones(P.rows))).toBeLessThan(1e-12)
    const galerkin = matrixProduct(transpose(P), matrixProduct(levels[l].A, P))
    expect(distance(levels[l + 1].A.values, galerkin.values)).toBeLessThan(1e-13)
  })
})

test('standard interpolation reaches coarse points that direct interpolation does not', () => {
  const [direct, standard] = (['direct', 'standard'] as const).map(
    (how) => runToEnd(classical('ruge-stuben', how, 0.25)(levelOf(mesh))).P,
  )
  const reachesFurther = (i) => rowOf(standard, i).some((c) => !rowOf(direct, i).includes(c))
  expect(Array.from({ length: mesh.rows }).some((_, i) => reachesFurther(i))).toBe(true)
})

test.each([
  ['unsymmetric', randomMatrix({ rows: 30, perRow: 5 })],
  [
    'in need of pivoting',
    dense([
      [1e-12, 1],
      [2, 1e-12],
    ]),
  ],
  ['singular', floating(gallery('poisson2d:6', { seed: 1 }))],
])('the dense inverse X of a matrix that is %s has A X A = A', async (_, A) => {
  const engine = await Engine.create({ threads: 1 })
  const AXA = matrixProduct(
    A,
    matrixProduct(await denseInverse(levelOf(A), { engine, pacer: engine.pacer }), A),
  )
  await engine.close()
  expect(distance(toDense(AXA).flat(), toDense(A).flat())).toBeLessThan(1e-12)
})

test('the hierarchy keeps within its budget', () => {
  expect(() => runToEnd(hierarchyOf(mesh, aggregation(true, 0), depth, 100))).toThrow(
    expect.objectContaining({ code: 'TOO_LARGE' }),
  )
})
