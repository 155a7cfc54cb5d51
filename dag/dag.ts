import { Graph as Graphlib } from '@dagrejs/graphlib'
import { refuseExtra } from '../base/arguments.ts'
import { asNumbers, type Indices } from '../base/indices.ts'
import { requireArray, requireDimension, requireIndices, requireLength } from '../base/checks.ts'
import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'
import { requireFits } from '../base/limits.ts'
import { graphOfEdges, sortByNumber } from './edges.ts'
import { type Graph, isOrdered } from './graph.ts'
import { renumber } from './toposort.ts'

/** What is used of a graphlib graph, whichever version of the package made it. */
export interface GraphlibLike {
  nodes(): readonly string[]
  edges(): readonly { readonly v: string; readonly w: string }[]
  isDirected?(): boolean
}

/** A message names at most this many nodes of a cycle. */
const MAX_NAMED_NODES = 12

/** A directed acyclic graph over the nodes 0..size, in which an edge means "runs before". Immutable. */
export class Dag {
  readonly size: number
  /** For a graph that came from graphlib, node i is names[i]. */
  readonly names?: readonly string[]
  private readonly graph: Graph
  private readonly rowOf?: Int32Array

  private constructor(graph: Graph, names?: readonly string[]) {
    this.size = graph.size
    this.names = names
    this.graph = graph
    if (isOrdered(graph)) return
    const { order, cycle } = sortByNumber(graph)
    if (cycle) throw cycleError(cycle, names)
    this.graph = renumber(graph, order)
    this.rowOf = order
  }

  /** The graph of `count` nodes in which from[k] runs before to[k]. An edge may be given more than once. */
  static fromEdges(count: number, from: Indices, to: Indices): Dag
  static fromEdges(count: number, from: Indices, to: Indices, ...extra: unknown[]): Dag {
    refuseExtra(extra, 'Dag.fromEdges(count, from, to)')
    from = asNumbers(from)
    to = asNumbers(to)
    requireDimension(count, 'count')
    requireArray(from, 'from')
    requireLength(to, from.length, 'to')
    requireFits(count, count, from.length, "The graph's adjacency matrix")
    requireIndices(from, count, 'from')
    requireIndices(to, count, 'to')
    return new Dag(graphOfEdges(count, from, to))
  }

  /** The nodes and edges of a directed graphlib graph, numbered in the order of `g.nodes()`, without labels. */
  static fromGraphlib(g: GraphlibLike): Dag
  static fromGraphlib(g: GraphlibLike, ...extra: unknown[]): Dag {
    refuseExtra(extra, 'Dag.fromGraphlib(g)')
    if (typeof g?.nodes !== 'function' || typeof g.edges !== 'function') {
      throw new InputError('INVALID_ARGUMENT', `The graph must be a graphlib Graph, but is ${describe(g)}.`)
    }
    if (g.isDirected?.() === false) {
      throw new InputError(
        'INVALID_ARGUMENT',
        'The graph is undirected, so its edges give no order to run in.',
      )
    }
    const names = Object.freeze([...g.nodes()])
    const numbers = new Map(names.map((name, node) => [name, node]))
    const numberOf = (name: string, index: number): number => {
      const node = numbers.get(name)
      if (node !== undefined) return node
      const message = `Edge ${index} joins ${describe(name)}, which is not a node of the graph.`
      throw new InputError('INVALID_ARGUMENT', message, { index })
    }
    const edges = g.edges()
    const from = Int32Array.from(edges, ({ v }, index) => numberOf(v, index))
    const to = Int32Array.from(edges, ({ w }, index) => numberOf(w, index))
    return new Dag(graphOfEdges(names.length, from, to), names)
  }

  /** A new graphlib graph, whose nodes are called by their names or else by their numbers. */
  toGraphlib(): Graphlib
  toGraphlib(...extra: unknown[]): Graphlib {
    refuseExtra(extra, 'dag.toGraphlib()')
    const { size, names, rowOf } = this
    const { predPtr, preds } = this.graph
    const nameOf = (node: number): string => names?.[node] ?? String(node)
    const rowName = (node: number): string => nameOf(rowOf ? rowOf[node] : node)
    const g = new Graphlib()
    for (let node = 0; node < size; node++) g.setNode(nameOf(node))
    for (let node = 0; node < size; node++) {
      for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++) {
        g.setEdge(rowName(preds[edge]), rowName(node))
      }
    }
    return g
  }

  /**
   * The graph in a topological numbering, for costs in the user's. Its node k is the user's rowOf[k].
   * @internal
   */
  shape(costs: Float32Array): { graph: Graph; rowOf?: Int32Array } {
    const { graph, rowOf } = this
    if (!rowOf) return { graph: { ...graph, cost: costs } }
    const cost = new Float32Array(graph.size)
    for (let node = 0; node < graph.size; node++) cost[node] = costs[rowOf[node]]
    return { graph: { ...graph, cost }, rowOf }
  }
}

function cycleError(nodes: readonly number[], names?: readonly string[]): InputError {
  const nameOf = (node: number): string => (names ? JSON.stringify(names[node]) : String(node))
  const path =
    nodes.length <= MAX_NAMED_NODES
      ? nodes.map(nameOf)
      : [...nodes.slice(0, MAX_NAMED_NODES - 2).map(nameOf), '...', ...nodes.slice(-2).map(nameOf)]
  const length = nodes.length === 1 ? '1 node' : `${nodes.length} nodes`
  const cycle = [...path, path[0]].join(' -> ')
  const message = `The graph has a cycle of ${length}: ${cycle}. Remove one of these edges.`
  return new InputError('CYCLE', message, { nodes })
}
