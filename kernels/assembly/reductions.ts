/* A plan's reductions, block by block. */
import { Reduction, REDUCTION_BLOCK, RowBatch } from './abi.generated'
import { Reals } from './arrays'
import { dotOfRange } from './vectors'

/** A sum of squares between these has lost nothing to underflow or overflow. */
const MIN_SQUARE = 1e-280
const MAX_SQUARE = 1e300

export function dotBlocks(args: Reduction, batch: RowBatch): void {
  for (let k = 0; k < batch.count; k++) {
    const block = batch.rows[k]
    const first = block * REDUCTION_BLOCK
    args.result[block] = dotOfRange(args.x.from(first), args.y.from(first), lengthOf(args, block))
  }
}

export function sumBlocks(args: Reduction, batch: RowBatch): void {
  for (let k = 0; k < batch.count; k++) {
    const block = batch.rows[k]
    const x = args.x.from(block * REDUCTION_BLOCK)
    let sum: f64 = 0
    for (let i = 0, length = lengthOf(args, block); i < length; i++) sum += x[i]
    args.result[block] = sum
  }
}

export function normBlocks(args: Reduction, batch: RowBatch): void {
  for (let k = 0; k < batch.count; k++) {
    const block = batch.rows[k]
    const x = args.x.from(block * REDUCTION_BLOCK)
    const length = lengthOf(args, block)
    const square = dotOfRange(x, x, length)
    args.result[block] = square > MIN_SQUARE && square < MAX_SQUARE ? sqrt(square) : scaledNorm(x, length)
  }
}

// @inline
function lengthOf(args: Reduction, block: i32): i32 {
  return min(REDUCTION_BLOCK, args.length - block * REDUCTION_BLOCK)
}

function scaledNorm(x: Reals, length: i32): f64 {
  let largest: f64 = 0
  for (let i = 0; i < length; i++) largest = max(largest, abs(x[i]))
  if (largest == 0 || !isFinite(largest)) return largest
  let square: f64 = 0
  for (let i = 0; i < length; i++) square += (x[i] / largest) * (x[i] / largest)
  return largest * sqrt(square)
}
