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
      raiseNodes(shape, access, lengths, isWrite(access) ? used : written)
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
      raiseElements(shape, access, lengths, used)
      if (isWrite(access)) raiseElements(shape, access, lengths, written)
    }
  }
  return depth
}

/** Raises the number of each node to those of the elements that it touches. */
function raiseNodes(
  { graph: { size }, rowOf }: LoopShape,
  { elements }: Access,
  ofNodes: Int32Array,
  ofElements: Int32Array,
): void {
  if (typeof elements !== 'object') {
    for (let node = 0; node < size; node++)
      ofNodes[node] = Math.max(ofNodes[node], ofElements[rowOf ? rowOf[node] : node])
    return
  }
  const { ptr, idx } = elements
  for (let node = 0; node < size; node++) {
    const row = rowOf ? rowOf[node] : node
    let most = ofNodes[node]
    for (let k = ptr[row], end = ptr[row + 1]; k < end; k++)
      if (ofElements[idx[k]] > most) most = ofElements[idx[k]]
    ofNodes[node] = most
  }
}

/** Raises the number of each element to those of the nodes that touch it. */
function raiseElements(
  { graph: { size }, rowOf }: LoopShape,
  { elements }: Access,
  ofNodes: Int32Array,
  ofElements: Int32Array,
): void {
  const lists = typeof elements === 'object' ? elements : undefined
  for (let node = 0; node < size; node++) {
    const row = rowOf ? rowOf[node] : node
    const length = ofNodes[node]
    if (lists) {
      const { ptr, idx } = lists
      for (let k = ptr[row], end = ptr[row + 1]; k < end; k++)
        if (length > ofElements[idx[k]]) ofElements[idx[k]] = length
    } else if (length > ofElements[row]) ofElements[row] = length
  }
}
