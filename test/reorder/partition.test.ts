import fc from 'fast-check'
import { expect, test } from 'vitest'
import type { Adjacency } from '../../reorder/adjacency.ts'
import { partition } from '../../reorder/partition.ts'
import { disjointUnion, edgesOf, graphs, grid, range, shuffled } from './graphs.ts'

const cutOf = (graph: Adjacency, part: Int32Array) =>
  edgesOf(graph).filter(([u, v]) => part[u] !== part[v]).length

test('any graph divides into any number of balanced, non-empty parts', () => {
  const property = fc.property(graphs(800), fc.integer({ min: 1, max: 20 }), (graph, parts) => {
    const part = partition(graph, parts)
    const sizes = range(parts).map((p) => part.filter((own) => own === p).length)
    expect(sizes.reduce((sum, size) => sum + size)).toBe(graph.size)
    expect(Math.max(...sizes)).toBeLessThanOrEqual((1.03 * graph.size) / parts + 1)
    expect(sizes.filter((size) => size > 0)).toHaveLength(Math.min(parts, graph.size))
  })
  fc.assert(property, { seed: 1 })
})

test.each([
  { graph: grid(60, 60), parts: 2, straightCuts: 60 },
  { graph: grid(90, 30), parts: 3, straightCuts: 60 },
  { graph: grid(64, 64), parts: 16, straightCuts: 384 },
  { graph: grid(16, 16, 16), parts: 8, straightCuts: 768 },
])('$parts parts of a shuffled grid cut about $straightCuts edges', ({ graph, parts, straightCuts }) => {
  const hidden = shuffled(graph, 1)
  expect(cutOf(hidden, partition(hidden, parts))).toBeLessThanOrEqual(1.2 * straightCuts)
})

test('equal components are not cut', () => {
  const graph = shuffled(disjointUnion(...range(4).map(() => grid(15, 15))), 1)
  expect(cutOf(graph, partition(graph, 4))).toBe(0)
})

test('with more parts than vertices, each vertex is alone', () => {
  expect([...partition(grid(3, 1), 10).sort()]).toEqual([0, 1, 2])
})

test.each([0, -1, 2.5, NaN])('refuses %d parts', (parts) => {
  expect(() => partition(grid(3, 3), parts)).toThrow('positive integer')
})
