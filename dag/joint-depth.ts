import { type Access, isWrite, type LoopShape } from './joint.ts'
import { depthOf } from './levels.ts'
import { newInts } from '../base/scratch.ts'

/** For each element of an array, the length of the longest chain of rows that ends in a write of it, or in any use. */
interface Chains {
  readonly written: Int32Array
  readonly used: Int32Array
}

/** The number of levels of the joint graph of some loops, found without building that graph. */
export function jointDepth(shapes: readonly LoopShape[]): number {
  if (shapes.length === 1) return depthOf(shapes[0].graph)
  const chains = new Map<object, Chains>()
  for (const { array, length } of shapes.flatMap(({ accesses }) => accesses.filter(isWrite)))
    if (!chains.has(array)) chains.set(array, { written: newInts(length), used: newInts(length) })

  let depth = 0
  const lengths = newInts(Math.max(...shapes.map(({ graph }) => graph.size)))
  for (const [index, shape] of shapes.entries()) {
    const { size, predPtr, preds } = shape.graph
    const accesses = shape.accesses.filter(({ array, elements }) => chains.has(array) && elements !== 'any')
    lengths.fill(0)
    for (const access of index > 0 ? accesses.filter(({ mode }) => mode !== 'reread') : []) {
      const { written, used } = chains.get(access.array)!
      raise(shape, access, lengths, isWrite(access) ? used : written, 'nodes')
    }
    for (let node = 0; node < size; node++) {
      let before = lengths[node]
      for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++)
        before = Math.max(before, lengths[preds[edge]])
      lengths[node] = before + 1
      depth = Math.max(depth, before + 1)
    }
    for (const access of index + 1 < shapes.length ? accesses : []) {
      const { written, used } = chains.get(access.array)!
      raise(shape, access, lengths, used, 'elements')
      if (isWrite(access)) raise(shape, access, lengths, written, 'elements')
    }
  }
  return depth
}

/** Raises the number of each node to those of the elements that it touches, or the other way round. */
function raise(
  { graph, rowOf }: LoopShape,
  { elements }: Access,
  ofNodes: Int32Array,
  ofElements: Int32Array,
  target: 'nodes' | 'elements',
): void {
  const lists = typeof elements === 'object' ? elements : undefined
  const raisesNodes = target === 'nodes'
  for (let node = 0; node < graph.size; node++) {
    const row = rowOf ? rowOf[node] : node
    for (let k = lists ? lists.ptr[row] : row, end = lists ? lists.ptr[row + 1] : row + 1; k < end; k++) {
      const element = lists ? lists.idx[k] : k
      if (raisesNodes) ofNodes[node] = Math.max(ofNodes[node], ofElements[element])
      else ofElements[element] = Math.max(ofElements[element], ofNodes[node])
    }
  }
}
