/*
 * The rows of a run of inodes, which gather each operand once for up to three rows. Each row adds in the order of
 * sweep.ts: its terms go to four sums in turn, and these are added in a way that does not depend on which is first.
 */
import { BLOCK, MASKS, Sweep } from './abi.generated'
import { pairAt, sumOfLanes, valueAt } from './arrays'
import { addsToResult, divides, isPackedForProduct, isProduct, Kind, pivotsOf, rightHandSide } from './kind'
import { blocksOf, operand, operands, paddingOf, Run } from './run'

/** Where the values of the last run of inodes ended. */
export let inodesEnd: usize = 0

/** Returns the sum of the results. */
// @inline
export function sweepInodes<Value>(kind: Kind, args: Sweep, run: Run, start: usize): f64 {
  const base = args.x + ((run.base as usize) << 3)
  const toOwn = (isProduct(kind) ? args.y : args.b) - args.x
  const toKept = args.y - args.x
  const extra: usize = isPackedForProduct(kind) ? 0 : 1
  const pivot = pivotsOf(kind, args)
  const end = changetype<usize>(run.next)
  let code = run.body
  let values = start
  let total: f64 = 0
  do {
    const size = load<i16>(code) as usize
    const x = operand<i16>(base, code, 1)
    const shape = load<i16>(code, 4) as i32
    const slots = (BLOCK * (blocksOf(shape) + 1)) as usize
    const rowBytes = (slots - paddingOf(shape) + pivot) * sizeof<Value>()
    if (size == 3) {
      total += sweepInode<Value>(kind, 3, x, toOwn, toKept, shape, code + 6, values, rowBytes)
      values += 3 * rowBytes + 3 * extra * sizeof<Value>()
    } else if (size == 2) {
      total += sweepInode<Value>(kind, 2, x, toOwn, toKept, shape, code + 6, values, rowBytes)
      values += 2 * rowBytes + extra * sizeof<Value>()
    } else {
      total += sweepInode<Value>(kind, 1, x, toOwn, toKept, shape, code + 6, values, rowBytes)
      values += rowBytes
    }
    code += 2 * (3 + slots + size)
  } while (code != end)
  inodesEnd = values
  return total
}

/** `x` is the address of the first row's element, and `rowBytes` the size of its values. */
// @inline
function sweepInode<Value>(
  kind: Kind,
  size: i32,
  x: usize,
  toOwn: usize,
  toKept: usize,
  shape: i32,
  columns: usize,
  start: usize,
  rowBytes: usize,
): f64 {
  const isChained = !isPackedForProduct(kind)
  const padding = paddingOf(shape) as usize
  const lowMask = v128.load(32 - 8 * padding, MASKS)
  const highMask = v128.load(32 - 8 * padding, MASKS + 16)
  let code = columns
  let first = start - padding * sizeof<Value>()
  let second = first + rowBytes
  let third = second + rowBytes + (isChained ? sizeof<Value>() : 0)
  let low = operands<i16>(x, code, 0)
  let high = operands<i16>(x, code, 2)
  let low0 = v128.and(f64x2.mul(pairAt<Value>(first, 0), low), lowMask)
  let high0 = v128.and(f64x2.mul(pairAt<Value>(first, 2), high), highMask)
  let low1 = size > 1 ? v128.and(f64x2.mul(pairAt<Value>(second, 0), low), lowMask) : low0
  let high1 = size > 1 ? v128.and(f64x2.mul(pairAt<Value>(second, 2), high), highMask) : low0
  let low2 = size > 2 ? v128.and(f64x2.mul(pairAt<Value>(third, 0), low), lowMask) : low0
  let high2 = size > 2 ? v128.and(f64x2.mul(pairAt<Value>(third, 2), high), highMask) : low0
  for (let blocks = blocksOf(shape); blocks > 0; blocks--) {
    code += 2 * BLOCK
    first += BLOCK * sizeof<Value>()
    second += BLOCK * sizeof<Value>()
    third += BLOCK * sizeof<Value>()
    low = operands<i16>(x, code, 0)
    high = operands<i16>(x, code, 2)
    low0 = f64x2.add(low0, f64x2.mul(pairAt<Value>(first, 0), low))
    high0 = f64x2.add(high0, f64x2.mul(pairAt<Value>(first, 2), high))
    if (size > 1) low1 = f64x2.add(low1, f64x2.mul(pairAt<Value>(second, 0), low))
    if (size > 1) high1 = f64x2.add(high1, f64x2.mul(pairAt<Value>(second, 2), high))
    if (size > 2) low2 = f64x2.add(low2, f64x2.mul(pairAt<Value>(third, 0), low))
    if (size > 2) high2 = f64x2.add(high2, f64x2.mul(pairAt<Value>(third, 2), high))
  }
  const y0 = settle<Value>(kind, x, toOwn, toKept, sumOfLanes(f64x2.add(low0, high0)), first, BLOCK)
  if (size == 1) return y0
  // The later rows of a triangle have the earlier ones as columns: in a sweep, the results just found.
  const x0 = kind == Kind.Accumulate ? load<f64>(x) : y0
  const sum1 = isChained
    ? lane(low1, 0) + valueAt<Value>(second, BLOCK) * x0 + lane(high1, 0) + lane(f64x2.add(low1, high1), 1)
    : sumOfLanes(f64x2.add(low1, high1))
  const y1 = settle<Value>(kind, operand<i16>(x, code, BLOCK + 1), toOwn, toKept, sum1, second, BLOCK + 1)
  if (size == 2) return y0 + y1
  const x1 = kind == Kind.Accumulate ? load<f64>(operand<i16>(x, code, BLOCK + 1)) : y1
  const sum2 = isChained
    ? lane(low2, 0) +
      valueAt<Value>(third, BLOCK) * x0 +
      lane(high2, 0) +
      (lane(low2, 1) + valueAt<Value>(third, BLOCK + 1) * x1 + lane(high2, 1))
    : sumOfLanes(f64x2.add(low2, high2))
  return (
    y0 + y1 + settle<Value>(kind, operand<i16>(x, code, BLOCK + 2), toOwn, toKept, sum2, third, BLOCK + 2)
  )
}

/** Stores and returns the result of the row at `x`, whose pivot is number `j` of some values. */
// @inline
function settle<Value>(
  kind: Kind,
  x: usize,
  toOwn: usize,
  toKept: usize,
  sum: f64,
  values: usize,
  j: usize,
): f64 {
  let y = isProduct(kind) ? sum : rightHandSide(x + toOwn) - sum
  if (kind == Kind.SolveKeeping) store<f64>(x + toKept, sum)
  if (addsToResult(kind)) y += load<f64>(x + toOwn)
  if (divides(kind)) y *= valueAt<Value>(values, j)
  store<f64>(isProduct(kind) ? x + toOwn : x, y)
  return y
}

// @inline
function lane(pair: v128, which: i32): f64 {
  return which == 0 ? f64x2.extract_lane(pair, 0) : f64x2.extract_lane(pair, 1)
}
