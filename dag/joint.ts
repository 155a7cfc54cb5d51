import { identity, invert } from '../reorder/permutation.ts'
import { type Graph, invertLists, type Lists, sameItems } from './graph.ts'
import { newFloats, newInts } from '../base/scratch.ts'

/** What the rows of a loop do to one array. Accumulations commute with each other. */
export interface Access {
  /** Compared by identity. */
  readonly array: object
  /** To reread is to read what the same loop wrote, which concerns only a later loop that overwrites it. */
  readonly mode: 'read' | 'reread' | 'write' | 'accumulate'
  /** The elements that each row touches: the one of its own index, a list, or any at all. */
  readonly elements: 'own' | 'any' | Lists
  /** How many elements the array has. */
  readonly length: number
  /** For the values of a matrix whose rows count as the elements: where each row starts. */
  readonly rowPtr?: Int32Array
  /** How much data the loop moves for it, where that is not 8 bytes an element. */
  readonly bytes?: number
}

/** All that scheduling knows of a loop. */
export interface LoopShape {
  /** Its own dependencies, and its costs. */
  readonly graph: Graph
  /** The row of each node; without it, node i is row i. */
  readonly rowOf?: Int32Array
  readonly accesses: readonly Access[]
  /** Set if node k stands for the `size` rows from k * size on, of `rows` in all. It is then tiled with those rows. */
  readonly blocks?: { readonly size: number; readonly rows: number }
  /** Set for a user's loop, whose nodes can be run one by one: whether the user gave their costs. */
  readonly costs?: 'declared' | 'unknown'
}

/**
 * Cuts a sequence of loops wherever a conflict cannot be followed element by element: one access may touch any
 * element, or the two divide the array differently, as into the rows of a matrix and into its entries.
 */
export function fusibleGroups<L>(loops: readonly L[], shapeOf: (loop: L) => LoopShape): L[][] {
  const groups: L[][] = []
  for (const loop of loops) {
    const earlier = groups.at(-1)?.flatMap((other) => shapeOf(other).accesses)
    const isBarrier = (a: Access, b: Access): boolean =>
      conflicts(a, b) && (a.elements === 'any' || b.elements === 'any' || !haveSameElements(a, b))
    if (!earlier || earlier.some((a) => shapeOf(loop).accesses.some((b) => isBarrier(a, b)))) groups.push([])
    groups.at(-1)!.push(loop)
  }
  return groups
}

function haveSameElements(a: Access, b: Access): boolean {
  return a.rowPtr && b.rowPtr ? sameItems(a.rowPtr, b.rowPtr) : a.rowPtr === b.rowPtr
}

/** The graph of a fusible group: each loop's own edges, and every flow, anti and output dependency. */
export function jointGraph(shapes: readonly LoopShape[]): Graph {
  if (shapes.length === 1) return shapes[0].graph
  const ptr = new Int32Array(shapes.length + 1)
  shapes.forEach(({ graph }, loop) => (ptr[loop + 1] = ptr[loop] + graph.size))
  const size = ptr[shapes.length]
  const cost = newFloats(size)
  const rowOf = newInts(size)
  const edges = new EdgeList(size)
  shapes.forEach((shape, loop) => {
    cost.set(shape.graph.cost, ptr[loop])
    rowOf.set(shape.rowOf ?? identity(shape.graph.size), ptr[loop])
    addEdges(edges, shape, ptr[loop], hazardsOf(shapes, loop, ptr))
  })
  const reuse = Float64Array.from(shapes, (shape, loop) =>
    loop > 0 ? reuseRatio(shapes[loop - 1], shape) : 0,
  )
  return { size, predPtr: edges.ptr, preds: edges.finish(), cost, loops: { ptr, rowOf, reuse } }
}

/** The ratio of Cheshmi et al. (2023, §2.2): twice the data in common over the data of the larger loop. */
function reuseRatio(a: LoopShape, b: LoopShape): number {
  const footprint = ({ accesses }: LoopShape): Map<object, number> =>
    new Map(accesses.map(({ array, length, bytes }) => [array, bytes ?? 8 * length]))
  const [first, second] = [footprint(a), footprint(b)]
  const sum = (sizes: Iterable<number>): number => [...sizes].reduce((total, bytes) => total + bytes, 0)
  const common = sum([...first].map(([array, bytes]) => Math.min(bytes, second.get(array) ?? 0)))
  return (2 * common) / Math.max(sum(first.values()), sum(second.values()), 1)
}

export function isWrite({ mode }: Access): boolean {
  return mode === 'write' || mode === 'accumulate'
}

export function conflicts(earlier: Access, later: Access): boolean {
  if (earlier.array !== later.array || later.mode === 'reread') return false
  return (
    (isWrite(earlier) || isWrite(later)) && !(earlier.mode === 'accumulate' && later.mode === 'accumulate')
  )
}

/** A conflict with an earlier loop: the elements of each later row, and the earlier nodes at each element. */
interface Hazard {
  readonly elements: Lists
  readonly nodes: Lists
}

function hazardsOf(shapes: readonly LoopShape[], loop: number, loopPtr: Int32Array): Hazard[] {
  const hazards: Hazard[] = []
  for (const access of shapes[loop].accesses) {
    for (let earlier = loop - 1; earlier >= 0; earlier--) {
      const shape = shapes[earlier]
      const found = shape.accesses.filter((other) => conflicts(other, access))
      for (const other of found) {
        const nodes = nodesByElement(shape, other, loopPtr[earlier])
        hazards.push({ elements: elementsByRow(shapes[loop], access), nodes })
      }
      // A loop that writes every element is itself ordered after all that came before.
      const coversAll = ({ mode, elements, length }: Access): boolean =>
        mode === 'write' && elements === 'own' && length === shape.graph.size
      if (found.some(coversAll)) break
    }
  }
  return hazards
}

function elementsByRow({ graph }: LoopShape, { elements }: Access): Lists {
  if (typeof elements === 'object') return elements
  const ptr = identity(graph.size + 1)
  return { ptr, idx: ptr.subarray(0, graph.size) }
}

function nodesByElement(shape: LoopShape, access: Access, firstNode: number): Lists {
  const { ptr, idx } = invertLists(elementsByRow(shape, access), access.length)
  const nodeOf = shape.rowOf && invert(shape.rowOf)
  for (let k = 0; k < idx.length; k++) idx[k] = firstNode + (nodeOf ? nodeOf[idx[k]] : idx[k])
  return { ptr, idx }
}

function addEdges(edges: EdgeList, { graph, rowOf }: LoopShape, firstNode: number, hazards: Hazard[]): void {
  for (let node = 0; node < graph.size; node++) {
    const row = rowOf ? rowOf[node] : node
    for (const { elements, nodes } of hazards) {
      for (let k = elements.ptr[row]; k < elements.ptr[row + 1]; k++) {
        const element = elements.idx[k]
        for (let m = nodes.ptr[element]; m < nodes.ptr[element + 1]; m++)
          edges.add(nodes.idx[m], firstNode + node)
      }
    }
    for (let edge = graph.predPtr[node]; edge < graph.predPtr[node + 1]; edge++) {
      edges.add(firstNode + graph.preds[edge], firstNode + node)
    }
    edges.close(firstNode + node)
  }
}

/** Predecessor lists, filled node by node, without duplicates. */
class EdgeList {
  readonly ptr: Int32Array
  private readonly lastSuccessor: Int32Array
  private preds: Int32Array
  private count = 0

  constructor(size: number) {
    this.ptr = new Int32Array(size + 1)
    this.lastSuccessor = new Int32Array(size)
    this.preds = new Int32Array(4 * size)
  }

  add(from: number, to: number): void {
    if (this.lastSuccessor[from] === to) return
    this.lastSuccessor[from] = to
    if (this.count === this.preds.length) {
      const full = this.preds
      this.preds = new Int32Array(2 * full.length)
      this.preds.set(full)
    }
    this.preds[this.count++] = from
  }

  close(node: number): void {
    this.ptr[node + 1] = this.count
  }

  finish(): Int32Array {
    return this.preds.subarray(0, this.count)
  }
}
