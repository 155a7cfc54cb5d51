import fc from 'fast-check'
import { expect, test } from 'vitest'
import { runToEnd } from '../../base/resumable.ts'
import { seededRandom } from '../../base/random.ts'
import { orderGraph } from '../../reorder/orderings.ts'
import { unweighted } from '../../reorder/passes/graph.ts'
import { MinimumDegree } from '../../reorder/passes/minimum-degree.ts'
import { identity } from '../../reorder/permutation.ts'
import { factorEntries, minimumDegreeEntries, symbolicCholesky } from './cholesky.ts'
import { type Edge, edgesOf, graphOf, graphs, grid, range, shuffled, star } from './graphs.ts'

const trees = fc.array(fc.noBias(fc.nat()), { maxLength: 300, size: 'max' }).map((picks) => {
  const edges = picks.map((pick, v): Edge => [v + 1, pick % (v + 1)])
  return graphOf(edges.length + 1, edges)
})

const approximateMinimumDegree = (graph) => runToEnd(orderGraph(graph, 'amd'))

function ordered({ size, ptr, adj }, count = size) {
  const order = new Int32Array(count)
  const ordering = new MinimumDegree(unweighted(size, ptr, adj), count, order)
  ordering.advance(Infinity)
  return { order, reads: ordering.reads }
}

test('the work on a power-law graph grows about as the graph does', () => {
  const [small, large] = [5000, 40_000].map((size) => {
    const random = seededRandom(1)
    const ends = [0]
    const edges = []
    for (let v = 1; v < size; v++) {
      const targets = [0, 1].map(() => ends[Math.floor(random() * ends.length)])
      edges.push(...targets.map((u) => [u, v]))
      ends.push(v, ...targets)
    }
    const { order, reads } = ordered(graphOf(size, edges))
    expect(order.sort()).toEqual(identity(size))
    return reads
  })
  expect(large / small).toBeLessThan(16)
})

test('a tree does not fill in', () => {
  const property = fc.property(trees, (tree) => {
    expect(factorEntries(tree, approximateMinimumDegree(tree))).toBe(tree.size - 1)
  })
  fc.assert(property, { seed: 1 })
})

test('the elimination tree of a tree comes out in postorder', () => {
  const property = fc.property(trees, (tree) => {
    const { parent } = symbolicCholesky(tree, approximateMinimumDegree(tree))
    // In a postorder, nothing between a node and its parent has a parent beyond them.
    return parent.every((above, v) => above < 0 || parent.subarray(v, above).every((p) => p <= above))
  })
  fc.assert(property, { seed: 2 })
})

test.each([20, 2000])('an arrow matrix of %i rows does not fill in', (size) => {
  expect(factorEntries(star(size), approximateMinimumDegree(star(size)))).toBe(size - 1)
})

test('a dense row goes last and leaves the rest of the order alone', () => {
  const mesh = grid(20, 20)
  const bordered = graphOf(401, [...edgesOf(mesh), ...range(400).map((v): Edge => [400, v])])
  expect([...approximateMinimumDegree(bordered)]).toEqual([...approximateMinimumDegree(mesh), 400])
})

test.each([
  ['2D', grid(40, 40)],
  ['3D', grid(10, 10, 10)],
])('fill on a %s grid is near exact minimum degree and far below natural', (_, mesh) => {
  for (const graph of [mesh, shuffled(mesh, 1)]) {
    const entries = factorEntries(graph, approximateMinimumDegree(graph))
    expect(entries).toBeLessThan(1.1 * minimumDegreeEntries(graph))
    expect(entries).toBeLessThan(0.45 * factorEntries(mesh, identity(mesh.size)))
  }
})

test('fill on random graphs is near exact minimum degree', () => {
  const property = fc.property(graphs(200), (graph) => {
    const entries = factorEntries(graph, approximateMinimumDegree(graph))
    expect(entries).toBeLessThanOrEqual(1.1 * minimumDegreeEntries(graph))
  })
  fc.assert(property, { seed: 1, numRuns: 50 })
})

test('a path is eliminated towards its halo, which is left out', () => {
  expect([...ordered(grid(6, 1), 5).order]).toEqual([0, 1, 2, 3, 4])
})
