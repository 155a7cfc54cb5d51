/* Graphs whose costs are uneven, and graphs of trivial nodes. The runtime is told no cost. */
import { seededRandom } from '../base/random.ts'

export interface WorkGraph {
  readonly predPtr: Int32Array
  readonly preds: Int32Array
  /** The steps of arithmetic that each node takes. */
  readonly work: Int32Array
}

/** Steps in a whole uneven graph, about a tenth of a second. */
const TOTAL_STEPS = 6e7

type Predecessors = (node: number) => number[]

function graphOf(size: number, predsOf: Predecessors, weightOf?: (node: number) => number): WorkGraph {
  const predPtr = new Int32Array(size + 1)
  const preds: number[] = []
  for (let node = 0; node < size; node++) predPtr[node + 1] = preds.push(...new Set(predsOf(node)))
  const weights = Float64Array.from({ length: size }, (_, node) => weightOf?.(node) ?? 0)
  const total = weights.reduce((sum, weight) => sum + weight, 0) || 1
  const work = Int32Array.from(weights, (weight) => (TOTAL_STEPS * weight) / total)
  return { predPtr, preds: Int32Array.from(preds), work }
}

const none: Predecessors = () => []

/** A cell waits for its left and upper neighbours. */
const grid =
  (width: number): Predecessors =>
  (node) => [...(node % width > 0 ? [node - 1] : []), ...(node >= width ? [node - width] : [])]

/** Each node waits for two of the layer before, and its cost has a Pareto tail. */
function randomLayers(layers: number, width: number): WorkGraph {
  const random = seededRandom(1)
  const above = (node: number): number => node - (node % width) - width + Math.floor(random() * width)
  const pareto = (): number => Math.min(1000, (1 - random()) ** (-1 / 1.2))
  return graphOf(layers * width, (node) => (node < width ? [] : [above(node), above(node)]), pareto)
}

/** A reduction in which nine tenths of each subtree's leaves lie on one side. */
function lopsidedTree(leaves: number): WorkGraph {
  const children: number[][] = []
  const build = (count: number): number => {
    const light = Math.ceil(count / 10)
    return children.push(count === 1 ? [] : [build(count - light), build(light)]) - 1
  }
  build(leaves)
  return graphOf(
    children.length,
    (node) => children[node],
    (node) => (children[node].length === 0 ? 10 : 1),
  )
}

export const UNEVEN: Record<string, () => WorkGraph> = {
  'rising costs': () => graphOf(4000, none, (node) => node + 1),
  'a heavy first tenth': () => graphOf(4000, none, (node) => (node < 400 ? 100 : 1)),
  'heavy-tailed layers': () => randomLayers(40, 200),
  'a wavefront with a heavy side': () => graphOf(10_000, grid(100), (node) => (node % 100 < 25 ? 30 : 1)),
  'a lopsided tree': () => lopsidedTree(4000),
  'eight long among short': () => graphOf(20_000, none, (node) => (node >= 5000 && node < 5008 ? 20_000 : 1)),
}

export const TRIVIAL: Record<string, () => WorkGraph> = {
  independent: () => graphOf(1e6, none),
  wavefront: () => graphOf(1e6, grid(1000)),
}
