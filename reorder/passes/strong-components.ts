import { allocationMark, filledInts, type Int, type Ints, rawInts, releaseTo } from '../../base/portable.ts'
import { NONE } from './graph.ts'

/**
 * The block lower triangular form of a matrix whose row rowOf[j] is matched to column j: the strong components of its
 * graph (Tarjan 1972), each after those that it depends on. Fills the block of each column, and returns their count.
 */
export function findBlocks(size: Int, rowPtr: Ints, colIdx: Ints, rowOf: Ints, block: Ints): Int {
  const mark = allocationMark()
  // The earliest visit that a column can reach; `size` once its block is known, so that it lowers no other's.
  const low = filledInts(size, NONE)
  const visit = rawInts(size)
  const nextEntry = rawInts(size)
  const path = rawInts(size)
  const open = rawInts(size)
  let visits = 0
  let openCount = 0
  let blocks = 0
  for (let root = 0; root < size; root++) {
    if (low[root] !== NONE) continue
    path[0] = root
    for (let depth = 0; depth >= 0;) {
      const v = path[depth]
      if (low[v] === NONE) {
        low[v] = visits
        visit[v] = visits++
        nextEntry[v] = rowPtr[rowOf[v]]
        open[openCount++] = v
      }
      const stop = rowPtr[rowOf[v] + 1]
      let k = nextEntry[v]
      let lowest = low[v]
      for (; k < stop && low[colIdx[k]] !== NONE; k++) if (low[colIdx[k]] < lowest) lowest = low[colIdx[k]]
      low[v] = lowest
      nextEntry[v] = k
      if (k < stop) {
        path[++depth] = colIdx[k]
        continue
      }
      depth--
      if (lowest < visit[v]) continue
      for (let member = NONE; member !== v;) {
        member = open[--openCount]
        block[member] = blocks
        low[member] = size
      }
      blocks++
    }
  }
  releaseTo(mark)
  return blocks
}
