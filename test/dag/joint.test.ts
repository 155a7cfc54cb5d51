import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { type Graph, isOrdered } from '../../dag/graph.ts'
import { type Access, fusibleGroups, jointGraph, type LoopShape } from '../../dag/joint.ts'
import { sweepOrder } from '../../dag/triangle.ts'
import { gallery } from '../../gallery/index.ts'
import { arraysOf, chains, edgeless, edgesOf, listsOf, plansOn, SEEDED } from './graphs.ts'

const ROWS = 5
const arrays = [{}, {}, {}]
const [x, y] = arrays

function access(array: object, mode: Access['mode'], elements: Access['elements'] = 'own'): Access {
  return { array, mode, elements, length: ROWS }
}

const loop = (...accesses: Access[]): LoopShape => ({ graph: edgeless(ROWS), accesses })

const anyElements = fc
  .array(fc.uniqueArray(fc.nat(ROWS - 1), { maxLength: 2 }), { minLength: ROWS, maxLength: ROWS })
  .map(listsOf)
const anyAccess = fc
  .tuple(
    fc.nat(arrays.length - 1),
    fc.constantFrom('read', 'write', 'accumulate'),
    fc.oneof(fc.constant('own' as const), anyElements),
  )
  .map(([array, mode, elements]) => access(arrays[array], mode, elements))
const anyShape: fc.Arbitrary<LoopShape> = fc.record({
  graph: fc.constantFrom(edgeless(ROWS), chains(1, ROWS)),
  rowOf: fc.constantFrom(undefined, sweepOrder(ROWS, 'upper')),
  accesses: fc.array(anyAccess, { maxLength: 3 }),
})

/** Every pair of nodes that must keep its order, by comparing what each touches. */
function bruteForce(shapes: readonly LoopShape[]): [number, number][] {
  const touches = shapes.flatMap(({ rowOf, accesses }) =>
    Array.from({ length: ROWS }, (_, node) => {
      const row = rowOf?.[node] ?? node
      return accesses.flatMap(({ array, mode, elements }) =>
        (typeof elements === 'object' ? arraysOf(elements)[row] : [row]).map((element) => ({
          array,
          mode,
          element,
        })),
      )
    }),
  )
  const pairs = shapes.flatMap(({ graph }, own) =>
    edgesOf(graph).map(([from, to]): [number, number] => [own * ROWS + from, own * ROWS + to]),
  )
  touches.forEach((later, to) => {
    touches.slice(0, to - (to % ROWS)).forEach((earlier, from) => {
      const clashes = earlier.some((a) =>
        later.some(
          (b) => a.array === b.array && a.element === b.element && (a.mode !== b.mode || a.mode === 'write'),
        ),
      )
      if (clashes) pairs.push([from, to])
    })
  })
  return pairs
}

/** The ancestors of each node, as bits. */
function closure(size: number, edges: [number, number][]): number[] {
  const ancestors = Array<number>(size).fill(0)
  for (const [from, to] of edges.toSorted((a, b) => a[1] - b[1]))
    ancestors[to] |= ancestors[from] | (1 << from)
  return ancestors
}

const predsOf = (graph: Graph, node: number): number[] =>
  arraysOf({ ptr: graph.predPtr, idx: graph.preds })[node]

describe('jointGraph', () => {
  const next = listsOf([[1], [2], [3], [4], []])

  it.each([
    ['flow', loop(access(x, 'write')), loop(access(x, 'read', next)), [3]],
    ['anti', loop(access(x, 'read', next)), loop(access(x, 'write')), [1]],
    ['anti, on what a loop rereads', loop(access(x, 'reread', next)), loop(access(x, 'write')), [1]],
    ['output', loop(access(x, 'write')), loop(access(x, 'write')), [2]],
    ['none between reads', loop(access(x, 'read')), loop(access(x, 'read')), []],
    ['none between accumulations', loop(access(x, 'accumulate')), loop(access(x, 'accumulate')), []],
    ['none between arrays', loop(access(x, 'write')), loop(access(y, 'write')), []],
  ])('finds the dependency: %s', (_, first, second, preds) => {
    expect(predsOf(jointGraph([first, second]), ROWS + 2)).toEqual(preds)
  })

  it('orders exactly the nodes that brute force does', () => {
    const agrees = (shapes: LoopShape[]): void => {
      const graph = jointGraph(shapes)
      expect(isOrdered(graph)).toBe(true)
      expect(new Set(edgesOf(graph).map(String)).size).toBe(graph.preds.length)
      expect(closure(graph.size, edgesOf(graph))).toEqual(closure(graph.size, bruteForce(shapes)))
    }
    fc.assert(fc.property(fc.array(anyShape, { minLength: 2, maxLength: 5 }), agrees), {
      ...SEEDED,
      numRuns: 500,
    })
  })

  it('has a reuse ratio of at least 1 only for loops that share their matrix', () => {
    const { solveSolve, solveProduct } = plansOn(gallery('poisson2d:10'))
    expect(solveSolve.loops!.reuse[1]).toBeGreaterThanOrEqual(1)
    expect(solveProduct.loops!.reuse[1]).toBeLessThan(1)
  })
})

describe('fusibleGroups', () => {
  it('cuts only where an access to any element conflicts', () => {
    const loops = [loop(access(x, 'write')), loop(access(y, 'read', 'any')), loop(access(x, 'read', 'any'))]
    expect(fusibleGroups(loops, (shape) => shape).map((group) => group.length)).toEqual([2, 1])
  })
})
