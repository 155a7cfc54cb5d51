import { seededRandom } from '../base/random.ts'
import type { Adjacency } from './adjacency.ts'
import { componentsOf } from './components.ts'
import { approximateMinimumDegree } from './minimum-degree/amd.ts'
import { vertexSeparator } from './multilevel/separator.ts'
import { SEPARATOR } from './multilevel/vertex-cut.ts'
import { identity, orderByLabel, rearrange } from './permutation.ts'
import { Subgraphs } from './subgraphs.ts'

/** Pieces up to this size go to minimum degree. Larger ones order faster and fill in a little more. */
const LEAF_SIZE = 512
const SEED = 1

/**
 * Nested dissection (George 1973): two halves, each ordered likewise, then the separator between them.
 * Minimum degree orders each leaf with the separators around it in view (Pellegrini, Roman and Amestoy 2000).
 */
export function nestedDissection(graph: Adjacency): Int32Array {
  const order = identity(graph.size)
  const subgraphs = new Subgraphs(graph)
  const random = seededRandom(SEED)
  // Each piece is a view of `order`, so rearranging it writes the result.
  const pending = [order]
  for (let piece = pending.pop(); piece; piece = pending.pop()) {
    const smaller = piece.length > LEAF_SIZE ? dissect(piece, subgraphs.induced(piece), random) : []
    for (const part of smaller) pending.push(part)
    if (smaller.length === 0)
      rearrange(piece, approximateMinimumDegree(subgraphs.withHalo(piece), piece.length))
  }
  return order
}

/** Rearranges a piece into parts with no edge between them, and returns those: none if it will not split. */
function dissect(piece: Int32Array, graph: Adjacency, random: () => number): Int32Array[] {
  const { component, count } = componentsOf(graph)
  if (count > 1) return splitComponents(piece, component, count)
  const { order, ptr } = orderByLabel(vertexSeparator(graph, random), SEPARATOR + 1)
  if (ptr[1] === 0 || ptr[1] === ptr[SEPARATOR]) return []
  rearrange(piece, order)
  return [piece.subarray(0, ptr[1]), piece.subarray(ptr[1], ptr[SEPARATOR])]
}

/** One part for each component, except that small ones share a leaf. */
function splitComponents(piece: Int32Array, component: Int32Array, count: number): Int32Array[] {
  const { order, ptr } = orderByLabel(component, count)
  rearrange(piece, order)
  const parts: Int32Array[] = []
  for (let next = 1, start = 0; next <= count; next++) {
    if (next < count && ptr[next + 1] - start <= LEAF_SIZE) continue
    parts.push(piece.subarray(start, ptr[next]))
    start = ptr[next]
  }
  return parts
}
