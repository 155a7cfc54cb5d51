/*
 * Substitution with a stencil that is held by diagonals, along ranges of consecutive rows. Only the diagonal next
 * to the main one links the rows of a group, so the others are summed with whole vector loads. That leaves
 * x[i] = t[i] - g[i] x[i - 1], which goes two rows a step (recursive doubling, Kogge and Stone 1973).
 *
 * A batch's values are in the order of the sweep, group by group: for each diagonal, and then for the reciprocal of
 * the pivot, one number a row. A range ends in groups of one row.
 */
import { COLD_VALUES, Diagonals, GROUP_ROWS, RowBatch, Sweep } from './abi.generated'
import { Ints, paddedProduct, pairAt, Reals, valueAt } from './arrays'
import { put, takeMisfit } from './rounding'
import { fetch } from './warm'

export function fillTriangle(matrix: Diagonals, batch: RowBatch): void {
  if (matrix.rounds) fillGroups<f32>(matrix, batch)
  batch.isSingle = (matrix.rounds && !takeMisfit()) as i32
  if (!batch.isSingle) fillGroups<f64>(matrix, batch)
}

function fillGroups<Value>(matrix: Diagonals, batch: RowBatch): void {
  const rowPtr = matrix.rowPtr
  const colIdx = matrix.colIdx
  const offsets = matrix.offsets
  const given = matrix.given
  const width = matrix.width
  const step = matrix.step
  const rounds = sizeof<Value>() == 4 || matrix.rounds != 0
  let group = batch.values
  for (let range = 0; range < batch.count; range++) {
    let next = startOf(batch, range, step)
    for (let left = lengthOf(batch, range, step); left > 0;) {
      const lanes = left < GROUP_ROWS ? 1 : GROUP_ROWS
      const apart = (lanes as usize) * sizeof<Value>()
      for (let lane = 0, row = step > 0 ? next : next + 1 - lanes; lane < lanes; lane++, row++) {
        const to = group + (lane as usize) * sizeof<Value>()
        const stop = step > 0 ? rowPtr[row + 1] : rowPtr[row] - 1
        let entry = step > 0 ? rowPtr[row] : rowPtr[row + 1] - 1
        for (let k = width - 1; k >= 0; k--) {
          const isStored = entry != stop && colIdx[entry] == row - step * offsets[k]
          put<Value>(to + (k as usize) * apart, isStored ? given[entry] : 0, rounds)
          if (isStored) entry += step
        }
        put<Value>(to + (width as usize) * apart, matrix.pivots ? 1 / given[entry] : 1, rounds)
      }
      group += ((width + 1) as usize) * apart
      next += step * lanes
      left -= lanes
    }
  }
}

/** The row at which a sweep enters the `range`th range on its way. */
// @inline
function startOf(batch: RowBatch, range: i32, step: i32): i32 {
  const bounds = rangeOf(batch, range, step)
  return step > 0 ? bounds[0] : bounds[0] + bounds[1] - 1
}

// @inline
function lengthOf(batch: RowBatch, range: i32, step: i32): i32 {
  return rangeOf(batch, range, step)[1]
}

// @inline
function rangeOf(batch: RowBatch, range: i32, step: i32): Ints {
  return batch.rows.from(2 * (step > 0 ? range : batch.count - 1 - range))
}

export function solveDiagonals(args: Sweep, batch: RowBatch): void {
  if (batch.isSingle) solveIn<f32>(args, batch)
  else solveIn<f64>(args, batch)
}

function solveIn<Value>(args: Sweep, batch: RowBatch): void {
  const matrix = changetype<Diagonals>(batch.code)
  const step = matrix.step
  const rowBytes = ((matrix.width + 1) as usize) * sizeof<Value>()
  let values = batch.values
  if (batch.cold & COLD_VALUES) fetch(values, batch.entries * sizeof<Value>())
  for (let range = 0; range < batch.count; range++) {
    const start = startOf(batch, range, step)
    const length = lengthOf(batch, range, step)
    const groups = length / GROUP_ROWS
    if (groups > 0 && step > 0) solveGroups<Value>(1, matrix, args, start, groups, values)
    if (groups > 0 && step < 0) solveGroups<Value>(-1, matrix, args, start + 1 - GROUP_ROWS, groups, values)
    for (let done = groups * GROUP_ROWS; done < length; done++)
      solveRow<Value>(matrix, args, start + step * done, values + (done as usize) * rowBytes)
    values += (length as usize) * rowBytes
  }
}

/** `lowest` is the lowest row of the first group. */
// @inline
function solveGroups<Value>(
  step: i32,
  matrix: Diagonals,
  args: Sweep,
  lowest: i32,
  groups: i32,
  start: usize,
): void {
  const offsets = matrix.offsets
  const width = matrix.width
  const apart = GROUP_ROWS * sizeof<Value>()
  const toB = args.b - args.x
  const zero = f64x2.splat(0)
  let x = changetype<Reals>(args.x).address(lowest)
  let values = start
  const isLinked = valueAt<Value>(values, step > 0 ? 0 : GROUP_ROWS - 1) != 0
  let last = isLinked ? v128.load64_splat(step > 0 ? x - 8 : x + 8 * GROUP_ROWS) : zero
  do {
    const near = values
    let low = zero
    let high = zero
    values += apart
    for (let k = 1; k < width; k++, values += apart) {
      const operands = x - ((step * offsets[k]) << 3)
      low = f64x2.add(low, f64x2.mul(pairAt<Value>(values, 0), v128.load(operands)))
      high = f64x2.add(high, f64x2.mul(pairAt<Value>(values, 2), v128.load(operands, 16)))
    }
    const both = f64x2.add(low, high)
    if (v128.any_true(f64x2.ne(both, both))) {
      low = zero
      high = zero
      values = near + apart
      for (let k = 1; k < width; k++, values += apart) {
        const operands = x - ((step * offsets[k]) << 3)
        low = f64x2.add(low, paddedProducts(pairAt<Value>(values, 0), v128.load(operands)))
        high = f64x2.add(high, paddedProducts(pairAt<Value>(values, 2), v128.load(operands, 16)))
      }
    }
    if (step > 0) last = solvePair<Value>(step, x, toB, low, near, values, 0, last)
    last = solvePair<Value>(step, x, toB, high, near, values, 2, last)
    if (step < 0) last = solvePair<Value>(step, x, toB, low, near, values, 0, last)
    values += apart
    x += step * 8 * GROUP_ROWS
  } while (--groups)
}

/** Rows `j` and `j + 1` of a group. `last` has the result before them in both lanes, and so has what it returns. */
// @inline
function solvePair<Value>(
  step: i32,
  x: usize,
  toB: usize,
  sums: v128,
  near: usize,
  pivots: usize,
  j: usize,
  last: v128,
): v128 {
  const scale = pairAt<Value>(pivots, j)
  const t = f64x2.mul(f64x2.sub(v128.load(x + toB + 8 * j), sums), scale)
  const g = f64x2.mul(pairAt<Value>(near, j), scale)
  const own = f64x2.sub(t, f64x2.mul(g, intoSecond(step, f64x2.splat(0), t)))
  const link = f64x2.mul(g, intoSecond(step, f64x2.splat(-1), g))
  const result = f64x2.add(own, f64x2.mul(link, last))
  v128.store(x + 8 * j, result)
  return step > 0 ? v128.shuffle<f64>(result, result, 1, 1) : v128.shuffle<f64>(result, result, 0, 0)
}

/** For the row that comes first, `filler`, and for the second what `pair` has for the first. */
// @inline
function intoSecond(step: i32, filler: v128, pair: v128): v128 {
  return step > 0 ? v128.shuffle<f64>(filler, pair, 0, 2) : v128.shuffle<f64>(pair, filler, 1, 3)
}

// @inline
function paddedProducts(values: v128, operands: v128): v128 {
  return v128.and(f64x2.mul(values, operands), f64x2.ne(values, f64x2.splat(0)))
}

function solveRow<Value>(matrix: Diagonals, args: Sweep, row: i32, values: usize): void {
  const x = changetype<Reals>(args.x)
  let sum: f64 = 0
  for (let k = matrix.width - 1; k >= 0; k--)
    sum += paddedProduct(valueAt<Value>(values, k), x[row - matrix.step * matrix.offsets[k]])
  x[row] = (changetype<Reals>(args.b)[row] - sum) * valueAt<Value>(values, matrix.width)
}
