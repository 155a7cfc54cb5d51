import fc from 'fast-check'
import type { Pattern } from '../../matrix/csr.ts'
import { seededRandom } from '../../base/random.ts'
import { fromTriplets } from '../../matrix/triplets.ts'
import { type Adjacency, adjacencyOf } from '../../reorder/adjacency.ts'

export type Edge = readonly [number, number]

export const range = (n: number): number[] => Array.from({ length: n }, (_, i) => i)

export function patternOf(size: number, entries: readonly Edge[]): Pattern {
  return fromTriplets({
    rows: size,
    cols: size,
    rowIdx: Int32Array.from(entries, ([row]) => row),
    colIdx: Int32Array.from(entries, ([, col]) => col),
    values: new Float64Array(entries.length).fill(1),
  })
}

export const graphOf = (size: number, edges: readonly Edge[]): Adjacency =>
  adjacencyOf(patternOf(size, edges))

export const neighborsOf = ({ ptr, adj }: Adjacency, v: number): number[] => [
  ...adj.subarray(ptr[v], ptr[v + 1]),
]

/** Each edge once. */
export function edgesOf(graph: Adjacency): Edge[] {
  return range(graph.size).flatMap((v) =>
    neighborsOf(graph, v).flatMap((u): Edge[] => (u < v ? [[u, v]] : [])),
  )
}

/** The 5-point or 7-point grid. */
export function grid(nx: number, ny: number, nz = 1): Adjacency {
  const edges: Edge[] = []
  for (const v of range(nx * ny * nz)) {
    if (v % nx > 0) edges.push([v, v - 1])
    if (v % (nx * ny) >= nx) edges.push([v, v - nx])
    if (v >= nx * ny) edges.push([v, v - nx * ny])
  }
  return graphOf(nx * ny * nz, edges)
}

/** Vertex 0 joined to all the others: the graph of an arrow matrix. */
export function star(size: number): Adjacency {
  const spokes = range(size).map((v): Edge => [0, v])
  return graphOf(size, spokes)
}

export function clique(size: number): Adjacency {
  const edges = range(size).flatMap((v) => range(v).map((u): Edge => [u, v]))
  return graphOf(size, edges)
}

export function disjointUnion(...graphs: Adjacency[]): Adjacency {
  const edges: Edge[] = []
  let size = 0
  for (const graph of graphs) {
    for (const [u, v] of edgesOf(graph)) edges.push([size + u, size + v])
    size += graph.size
  }
  return graphOf(size, edges)
}

export function randomOrder(size: number, seed: number): Int32Array {
  const keys = Array.from({ length: size }, seededRandom(seed))
  return Int32Array.from(range(size).sort((u, v) => keys[u] - keys[v]))
}

export function shuffled(graph: Adjacency, seed: number): Adjacency {
  const name = randomOrder(graph.size, seed)
  const edges = edgesOf(graph).map(([u, v]): Edge => [name[u], name[v]])
  return graphOf(graph.size, edges)
}

/** Unsymmetric patterns from empty to well connected, some with a dense row. */
export function patterns(maxSize: number): fc.Arbitrary<Pattern> {
  const shape = fc.record({
    size: fc.noBias(fc.nat(maxSize)),
    perRow: fc.constantFrom(0, 0.5, 1, 2, 6),
    hasDenseRow: fc.boolean(),
    seed: fc.nat(),
  })
  return shape.map(({ size, perRow, hasDenseRow, seed }) => {
    const random = seededRandom(seed)
    const index = () => Math.floor(random() * size)
    const scattered = range(Math.floor(perRow * size)).map((): Edge => [index(), index()])
    const denseRow = range(hasDenseRow ? size : 0).map((col): Edge => [size >> 1, col])
    return patternOf(size, [...scattered, ...denseRow])
  })
}

export const graphs = (maxSize: number): fc.Arbitrary<Adjacency> => patterns(maxSize).map(adjacencyOf)
