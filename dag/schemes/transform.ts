import { identity } from '../../reorder/permutation.ts'
import { type Graph, type Lists, quotientOf } from '../graph.ts'
import { levelSets, levelsOf } from '../levels.ts'
import type { Scheme } from './scheme.ts'

/** A candidate graph: rows merged into nodes, which are sorted by their own levels. */
export interface Candidate {
  readonly nodes: Lists
  readonly graph: Graph
  readonly levels: Lists
}

/** The transformation and the grouping order of a scheme (Hu et al. 2024, §4.3 and §4.4). */
export function candidateOf(
  rows: Graph,
  scheme: Scheme,
  level = scheme.order === 'level' ? levelsOf(rows) : undefined,
): Candidate {
  const order = level && scheme.order === 'level' ? levelSets(level).idx : identity(rows.size)
  const nodes = { ptr: merged(rows, order, scheme), idx: order }
  const graph = quotientOf(rows, nodes)
  const levels = levelSets(levelsOf(graph))
  for (let own = 0; scheme.group === 'balance' && own + 1 < levels.ptr.length; own++) {
    levels.idx
      .subarray(levels.ptr[own], levels.ptr[own + 1])
      .sort((a, b) => graph.cost[b] - graph.cost[a] || a - b)
  }
  return { nodes, graph, levels }
}

/** Where each node starts. Ranges of a topological order form no cycle. */
function merged({ predPtr }: Graph, order: Int32Array, { merge, rows, long }: Scheme): Int32Array {
  const lengthAt = (k: number): number => predPtr[order[k] + 1] - predPtr[order[k]] + 1
  const starts = [0]
  for (let first = 0; first < order.length; first = starts.at(-1)!) {
    const stop = Math.min(order.length, first + rows)
    let [end, entries] = [first, 0]
    while (end < stop && !(merge === 'threshold' && lengthAt(end) > long)) entries += lengthAt(end++)
    if (merge === 'average' && entries > long * (end - first))
      for (let k = first + 1; k < end; k++) starts.push(k)
    starts.push(Math.max(end, first + 1))
  }
  return new Int32Array(starts)
}
