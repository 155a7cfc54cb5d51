/* A plan's reductions, block by block, and its arithmetic on their results. */
import { Formula, FormulaOp, Reduction, REDUCTION_BLOCK, RowBatch } from './abi.generated'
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

export function evaluate(formula: Formula): void {
  const code = formula.code
  const stack = formula.stack
  let top = -1
  for (let at = 0; code[at] != FormulaOp.end; at++) {
    const op = code[at]
    if (op == FormulaOp.load) {
      top++
      at++
      stack[top] = load<f64>(code[at] as usize)
    } else if (op == FormulaOp.negate) stack[top] = -stack[top]
    else if (op == FormulaOp.sqrt) stack[top] = sqrt(stack[top])
    else if (op == FormulaOp.abs) stack[top] = abs(stack[top])
    else {
      top--
      stack[top] = combined(op, stack[top], stack[top + 1])
    }
  }
  formula.result[0] = stack[0]
}

// @inline
function combined(op: i32, left: f64, right: f64): f64 {
  if (op == FormulaOp.add) return left + right
  if (op == FormulaOp.subtract) return left - right
  if (op == FormulaOp.multiply) return left * right
  return left == 0 && right == 0 ? 0 : left / right
}
