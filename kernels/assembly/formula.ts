/*
 * A formula, element by element. An accumulator machine takes `FORMULA_LANES` elements at a time through all of its
 * instructions, so each vector is read once, and the values in between stay in registers.
 */
import { Formula, FORMULA_LANES, FormulaOp, OperandKind, RowBatch } from './abi.generated'
import { Ints, Reals } from './arrays'

export function evaluate(formula: Formula, batch: RowBatch): void {
  const code = formula.code
  const result = formula.result
  const temporaries = formula.temporaries.from(batch.slot * formula.temporariesStride)
  for (let range = 0; range < batch.count; range++) {
    let i = batch.rows[2 * range]
    const end = i + batch.rows[2 * range + 1]
    for (; i <= end - FORMULA_LANES; i += FORMULA_LANES) evaluateAt(true, code, i, result, temporaries)
    for (; i < end; i++) evaluateAt(false, code, i, result, temporaries)
  }
}

/** The elements from i on if `isWide`, and otherwise element i alone. The accumulator is `a`, and the operand `b`. */
// prettier-ignore
// @inline
function evaluateAt(isWide: bool, code: Ints, i: i32, result: Reals, temporaries: Reals): void {
  let a0 = f64x2.splat(0), a1 = a0, a2 = a0, a3 = a0
  for (let instruction = code; instruction[0] != FormulaOp.end; instruction = instruction.from(3)) {
    const kind = instruction[1]
    const place = instruction[2]
    let b0 = a0, b1 = a0, b2 = a0, b3 = a0
    if (kind == OperandKind.scalar) {
      b0 = v128.load64_splat(place as usize); b1 = b0; b2 = b0; b3 = b0
    } else if (kind != OperandKind.none) {
      const at = kind == OperandKind.vector ? changetype<Reals>(place as usize).address(i) : temporaries.address(place * FORMULA_LANES)
      if (isWide) { b0 = v128.load(at); b1 = v128.load(at, 16); b2 = v128.load(at, 32); b3 = v128.load(at, 48) }
      else b0 = v128.load64_splat(at)
    }
    switch (instruction[0]) {
      case FormulaOp.load: a0 = b0; a1 = b1; a2 = b2; a3 = b3; break
      case FormulaOp.store: storeLanes(temporaries.address(place * FORMULA_LANES), a0, a1, a2, a3); break
      case FormulaOp.add: a0 = f64x2.add(a0, b0); a1 = f64x2.add(a1, b1); a2 = f64x2.add(a2, b2); a3 = f64x2.add(a3, b3); break
      case FormulaOp.subtract: a0 = f64x2.sub(a0, b0); a1 = f64x2.sub(a1, b1); a2 = f64x2.sub(a2, b2); a3 = f64x2.sub(a3, b3); break
      case FormulaOp.subtractFrom: a0 = f64x2.sub(b0, a0); a1 = f64x2.sub(b1, a1); a2 = f64x2.sub(b2, a2); a3 = f64x2.sub(b3, a3); break
      case FormulaOp.multiply: a0 = f64x2.mul(a0, b0); a1 = f64x2.mul(a1, b1); a2 = f64x2.mul(a2, b2); a3 = f64x2.mul(a3, b3); break
      case FormulaOp.divide: a0 = quotient(a0, b0); a1 = quotient(a1, b1); a2 = quotient(a2, b2); a3 = quotient(a3, b3); break
      case FormulaOp.divideInto: a0 = quotient(b0, a0); a1 = quotient(b1, a1); a2 = quotient(b2, a2); a3 = quotient(b3, a3); break
      case FormulaOp.min: a0 = f64x2.min(a0, b0); a1 = f64x2.min(a1, b1); a2 = f64x2.min(a2, b2); a3 = f64x2.min(a3, b3); break
      case FormulaOp.max: a0 = f64x2.max(a0, b0); a1 = f64x2.max(a1, b1); a2 = f64x2.max(a2, b2); a3 = f64x2.max(a3, b3); break
      case FormulaOp.negate: a0 = f64x2.neg(a0); a1 = f64x2.neg(a1); a2 = f64x2.neg(a2); a3 = f64x2.neg(a3); break
      case FormulaOp.sqrt: a0 = f64x2.sqrt(a0); a1 = f64x2.sqrt(a1); a2 = f64x2.sqrt(a2); a3 = f64x2.sqrt(a3); break
      case FormulaOp.abs: a0 = f64x2.abs(a0); a1 = f64x2.abs(a1); a2 = f64x2.abs(a2); a3 = f64x2.abs(a3); break
    }
  }
  if (isWide) storeLanes(result.address(i), a0, a1, a2, a3)
  else result[i] = f64x2.extract_lane(a0, 0)
}

// @inline
function storeLanes(at: usize, first: v128, second: v128, third: v128, fourth: v128): void {
  v128.store(at, first)
  v128.store(at, second, 16)
  v128.store(at, third, 32)
  v128.store(at, fourth, 48)
}

/** a / b, but 0 where both are zero, as the union of their bits then is. */
// @inline
function quotient(a: v128, b: v128): v128 {
  return v128.and(f64x2.div(a, b), f64x2.ne(v128.or(a, b), f64x2.splat(0)))
}
