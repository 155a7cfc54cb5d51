/* The inner loops of a sparse product, row by row (Gustavson 1978). */
import { type Int, type Ints, intsFrom, type Reals, realsFrom } from '../../base/portable.ts'

/**
 * Rows of A B, or with `hasThird` of A B C, as a pass of `buildRows`. Each lane has `width` elements of `sums`, `marks`
 * and `lists`, which the columns of B and then those of C index. The first two start as zeros.
 */
export function multiplyLanes(
  lane: Int,
  to: Int,
  totals: Reals,
  bounds: Ints,
  capacity: Int,
  lengths: Ints,
  allCols: Ints,
  allValues: Reals,
  aPtr: Ints,
  aCols: Ints,
  aValues: Reals,
  bPtr: Ints,
  bCols: Ints,
  bValues: Reals,
  cPtr: Ints,
  cCols: Ints,
  cValues: Reals,
  hasThird: Int,
  middleCols: Int,
  width: Int,
  sums: Reals,
  marks: Ints,
  lists: Ints,
  weights: Reals,
): void {
  const outCols = intsFrom(allCols, lane * capacity)
  const outValues = realsFrom(allValues, lane * capacity)
  const sum = realsFrom(sums, lane * width)
  const mark = intsFrom(marks, lane * width)
  const list = intsFrom(lists, lane * width)
  const weight = realsFrom(weights, lane * width)
  const skipped = hasThird !== 0 ? middleCols + 1 : 0
  const lastSum = realsFrom(sum, skipped)
  const lastMark = intsFrom(mark, skipped)
  const lastList = intsFrom(list, skipped)
  let written = 0
  let row = bounds[lane]
  for (; row < bounds[lane + 1]; row++) {
    let count = addRows(aPtr[row], aPtr[row + 1], aCols, aValues, bPtr, bCols, bValues, sum, mark, list)
    if (hasThird !== 0) {
      takeRow(count, list, sum, mark, weight, 0)
      count = addRows(0, count, list, weight, cPtr, cCols, cValues, lastSum, lastMark, lastList)
    }
    if (count > capacity - written) {
      takeRow(count, lastList, lastSum, lastMark, weight, 0)
      break
    }
    sortInts(lastList, 0, count)
    for (let k = 0; k < count; k++) outCols[written + k] = lastList[k]
    takeRow(count, lastList, lastSum, lastMark, outValues, written)
    lengths[row] = count
    written += count
  }
  totals[0] = row
  totals[1] = written
}

/**
 * Adds weights[k] times row picks[k] of a matrix to `sum`, for k in first..stop, and lists the columns that it meets.
 * Returns their count. Whether a column is new cannot be predicted, so there is no branch on it.
 */
// @inline
function addRows(
  first: Int,
  stop: Int,
  picks: Ints,
  weights: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  sum: Reals,
  isListed: Ints,
  list: Ints,
): Int {
  let count = 0
  for (let k = first; k < stop; k++) {
    const weight = weights[k]
    for (let entry = rowPtr[picks[k]], end = rowPtr[picks[k] + 1]; entry < end; entry++) {
      const col = colIdx[entry]
      sum[col] += weight * values[entry]
      list[count] = col
      count += 1 - isListed[col]
      isListed[col] = 1
    }
  }
  return count
}

/** Moves the listed sums to `into` from `start` on, and leaves zeros behind. */
// @inline
function takeRow(count: Int, list: Ints, sum: Reals, isListed: Ints, into: Reals, start: Int): void {
  for (let k = 0; k < count; k++) {
    const col = list[k]
    into[start + k] = sum[col]
    sum[col] = 0
    isListed[col] = 0
  }
}

/** Sorts the elements start..end by Shell's method, which for a short row is plain insertion. */
export function sortInts(array: Ints, start: Int, end: Int): void {
  let gap = 1
  while (gap < (end - start) >> 5) gap = 4 * gap + 1
  for (; gap > 0; gap = (gap - 1) >> 2) {
    for (let k = start + gap; k < end; k++) {
      const item = array[k]
      let place = k
      for (; place - gap >= start && array[place - gap] > item; place -= gap)
        array[place] = array[place - gap]
      array[place] = item
    }
  }
}
