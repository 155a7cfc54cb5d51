import fc from 'fast-check'
import { expect, test } from 'vitest'
import { reverseCuthillMcKee } from '../../reorder/cuthill-mckee.ts'
import { entryLists, fromEntries } from '../matrix/dense.ts'

function orderOf(size: number, edges: number[][]): number[] {
  const entries = edges.flatMap(([a, b]) =>
    a === b
      ? []
      : [
          [a, b, 1],
          [b, a, 1],
        ],
  )
  const { rowPtr, colIdx } = fromEntries(size, size, entries)
  return [...reverseCuthillMcKee({ size, ptr: rowPtr, adj: colIdx })]
}

test('any graph gets a permutation', () => {
  const property = fc.property(entryLists(20, 20, 40), (edges) => {
    expect(orderOf(20, edges).sort((a, b) => a - b)).toEqual([...Array(20).keys()])
  })
  fc.assert(property, { seed: 1 })
  expect(orderOf(0, [])).toEqual([])
})

test('shuffled, disjoint paths get bandwidth 1', () => {
  const property = fc.property(fc.shuffledSubarray([...Array(30).keys()], { minLength: 30 }), (nodes) => {
    const edges = nodes.flatMap((node, k) => (k % 10 === 0 ? [] : [[nodes[k - 1], node]]))
    const order = orderOf(30, edges)
    for (const [a, b] of edges) expect(Math.abs(order.indexOf(a) - order.indexOf(b))).toBe(1)
  })
  fc.assert(property, { seed: 1 })
})

test('the start is a far end, even when a node of least degree hangs from the middle', () => {
  const path = [1, 2, 3, 4, 5, 6].map((node) => [node, node + 1])
  expect([1, 7]).toContain(orderOf(8, [[0, 4], ...path]).at(-1))
})
