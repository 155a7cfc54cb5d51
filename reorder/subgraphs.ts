import type { Adjacency } from './adjacency.ts'
import { inducedSubgraph, NONE, unweighted, type WeightedGraph } from './passes/graph.ts'

/** Cuts subgraphs out of one graph, each in time proportional to its own edges. */
export class Subgraphs {
  private readonly graph: WeightedGraph
  private readonly local: Int32Array

  constructor({ size, ptr, adj }: Adjacency) {
    this.graph = unweighted(size, ptr, adj)
    this.local = new Int32Array(size).fill(NONE)
  }

  /** The subgraph induced by `vertices`, whose vertex i is vertices[i]. */
  induced(vertices: Int32Array): WeightedGraph {
    return inducedSubgraph(this.graph, vertices, vertices.length, this.local)
  }
}
