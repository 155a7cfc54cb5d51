import fc from 'fast-check'
import { expect, test } from 'vitest'
import { runToEnd } from '../../base/resumable.ts'
import { orderGraph } from '../../reorder/orderings.ts'
import { unweighted } from '../../reorder/passes/graph.ts'
import { SeparatorSearch } from '../../reorder/passes/separator.ts'
import { SEPARATOR } from '../../reorder/passes/vertex-cut.ts'
import { factorEntries } from './cholesky.ts'
import { disjointUnion, edgesOf, graphs, grid, shuffled, star } from './graphs.ts'

const nestedDissection = (graph) => runToEnd(orderGraph(graph, 'nd'))
const approximateMinimumDegree = (graph) => runToEnd(orderGraph(graph, 'amd'))

function vertexSeparator({ size, ptr, adj }, seed: number) {
  const search = new SeparatorSearch(unweighted(size, ptr, adj), seed)
  while (!search.isDone) search.step()
  return search.side
}

const countOf = (side: Int32Array, which: number) => side.filter((own) => own === which).length

test('no edge joins the two sides of a separator', () => {
  const property = fc.property(graphs(600), fc.nat(), (graph, seed) => {
    const side = vertexSeparator(graph, seed)
    expect(edgesOf(graph).filter(([u, v]) => side[u] + side[v] === 1)).toEqual([])
  })
  fc.assert(property, { seed: 1 })
})

test.each([
  { graph: grid(60, 60), crossSection: 60 },
  { graph: grid(150, 20), crossSection: 20 },
  { graph: grid(16, 16, 16), crossSection: 256 },
  { graph: star(500), crossSection: 1 },
])('a balanced separator has about $crossSection vertices', ({ graph, crossSection }) => {
  const side = vertexSeparator(shuffled(graph, 1), 1)
  expect(countOf(side, SEPARATOR)).toBeLessThanOrEqual(1.1 * crossSection)
  expect(Math.max(countOf(side, 0), countOf(side, 1))).toBeLessThanOrEqual(0.6 * graph.size)
})

test("fill on a k×k grid is under half of George's 7.75 k² log₂ k", () => {
  const graph = grid(128, 128)
  expect(factorEntries(graph, nestedDissection(graph))).toBeLessThan(0.5 * 7.75 * 128 ** 2 * 7)
})

test('fill on disconnected 3D grids is well below minimum degree', () => {
  const graph = shuffled(disjointUnion(grid(20, 20, 20), grid(12, 12, 12)), 1)
  const minimumDegree = factorEntries(graph, approximateMinimumDegree(graph))
  expect(factorEntries(graph, nestedDissection(graph))).toBeLessThan(0.85 * minimumDegree)
})

test('an arrow matrix does not fill in', () => {
  expect(factorEntries(star(2000), nestedDissection(star(2000)))).toBe(1999)
})
