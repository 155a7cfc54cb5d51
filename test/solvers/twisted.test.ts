import { expect, test } from 'vitest'
import { seededRandom } from '../../base/random.ts'
import { totalCost } from '../../dag/graph.ts'
import { cluster } from '../../dag/tiling/cluster.ts'
import { triangleGraph } from '../../dag/triangle.ts'
import { createRuntime, gallery, multiply, submatrix } from '../../index.ts'
import { twistedOrder } from '../../reorder/fronts.ts'
import { identity } from '../../reorder/permutation.ts'
import { distance, randomVector } from '../support/matrices.ts'

function shuffled(A) {
  const keys = Float64Array.from({ length: A.rows }, seededRandom(1))
  const order = identity(A.rows).sort((a, b) => keys[a] - keys[b])
  return submatrix(A, order, order)
}

const mesh = gallery('fem3d:20x20x100')

test.each([
  ['numbered front by front', mesh],
  ['numbered at random', shuffled(mesh)],
])('a mesh that is %s, once twisted, keeps two threads busy in a sweep', (_, A) => {
  const order = twistedOrder(A)
  expect(order.toSorted()).toEqual(identity(A.rows))
  const graph = triangleGraph(submatrix(A, order, order), 'lower')
  expect(totalCost(graph) / cluster(graph, 2).time).toBeGreaterThan(1.6)
})

test("a solver that twists a large mesh gives x, and takes values, in the caller's order", async () => {
  const A = gallery('elasticity3d:12x12x45', { seed: 1 })
  const exact = randomVector(A.rows)
  await using rt = await createRuntime({ threads: 2 })
  const solver = await rt.solver(A, { rtol: 1e-11 })
  expect(distance((await solver.solve(multiply(A, exact))).x, exact)).toBeLessThan(1e-6)
  const B = gallery('elasticity3d:12x12x45', { seed: 2 })
  await solver.update(B.values)
  expect(distance((await solver.solve(multiply(B, exact))).x, exact)).toBeLessThan(1e-6)
})
