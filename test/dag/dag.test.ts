import { alg, Graph as Graphlib } from '@dagrejs/graphlib'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { Dag } from '../../dag/dag.ts'
import { isOrdered } from '../../dag/graph.ts'
import { InputError } from '../../base/errors.ts'
import { failure } from '../matrix/failure.ts'
import { edgesOf, SEEDED } from './graphs.ts'

type Edge = [number, number]

const SIZE = 12
const anyEdges = fc.array(fc.tuple(fc.nat(SIZE - 1), fc.nat(SIZE - 1)), { maxLength: 16 })

const dagOf = (count: number, edges: Edge[]): Dag =>
  Dag.fromEdges(
    count,
    edges.map(([from]) => from),
    edges.map(([, to]) => to),
  )
const orderOf = (dag: Dag): Int32Array | undefined => dag.shape(new Float32Array(dag.size)).rowOf

function graphlibOf(edges: readonly (readonly unknown[])[]): Graphlib {
  const g = new Graphlib()
  for (const [from, to] of edges) g.setEdge(String(from), String(to))
  return g
}

function errorOf(build: () => unknown): InputError {
  try {
    build()
  } catch (error) {
    if (error instanceof InputError) return error
  }
  return expect.unreachable('No InputError was thrown.')
}

describe('Dag.fromEdges', () => {
  it('keeps each distinct edge and cost under a topological numbering, or names a true cycle', () => {
    const holds = (edges: Edge[]): void => {
      const given = new Set(edges.map(String))
      if (alg.isAcyclic(graphlibOf(edges))) {
        const { graph, rowOf } = dagOf(SIZE, edges).shape(new Float32Array(SIZE).map((_, node) => node))
        const row = (node: number): number => rowOf?.[node] ?? node
        expect(isOrdered(graph)).toBe(true)
        expect(
          edgesOf(graph)
            .map((edge) => String(edge.map(row)))
            .sort(),
        ).toEqual([...given].sort())
        expect(graph.cost).toEqual(graph.cost.map((_, node) => row(node)))
        expect(new Set(graph.cost).size).toBe(SIZE)
      } else {
        const { code, place } = errorOf(() => dagOf(SIZE, edges))
        const nodes = place.nodes!
        expect([code, new Set(nodes).size]).toEqual(['CYCLE', nodes.length])
        nodes.forEach((node, k) => expect(given).toContain(String([node, nodes[(k + 1) % nodes.length]])))
      }
    }
    fc.assert(fc.property(anyEdges, holds), { ...SEEDED, numRuns: 500 })
  })

  it('keeps a topological numbering, and stays close to any other', () => {
    expect(
      orderOf(
        dagOf(4, [
          [0, 3],
          [1, 2],
        ]),
      ),
    ).toBeUndefined()
    expect(
      orderOf(
        dagOf(6, [
          [0, 1],
          [4, 2],
          [2, 5],
        ]),
      ),
    ).toEqual(Int32Array.of(0, 1, 4, 2, 3, 5))
    expect(
      orderOf(
        dagOf(4, [
          [3, 0],
          [2, 1],
        ]),
      ),
    ).toEqual(Int32Array.of(3, 2, 1, 0))
  })

  it('takes no nodes, and keeps no hold on the arrays', () => {
    expect(Dag.fromEdges(0, [], []).size).toBe(0)
    const [from, to] = [Int32Array.of(0), Float64Array.of(1)]
    const dag = Dag.fromEdges(2, from, to)
    from[0] = 1
    expect(dag.toGraphlib().edges()).toEqual([{ v: '0', w: '1' }])
  })

  it('names a cycle without the nodes before and behind it', () => {
    expect(() =>
      dagOf(5, [
        [4, 3],
        [3, 1],
        [1, 2],
        [2, 3],
        [2, 0],
      ]),
    ).toThrow(failure('CYCLE', '1 -> 2 -> 3 -> 1', { nodes: [1, 2, 3] }))
    expect(() => dagOf(3, [[2, 2]])).toThrow(failure('CYCLE', '1 node: 2 -> 2', { nodes: [2] }))
  })

  it('abbreviates a cycle of a million nodes', () => {
    const from = new Int32Array(1e6).map((_, node) => node)
    const { message, place } = errorOf(() =>
      Dag.fromEdges(
        1e6,
        from,
        from.map((node) => (node + 1) % 1e6),
      ),
    )
    expect(message).toMatch(/1000000 nodes: 0 -> 1 -> .{1,60} \.\.\. -> 999998 -> 999999 -> 0\./)
    expect(place.nodes).toHaveLength(1e6)
  })

  it.each<[unknown[], Parameters<typeof failure>]>([
    [
      [-1, [], []],
      ['INVALID_ARGUMENT', 'count'],
    ],
    [
      [2.5, [], []],
      ['INVALID_ARGUMENT', 'count'],
    ],
    [
      [2 ** 31, [], []],
      ['TOO_LARGE', 'graph'],
    ],
    [
      [2, undefined, []],
      ['INVALID_ARGUMENT', 'from'],
    ],
    [
      [2, [0], null],
      ['INVALID_ARGUMENT', 'to'],
    ],
    [
      [2, [0], []],
      ['WRONG_LENGTH', 'to'],
    ],
    [
      [2, [0, 0], [1, 2]],
      ['INDEX_OUT_OF_RANGE', 'to[1] is 2', { index: 1 }],
    ],
    [
      [2, ['0'], [1]],
      ['INDEX_OUT_OF_RANGE', "from[0] is '0'"],
    ],
  ])('refuses %j', (args, expected) => {
    expect(() => Dag.fromEdges(...(args as [number, number[], number[]]))).toThrow(failure(...expected))
  })
})

describe('Dag and graphlib', () => {
  it('keep names, isolated nodes and edges there and back', () => {
    const g = graphlibOf([
      ['link', 'run'],
      ['compile', 'link'],
    ]).setNode('lint')
    const dag = Dag.fromGraphlib(g)
    expect([dag.size, dag.names]).toEqual([4, ['link', 'run', 'compile', 'lint']])
    const back = dag.toGraphlib()
    expect(back).toBeInstanceOf(Graphlib)
    expect(back.nodes()).toEqual(g.nodes())
    expect(new Set(back.edges())).toEqual(new Set(g.edges()))
  })

  it('name a cycle by its names', () => {
    const g = graphlibOf([
      ['seed', 'hen'],
      ['hen', 'egg'],
      ['egg', 'hen'],
    ])
    expect(() => Dag.fromGraphlib(g)).toThrow(failure('CYCLE', '"hen" -> "egg" -> "hen"', { nodes: [1, 2] }))
  })

  it('need a directed graph', () => {
    expect(() => Dag.fromGraphlib(new Graphlib({ directed: false }))).toThrow(
      failure('INVALID_ARGUMENT', 'undirected'),
    )
    expect(() => Dag.fromGraphlib(null as never)).toThrow(failure('INVALID_ARGUMENT', 'graphlib'))
    const dangling = { nodes: () => ['a'], edges: () => [{ v: 'a', w: 'b' }] }
    expect(() => Dag.fromGraphlib(dangling)).toThrow(failure('INVALID_ARGUMENT', "'b'"))
  })
})
