import type { CsrMatrix, Pattern } from '../../../matrix/csr.ts'
import { requireBudget } from '../budget.ts'
import { IndexQueue, sortIndices } from '../indices.ts'
import { PADDING, type Staged, stagedValues } from './stage.ts'

/**
 * The matrix padded with zeros to the pattern of ILU(maxLevel). Its own entries and the diagonal have level 0,
 * and the fill from (i, k) and (k, j) has one more than the sum of theirs.
 */
export function levelFilled(A: CsrMatrix, maxLevel: number, budget: number): Staged {
  const pattern = levelPattern(A, maxLevel, budget)
  const { rowPtr, colIdx } = pattern
  const source = new Int32Array(colIdx.length).fill(PADDING)
  for (let row = 0; row < A.rows; row++) {
    for (let k = A.rowPtr[row], slot = rowPtr[row], end = A.rowPtr[row + 1]; k < end; slot++) {
      if (colIdx[slot] === A.colIdx[k]) source[slot] = k++
    }
  }
  return { matrix: { ...pattern, values: stagedValues(A.values, source) }, source }
}

/** The pattern of ILU(maxLevel), each entry of which takes `area` from the budget. */
export function levelPattern(A: Pattern, maxLevel: number, budget: number, area = 1): Pattern {
  const { rows, cols, rowPtr: givenPtr, colIdx: givenIdx } = A
  const rowPtr = new Int32Array(rows + 1)
  const upperStart = new Int32Array(rows)
  const seenIn = new Int32Array(rows).fill(-1)
  const levelOf = new Int32Array(rows)
  const line = new Int32Array(rows)
  const right = new Int32Array(rows)
  const left = new IndexQueue(rows)
  let colIdx: Int32Array = new Int32Array(2 * givenIdx.length + rows)
  let levels: Int32Array = new Int32Array(colIdx.length)
  for (let row = 0; row < rows; row++) {
    let length = 0
    let rights = 0
    seenIn[row] = row
    levelOf[row] = 0
    for (let k = givenPtr[row], end = givenPtr[row + 1]; k < end; k++) {
      const col = givenIdx[k]
      seenIn[col] = row
      levelOf[col] = 0
      if (col < row) left.push(col)
      else if (col > row) right[rights++] = col
    }
    while (left.size > 0) {
      const above = (line[length++] = left.pop())
      const base = levelOf[above] + 1
      if (base > maxLevel) continue
      for (let k = upperStart[above], end = rowPtr[above + 1]; k < end; k++) {
        const col = colIdx[k]
        const level = base + levels[k]
        if (level > maxLevel || (seenIn[col] === row && levelOf[col] <= level)) continue
        levelOf[col] = level
        if (seenIn[col] === row) continue
        seenIn[col] = row
        if (col < row) left.push(col)
        else right[rights++] = col
      }
    }
    line[length++] = row
    const start = rowPtr[row]
    upperStart[row] = start + length
    sortIndices(right, 0, rights)
    for (let k = 0; k < rights; k++) line[length++] = right[k]
    requireBudget(area * (start + length), budget)
    if (start + length > colIdx.length) [colIdx, levels] = [doubled(colIdx), doubled(levels)]
    for (let k = 0; k < length; k++) levels[start + k] = levelOf[(colIdx[start + k] = line[k])]
    rowPtr[row + 1] = start + length
  }
  return { rows, cols, rowPtr, colIdx: colIdx.slice(0, rowPtr[rows]) }
}

function doubled(array: Int32Array): Int32Array {
  const larger = new Int32Array(2 * array.length)
  larger.set(array)
  return larger
}
