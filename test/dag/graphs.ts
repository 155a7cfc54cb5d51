/* Graphs to test on. */
import fc from 'fast-check'
import { type Graph, independentGraph, type Lists } from '../../dag/graph.ts'
import { type Access, jointGraph, type LoopShape } from '../../dag/joint.ts'
import { productGraph, sweepOrder, type Triangle, triangleGraph } from '../../dag/triangle.ts'
import type { Pattern } from '../../matrix/csr.ts'
import { gallery } from '../../gallery/index.ts'
import { seededRandom } from '../../base/random.ts'
import { orderingOf } from '../../reorder/orderings.ts'
import { permuteSymmetric } from '../../reorder/permutation.ts'

export const THREADS = [1, 2, 3, 8]

export const SEEDED = { seed: 2024, numRuns: 100 }

export function listsOf(lists: readonly (readonly number[])[]): Lists {
  const ptr = new Int32Array(lists.length + 1)
  lists.forEach((list, k) => (ptr[k + 1] = ptr[k] + list.length))
  return { ptr, idx: Int32Array.from(lists.flat()) }
}

export function arraysOf({ ptr, idx }: Lists): number[][] {
  return Array.from(ptr.subarray(1), (end, list) => Array.from(idx.subarray(ptr[list], end)))
}

/** The graph with these predecessor lists. */
export function graphOf(preds: readonly (readonly number[])[], cost: number | readonly number[] = 1): Graph {
  const { ptr, idx } = listsOf(preds)
  const costs = Float32Array.from(preds, (_, node) => (typeof cost === 'number' ? cost : cost[node]))
  return { size: preds.length, predPtr: ptr, preds: idx, cost: costs }
}

export function edgesOf({ predPtr, preds }: Graph): [from: number, to: number][] {
  return arraysOf({ ptr: predPtr, idx: preds }).flatMap((list, to) =>
    list.map((from): [number, number] => [from, to]),
  )
}

/** `count` chains of `length` nodes, numbered one chain after another. */
export function chains(count: number, length: number, cost = 1): Graph {
  return graphOf(
    Array.from({ length: count * length }, (_, node) => (node % length > 0 ? [node - 1] : [])),
    cost,
  )
}

export function edgeless(size: number, cost = 1): Graph {
  return independentGraph(new Float32Array(size).fill(cost))
}

export function dissected(name: string): Pattern {
  const A = gallery(name)
  return permuteSymmetric(A, orderingOf(A, 'nd'))
}

export function gridGraph(name: string): Graph {
  return triangleGraph(gallery(name), 'lower')
}

export function scaled(graph: Graph, factor: number): Graph {
  return { ...graph, cost: graph.cost.map((cost) => cost * factor) }
}

/** The joint graph of loops with these predecessor lists, which are in the joint numbering. */
export function loopsOf(
  loops: readonly (readonly number[])[][],
  cost: number | readonly number[],
  reuse = 0,
): Graph {
  const { ptr, idx: rowOf } = listsOf(loops.map((loop) => loop.map((_, row) => row)))
  const ratios = Float64Array.from(loops, (_, loop) => (loop > 0 ? reuse : 0))
  return { ...graphOf(loops.flat(), cost), loops: { ptr, rowOf, reuse: ratios } }
}

/** Plans over one pattern, as joint graphs. */
export function plansOn(
  P: Pattern,
): Record<'solveSolve' | 'solveProduct' | 'productSolve' | 'preconditioned' | 'sweeps', Graph> {
  const [u, v, w, z] = [{}, {}, {}, {}]
  const columns = { ptr: P.rowPtr, idx: P.colIdx }
  const access = (array: object, mode: Access['mode'], elements: Access['elements'] = 'own'): Access => ({
    array,
    mode,
    elements,
    length: P.rows,
  })
  const values = { ...access(P, 'read'), bytes: 12 * P.colIdx.length }
  const solve = (b: object, x: object, part: Triangle = 'lower'): LoopShape => ({
    graph: triangleGraph(P, part),
    rowOf: sweepOrder(P.rows, part),
    accesses: [values, access(b, 'read'), access(x, 'write')],
  })
  const product = (x: object, y: object): LoopShape => ({
    graph: productGraph(P),
    accesses: [{ ...values, array: {} }, access(x, 'read', columns), access(y, 'write')],
  })
  const sweep = { ...solve(u, v), accesses: [values, access(v, 'read', columns), access(v, 'write')] }
  return {
    solveSolve: jointGraph([solve(u, v), solve(v, w)]),
    solveProduct: jointGraph([solve(u, v), product(v, w)]),
    productSolve: jointGraph([product(u, v), solve(v, w)]),
    preconditioned: jointGraph([solve(u, v), solve(v, w, 'upper'), product(w, z)]),
    sweeps: jointGraph([sweep, sweep, sweep, sweep]),
  }
}

/** Costs range from those at which no thread pays to those at which every barrier does. */
const anyScale = fc.constantFrom(1, 30, 300, 3000, 1e6)

const anyLoop = fc.record({
  size: fc.integer({ min: 0, max: 120 }),
  degree: fc.constantFrom(0, 0.7, 1.5, 4),
  reach: fc.constantFrom(1, 4, 20, 1000),
  /** Edges a node from earlier loops. */
  coupling: fc.constantFrom(0, 0.5, 1, 3),
})

/** Graphs of so many loops, whose rows depend on nearby rows of their own loop and of earlier ones. */
function anyLoops(minLength: number, maxLength: number): fc.Arbitrary<Graph> {
  const parts = fc.tuple(
    fc.array(anyLoop, { minLength, maxLength }),
    anyScale,
    fc.constantFrom(0.5, 1.5),
    fc.nat(),
  )
  return parts.map(([shapes, scale, reuse, seed]) => {
    const random = seededRandom(seed)
    const below = (count: number): number => Math.floor(random() * count)
    const some = (mean: number, pick: () => number[]): number[] =>
      Array.from({ length: Math.floor(mean + random()) }, pick).flat()
    const { ptr } = listsOf(shapes.map(({ size }) => Array(size).fill(0)))
    const loops = shapes.map(({ size, degree, reach, coupling }, loop) =>
      Array.from({ length: size }, (_, row) => {
        const own = some(degree, () => (row > 0 ? [ptr[loop] + row - 1 - below(Math.min(row, reach))] : []))
        const other = some(loop > 0 ? coupling : 0, () => {
          const earlier = below(loop)
          const { size: rows } = shapes[earlier]
          return rows > 0 ? [ptr[earlier] + ((row + below(reach)) % rows)] : []
        })
        return [...new Set([...other, ...own])]
      }),
    )
    const cost = loops.flat().map(() => scale * (1 + below(8)))
    return maxLength === 1 ? graphOf(loops[0], cost) : loopsOf(loops, cost, reuse)
  })
}

export const anyGraph = anyLoops(1, 1)
export const anyJointGraph = anyLoops(2, 5)
