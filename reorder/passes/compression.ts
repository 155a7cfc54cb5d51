/* Graphs in which several rows of a matrix are one vertex. They are ordered and analysed in a fraction of the time. */
import {
  allocationMark,
  filledInts,
  type Int,
  type Ints,
  rawInts,
  releaseTo,
  wrappingProduct,
} from '../../base/portable.ts'
import { NONE } from './graph.ts'

/**
 * Labels the rows of a symmetric pattern so that those with the same neighbours, themselves included, share a label,
 * as the unknowns of a mesh's node do (Ashcraft 1995). Returns the count of labels.
 */
export function labelIndistinguishable(size: Int, ptr: Ints, adj: Ints, label: Ints): Int {
  const mark = allocationMark()
  const hash = rawInts(size)
  const seenBy = filledInts(size, NONE)
  for (let v = 0; v < size; v++) {
    hash[v] = neighborhoodHash(ptr, adj, v)
    label[v] = NONE
  }
  let count = 0
  for (let v = 0; v < size; v++) {
    if (label[v] !== NONE) continue
    label[v] = count++
    labelTwins(ptr, adj, hash, seenBy, v, label)
  }
  releaseTo(mark)
  return count
}

function neighborhoodHash(ptr: Ints, adj: Ints, v: Int): Int {
  let sum = wrappingProduct(v, v + 40503)
  for (let edge = ptr[v], stop = ptr[v + 1]; edge < stop; edge++) {
    const u = adj[edge]
    if (u !== v) sum = (sum + wrappingProduct(u, u + 40503)) | 0
  }
  return sum
}

/** Gives v's label to each neighbour that has the same hash and meets nothing that v does not. */
function labelTwins(ptr: Ints, adj: Ints, hash: Ints, seenBy: Ints, v: Int, label: Ints): void {
  const own = hash[v]
  for (let edge = ptr[v], stop = ptr[v + 1]; edge < stop; edge++) {
    const u = adj[edge]
    if (hash[u] !== own || label[u] !== NONE) continue
    if (seenBy[v] !== v) {
      seenBy[v] = v
      for (let k = ptr[v]; k < stop; k++) seenBy[adj[k]] = v
    }
    let k = ptr[u]
    const end = ptr[u + 1]
    while (k < end && seenBy[adj[k]] === v) k++
    if (k === end) label[u] = label[v]
  }
}

/**
 * The graph of `count` labels of a symmetric pattern, and the rows of each: members[memberPtr[c]..memberPtr[c + 1]).
 * If `areTwins`, a label's first row meets all that its others do. Returns the count of edges.
 */
export function contractLabels(
  size: Int,
  ptr: Ints,
  adj: Ints,
  label: Ints,
  count: Int,
  areTwins: boolean,
  memberPtr: Ints,
  members: Ints,
  weight: Ints,
  newPtr: Ints,
  newAdj: Ints,
): Int {
  const mark = allocationMark()
  const seenBy = filledInts(count, NONE)
  for (let c = 0; c < count; c++) weight[c] = 0
  for (let v = 0; v < size; v++) weight[label[v]] += 1
  memberPtr[0] = 0
  for (let c = 0; c < count; c++) {
    memberPtr[c + 1] = memberPtr[c] + weight[c]
    newPtr[c] = memberPtr[c]
  }
  for (let v = 0; v < size; v++) {
    members[newPtr[label[v]]] = v
    newPtr[label[v]] += 1
  }
  let end = 0
  for (let c = 0; c < count; c++) {
    newPtr[c] = end
    seenBy[c] = c
    for (let k = memberPtr[c], last = areTwins ? k + 1 : memberPtr[c + 1]; k < last; k++) {
      for (let edge = ptr[members[k]], stop = ptr[members[k] + 1]; edge < stop; edge++) {
        const neighbor = label[adj[edge]]
        if (seenBy[neighbor] === c) continue
        seenBy[neighbor] = c
        newAdj[end++] = neighbor
      }
    }
  }
  newPtr[count] = end
  releaseTo(mark)
  return end
}
