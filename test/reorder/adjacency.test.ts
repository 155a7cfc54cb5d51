import { expect, test } from 'vitest'
import type { Adjacency } from '../../reorder/adjacency.ts'
import { NONE, subgraphWithHalo, unweighted } from '../../reorder/passes/graph.ts'
import { Subgraphs } from '../../reorder/subgraphs.ts'
import { graphOf, grid, neighborsOf, range } from './graphs.ts'

const listsOf = (graph: Adjacency) => range(graph.size).map((v) => neighborsOf(graph, v))

test('the graph of A + Aᵀ has each edge once in each direction, and no loops', () => {
  const graph = graphOf(4, [
    [0, 0],
    [0, 2],
    [2, 0],
    [1, 0],
    [3, 3],
  ])
  expect(listsOf(graph)).toEqual([[1, 2], [0], [0], []])
})

test('subgraphs of a path, with and without their halo', () => {
  const path = grid(6, 1)
  const subgraphs = new Subgraphs(path)
  const withHalo = subgraphWithHalo(
    unweighted(6, path.ptr, path.adj),
    Int32Array.of(2, 3),
    2,
    new Int32Array(6).fill(NONE),
  )
  expect(listsOf(withHalo)).toEqual([[2, 1], [0, 3], [0], [1]])
  expect(listsOf(subgraphs.induced(Int32Array.of(5, 0, 4)))).toEqual([[2], [], [0]])
})
