import { type Resumable, runToEnd } from '../base/resumable.ts'
import { InputError } from '../base/errors.ts'
import type { Adjacency } from './adjacency.ts'
import { coarsen, finestLevel, type Level } from './passes/coarsening.ts'
import { EdgeCut } from './passes/edge-cut.ts'
import type { WeightedGraph } from './passes/graph.ts'
import { Random } from './passes/random.ts'
import { identity, orderByLabel, rearrange } from './permutation.ts'
import { Subgraphs } from './subgraphs.ts'

/** The most that sides 0 and 1 may weigh. */
type Limits = readonly [number, number]

/** How far a part may exceed the mean size, over all its bisections. More buys a smaller cut. */
const IMBALANCE = 0.03
/** Regions grown on the coarsest graph, of which the best is kept. */
const GROWING_TRIES = 8
const SEED = 1

/** The part, in [0, parts), of each vertex: nearly equal parts with few edges between them. */
export const partition = (graph: Adjacency, parts: number): Int32Array =>
  runToEnd(findPartition(graph, parts))

/** The same, with pauses. */
export function* findPartition(graph: Adjacency, parts: number): Resumable<Int32Array> {
  if (!Number.isInteger(parts) || parts < 1) {
    throw new InputError('INVALID_ARGUMENT', `The number of parts must be a positive integer, not ${parts}.`)
  }
  const part = new Int32Array(graph.size)
  const subgraphs = new Subgraphs(graph)
  const random = new Random(SEED)
  const growth = (1 + IMBALANCE) ** (1 / Math.ceil(Math.log2(parts)))
  const pending = [{ vertices: identity(graph.size), first: 0, count: Math.min(parts, graph.size) }]
  for (const { vertices, first, count } of pending) {
    if (count <= 1) {
      for (const v of vertices) part[v] = first
      continue
    }
    const lower = count >> 1
    const limits = limitsFor(vertices.length, lower, count - lower, growth)
    const induced = subgraphs.induced(vertices)
    yield
    const { order, ptr } = orderByLabel(yield* bisect(induced, limits, random), 2)
    rearrange(vertices, order)
    pending.push(
      { vertices: vertices.subarray(0, ptr[1]), first, count: lower },
      { vertices: vertices.subarray(ptr[1]), first: first + lower, count: count - lower },
    )
  }
  return part
}

/** Each side may take `growth` times its share, as long as a vertex is left for every part of the other. */
function limitsFor(size: number, lowerParts: number, upperParts: number, growth: number): Limits {
  const share = Math.round((size * lowerParts) / (lowerParts + upperParts))
  return [
    Math.min(Math.floor(share * growth), size - upperParts),
    Math.min(Math.floor((size - share) * growth), size - lowerParts),
  ]
}

/** Multilevel bisection (Karypis and Kumar 1998): the side, 0 or 1, of each vertex. */
function* bisect(graph: WeightedGraph, limits: Limits, random: Random): Resumable<Int32Array> {
  let level = finestLevel(graph)
  for (let coarser = coarsen(level, random); coarser; coarser = coarsen(level, random)) {
    level = coarser
    yield
  }
  let side = bestGrownCut(level, limits, random)
  for (; level.finer; level = level.finer) {
    side = level.project(side, level.finer)
    new EdgeCut(level.finer, side, ...loosened(limits, level.finer.graph)).refine()
    yield
  }
  return side
}

function bestGrownCut(level: Level, limits: Limits, random: Random): Int32Array {
  const { graph } = level
  const cut = new EdgeCut(level, new Int32Array(graph.size), ...loosened(limits, graph))
  let best = { side: cut.side, cost: Infinity, excess: Infinity }
  for (let attempt = 0; attempt < GROWING_TRIES; attempt++) {
    cut.grow(random.below(graph.size))
    cut.refine()
    const { side, cost, excess } = cut
    if (excess < best.excess || (excess === best.excess && cost < best.cost)) {
      best = { side: side.slice(), cost, excess }
    }
  }
  return best.side
}

/** A coarse graph can be balanced only to within a vertex, and the finer levels make up the difference. */
function loosened([lower, upper]: Limits, { size, totalWeight }: WeightedGraph): Limits {
  const slack = Math.ceil(totalWeight / size) - 1
  return [lower + slack, upper + slack]
}
