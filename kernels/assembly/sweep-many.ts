/* Substitution for several right-hand sides at once, interleaved so that a row's operands lie side by side. */
import { INODES, RowBatch, SHARED, Sweep, WIDE } from './abi.generated'
import { sumOfLanes } from './arrays'
import { Run } from './run'
import { warmMany } from './warm'

export function solveMany(args: Sweep, batch: RowBatch, pivots: bool): void {
  const width = args.width
  let values = batch.values
  warmMany(batch, args.b, args.x, width, args.rows)
  for (let run = changetype<Run>(batch.code), left = batch.count; left > 0; run = run.next) {
    left -= run.rows
    // Each pass over the run takes as many right-hand sides as the registers hold.
    let done = 0
    let end = values
    for (; width - done >= 8; done += 8) end = solveEight(args, run, values, done, pivots)
    for (; width - done >= 2; done += 2) end = solveAnyRun(2, args, run, values, done, pivots)
    values = done < width ? solveAnyRun(1, args, run, values, done, pivots) : end
  }
}

function solveEight(args: Sweep, run: Run, values: usize, done: i32, pivots: bool): usize {
  return solveAnyRun(8, args, run, values, done, pivots)
}

// @inline
function solveAnyRun(lanes: i32, args: Sweep, run: Run, values: usize, done: i32, pivots: bool): usize {
  if (run.isShared) return solveRun<i32>(true, lanes, args, run, values, done, pivots)
  if (run.form == WIDE) return solveRun<i32>(false, lanes, args, run, values, done, pivots)
  return solveRun<i16>(false, lanes, args, run, values, done, pivots)
}

/** Solves a run for `lanes` right-hand sides, after the first `done`. Returns the end of its values. */
// @inline
function solveRun<Offset>(
  isShared: bool,
  lanes: i32,
  args: Sweep,
  run: Run,
  start: usize,
  done: i32,
  pivots: bool,
): usize {
  const rowBytes = args.width << 3
  const base = args.x + ((run.base * rowBytes + (done << 3)) as usize)
  const toB = args.b - args.x
  const form = run.form
  const valueStep: usize = isShared ? 16 : 8
  let code = run.body + (isShared ? ((form - SHARED) as usize) << 2 : 0)
  let values = start
  let total = f64x2.splat(0)
  let left = run.rows
  let sibling = 0
  do {
    // A sibling's columns are its inode's and then the rows before it, which the code lists next.
    const isInode = sizeof<Offset>() == 2 && form == INODES
    const row = isInode ? code + 2 : code
    const origin =
      base + (((isShared ? (load<i16>(row) as i32) : (load<Offset>(row) as i32)) * rowBytes) as usize)
    const first = values
    let length = isShared ? form - SHARED : Run.lengthAt<Offset>(form, row) + sibling
    let column = isShared ? run.body : Run.columnsAt<Offset>(form, row)
    const x = isInode ? origin + (((load<i16>(column + 2 * length) as i32) * rowBytes) as usize) : origin
    let s0 = loadLanes(lanes, x + toB)
    let s1 = lanes == 8 ? v128.load(x + toB, 16) : s0
    let s2 = lanes == 8 ? v128.load(x + toB, 32) : s0
    let s3 = lanes == 8 ? v128.load(x + toB, 48) : s0
    if (length > 0) {
      do {
        const value = v128.load64_splat(values)
        const operand = origin + (((load<Offset>(column) as i32) * rowBytes) as usize)
        s0 = f64x2.sub(s0, f64x2.mul(value, loadLanes(lanes, operand)))
        if (lanes == 8) {
          s1 = f64x2.sub(s1, f64x2.mul(value, v128.load(operand, 16)))
          s2 = f64x2.sub(s2, f64x2.mul(value, v128.load(operand, 32)))
          s3 = f64x2.sub(s3, f64x2.mul(value, v128.load(operand, 48)))
        }
        values += valueStep
        column += sizeof<Offset>()
      } while (--length)
    }
    const inverse = pivots ? v128.load64_splat(values) : f64x2.splat(1)
    let sum = storeLanes(lanes, x, 0, f64x2.mul(s0, inverse))
    if (lanes == 8) {
      sum = f64x2.add(sum, storeLanes(lanes, x, 16, f64x2.mul(s1, inverse)))
      sum = f64x2.add(sum, storeLanes(lanes, x, 32, f64x2.mul(s2, inverse)))
      sum = f64x2.add(sum, storeLanes(lanes, x, 48, f64x2.mul(s3, inverse)))
    }
    total = f64x2.add(total, sum)
    // The values of the second row of a pair stand between those of the first.
    values = isShared && !(left & 1) ? first + 8 : values + (pivots ? 8 : 8 - valueStep)
    if (!isInode) code = isShared ? code + 2 : column
    else if (++sibling == load<i16>(code)) {
      code = column + 2
      sibling = 0
    }
  } while (--left)
  if (!isFinite(sumOfLanes(total))) args.suspect = 1
  return values
}

// @inline
function loadLanes(lanes: i32, address: usize): v128 {
  return lanes == 1 ? v128.load64_zero(address) : v128.load(address)
}

// @inline
function storeLanes(lanes: i32, row: usize, offset: usize, value: v128): v128 {
  if (lanes == 1) v128.store64_lane(row, value, 0)
  else v128.store(row + offset, value)
  return value
}
