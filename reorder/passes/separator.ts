import { filledInts, INFINITY, type Int, type Ints, rawInts, toInt } from '../../base/portable.ts'
import { coarsen, finestLevel, type Level } from './coarsening.ts'
import { EdgeCut } from './edge-cut.ts'
import type { WeightedGraph } from './graph.ts'
import { Random } from './random.ts'
import { SEPARATOR, VertexCut } from './vertex-cut.ts'

/** Regions grown on the coarsest graph, of which the best is kept. Every piece of a dissection pays for them. */
const GROWING_TRIES = 4
/** The most that one side of the initial edge cut may hold; the rest of the slack is left to refinement. */
const INITIAL_SIDE_SHARE = 0.55

/** The multilevel search for a small vertex separator, a level at a time. */
export class SeparatorSearch {
  /** When it is done: 0, 1 or SEPARATOR for each vertex, with no edge from side 0 to side 1. */
  side: Ints
  isDone: boolean = false
  private level: Level
  private isCoarsening: boolean = true
  private readonly cut: VertexCut
  private readonly random: Random

  constructor(graph: WeightedGraph, seed: Int) {
    this.side = rawInts(0)
    this.level = finestLevel(graph)
    this.cut = new VertexCut(graph)
    this.random = new Random(seed)
  }

  /** Goes to the next level, down or back up. Returns about how many edges that read. */
  step(): Int {
    const level = this.level
    const size = level.graph.size
    const next = this.isCoarsening ? coarsen(level, this.random) : level.finer
    if (next === null) {
      if (this.isCoarsening) this.separateCoarsest()
      else this.isDone = true
      this.isCoarsening = false
      return size
    }
    this.level = next
    if (this.isCoarsening) return 2 * (size + level.graph.ptr[size])
    this.side = level.project(this.side, next)
    this.cut.refine(next.graph, this.side)
    return 4 * size
  }

  private separateCoarsest(): void {
    const graph = this.level.graph
    const limit = toInt(INITIAL_SIDE_SHARE * graph.totalWeight) + 1
    const halves = new EdgeCut(this.level, filledInts(graph.size, 0), limit, limit)
    let lowest = INFINITY
    for (let attempt = 0; attempt < GROWING_TRIES; attempt++) {
      halves.grow(this.random.below(graph.size))
      halves.refine()
      const side = separateAtBoundary(graph, halves.side)
      const cost = this.cut.refine(graph, side)
      if (cost >= lowest) continue
      lowest = cost
      this.side = side
    }
  }
}

/** Makes a separator of both ends of every cut edge, leaving refinement to choose between them. */
function separateAtBoundary(graph: WeightedGraph, halves: Ints): Ints {
  const side = rawInts(graph.size)
  for (let v = 0; v < graph.size; v++) {
    side[v] = halves[v]
    for (let edge = graph.ptr[v]; edge < graph.ptr[v + 1]; edge++) {
      if (halves[graph.adj[edge]] !== halves[v]) side[v] = SEPARATOR
    }
  }
  return side
}
