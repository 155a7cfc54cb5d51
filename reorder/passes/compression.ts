/*
 * Graphs in which several rows of a symmetric pattern are one vertex. They are ordered and analysed in a fraction of
 * the time. The passes over edges take a range at a time, and `seenBy` is their own, which starts as NONE.
 */
import { type Int, type Ints, wrappingProduct } from '../../base/portable.ts'
import { NONE } from './graph.ts'

/** Fills a hash of each row's neighbours, itself included. */
export function hashNeighborhoods(ptr: Ints, adj: Ints, from: Int, to: Int, hash: Ints): void {
  for (let v = from; v < to; v++) {
    let sum = mixed(v)
    for (let edge = ptr[v], stop = ptr[v + 1]; edge < stop; edge++)
      sum = (sum + (adj[edge] === v ? 0 : mixed(adj[edge]))) | 0
    hash[v] = sum
  }
}

// @inline
function mixed(v: Int): Int {
  return wrappingProduct(v, v + 40503)
}

/**
 * Labels rows so that twins share a label: rows with the same neighbours, themselves included, as the unknowns of a
 * mesh's node are (Ashcraft 1995). Labels start as NONE, and `count` are taken so far. Returns the new count.
 */
export function labelTwins(
  ptr: Ints,
  adj: Ints,
  hash: Ints,
  seenBy: Ints,
  from: Int,
  to: Int,
  label: Ints,
  count: Int,
): Int {
  for (let v = from; v < to; v++) {
    if (label[v] !== NONE) continue
    label[v] = count++
    const own = hash[v]
    for (let edge = ptr[v], stop = ptr[v + 1]; edge < stop; edge++) {
      const u = adj[edge]
      if (hash[u] === own && label[u] === NONE && meetsNoMore(ptr, adj, seenBy, u, v)) label[u] = label[v]
    }
  }
  return count
}

/** Whether u meets nothing that v does not. */
function meetsNoMore(ptr: Ints, adj: Ints, seenBy: Ints, u: Int, v: Int): boolean {
  if (seenBy[v] !== v) {
    seenBy[v] = v
    for (let edge = ptr[v], stop = ptr[v + 1]; edge < stop; edge++) seenBy[adj[edge]] = v
  }
  for (let edge = ptr[u], stop = ptr[u + 1]; edge < stop; edge++) if (seenBy[adj[edge]] !== v) return false
  return true
}

/** Fills the rows of each of `count` labels, members[memberPtr[c]..memberPtr[c + 1]), and how many they are. */
export function listMembers(
  size: Int,
  label: Ints,
  count: Int,
  memberPtr: Ints,
  members: Ints,
  weight: Ints,
): void {
  for (let c = 0; c < count; c++) weight[c] = 0
  for (let v = 0; v < size; v++) weight[label[v]] += 1
  memberPtr[0] = 0
  for (let c = 0, start = 0; c < count; c++) {
    memberPtr[c + 1] = start
    start += weight[c]
  }
  for (let v = 0; v < size; v++) {
    members[memberPtr[label[v] + 1]] = v
    memberPtr[label[v] + 1] += 1
  }
}

/** Fills the edges of the labels [from, to), from newPtr[from] on. If they `areTwins`, a label's first row has them all. */
export function contractLabels(
  ptr: Ints,
  adj: Ints,
  label: Ints,
  areTwins: boolean,
  memberPtr: Ints,
  members: Ints,
  seenBy: Ints,
  from: Int,
  to: Int,
  newPtr: Ints,
  newAdj: Ints,
): void {
  for (let c = from, end = newPtr[from]; c < to; c++) {
    seenBy[c] = c
    for (let k = memberPtr[c], last = areTwins ? k + 1 : memberPtr[c + 1]; k < last; k++) {
      for (let edge = ptr[members[k]], stop = ptr[members[k] + 1]; edge < stop; edge++) {
        const neighbor = label[adj[edge]]
        if (seenBy[neighbor] === c) continue
        seenBy[neighbor] = c
        newAdj[end++] = neighbor
      }
    }
    newPtr[c + 1] = end
  }
}
