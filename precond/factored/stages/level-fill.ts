import { MinHeap } from '../../../base/heap.ts'
import { eachIndex, eachRange, type Resumable } from '../../../base/resumable.ts'
import type { CsrMatrix, Pattern } from '../../../matrix/csr.ts'
import { requireBudget } from '../budget.ts'
import { sortIndices } from '../indices.ts'
import { PADDING, type Staged } from './stage.ts'

/**
 * The matrix padded with zeros to the pattern of ILU(maxLevel). Its own entries and the diagonal have level 0,
 * and the fill from (i, k) and (k, j) has one more than the sum of theirs.
 */
export function* levelFilled(A: CsrMatrix, maxLevel: number, budget: number): Resumable<Staged> {
  const pattern = yield* levelPattern(A, maxLevel, budget)
  const { rowPtr, colIdx } = pattern
  const source = new Int32Array(colIdx.length)
  const values = new Float64Array(colIdx.length)
  yield* eachRange(rowPtr, (from, to) => {
    source.fill(PADDING, rowPtr[from], rowPtr[to])
    for (let row = from; row < to; row++) {
      for (let k = A.rowPtr[row], slot = rowPtr[row], end = A.rowPtr[row + 1]; k < end; slot++) {
        if (colIdx[slot] !== A.colIdx[k]) continue
        values[slot] = A.values[k]
        source[slot] = k++
      }
    }
  })
  return { matrix: { ...pattern, values }, source }
}

/** The pattern of ILU(maxLevel), each entry of which takes `area` from the budget. */
export function* levelPattern(A: Pattern, maxLevel: number, budget: number, area = 1): Resumable<Pattern> {
  const { rows, cols, rowPtr: givenPtr, colIdx: givenIdx } = A
  const { right: upperCounts, below } = triangleCounts(A)
  yield
  if (maxLevel > 0) requireBudget(area * fewestEntries(A, upperCounts), budget)
  yield
  const rowPtr = new Int32Array(rows + 1)
  const upperStart = new Int32Array(rows)
  const seenIn = new Int32Array(rows).fill(-1)
  const levelOf = new Int32Array(rows)
  const line = new Int32Array(rows)
  const right = new Int32Array(rows)
  const left = new MinHeap(rows)
  let colIdx: Int32Array = new Int32Array(2 * givenIdx.length + rows)
  let levels: Int32Array = new Int32Array(colIdx.length)
  yield* eachIndex(rows, (row) => {
    let visited = 0
    let length = 0
    let rights = 0
    seenIn[row] = row
    levelOf[row] = 0
    for (let k = givenPtr[row], end = givenPtr[row + 1]; k < end; k++) {
      const col = givenIdx[k]
      seenIn[col] = row
      levelOf[col] = 0
      if (col < row) left.set(col, col)
      else if (col > row) right[rights++] = col
    }
    while (left.size > 0) {
      const above = (line[length++] = left.pop())
      const base = levelOf[above] + 1
      if (base > maxLevel) continue
      visited += rowPtr[above + 1] - upperStart[above]
      for (let k = upperStart[above], end = rowPtr[above + 1]; k < end; k++) {
        const col = colIdx[k]
        const level = base + levels[k]
        if (level > maxLevel || (seenIn[col] === row && levelOf[col] <= level)) continue
        levelOf[col] = level
        if (seenIn[col] === row) continue
        seenIn[col] = row
        if (col < row) left.set(col, col)
        else right[rights++] = col
      }
    }
    line[length++] = row
    const start = rowPtr[row]
    upperStart[row] = start + length
    sortIndices(right, 0, rights)
    let inherited = 0
    for (let k = 0; k < rights; k++) {
      line[length++] = right[k]
      if (levelOf[right[k]] < maxLevel) inherited++
    }
    // Each later row with an entry in this column will have all of those.
    requireBudget(area * (start + length + below[row] * inherited), budget)
    if (start + length > colIdx.length) [colIdx, levels] = [doubled(colIdx), doubled(levels)]
    for (let k = 0; k < length; k++) levels[start + k] = levelOf[(colIdx[start + k] = line[k])]
    rowPtr[row + 1] = start + length
    return visited + length
  })
  return { rows, cols, rowPtr, colIdx: colIdx.slice(0, rowPtr[rows]) }
}

/** The entries right of each diagonal entry, and those below it. */
function triangleCounts({ rows, rowPtr, colIdx }: Pattern): { right: Int32Array; below: Int32Array } {
  const [right, below] = [new Int32Array(rows), new Int32Array(rows)]
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      if (colIdx[k] < row) below[colIdx[k]]++
      else if (colIdx[k] > row) right[row]++
    }
  }
  return { right, below }
}

/** A lower bound on the entries of ILU(1): a row takes the upper part of every row that it eliminates. */
function fewestEntries({ rows, rowPtr, colIdx }: Pattern, upperCounts: Int32Array): number {
  let entries = 0
  for (let row = 0; row < rows; row++) {
    let longest = rowPtr[row + 1] - rowPtr[row]
    for (let k = rowPtr[row]; k < rowPtr[row + 1] && colIdx[k] < row; k++)
      longest = Math.max(longest, upperCounts[colIdx[k]])
    entries += longest
  }
  return entries
}

function doubled(array: Int32Array): Int32Array {
  const larger = new Int32Array(2 * array.length)
  larger.set(array)
  return larger
}
