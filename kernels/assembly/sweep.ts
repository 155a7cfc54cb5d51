/*
 * The kernels that gather along packed rows: substitution, the product and relaxation. They are one
 * loop, which the compiler specialises by kind, offset width, precision and row length.
 */
import {
  BLOCK,
  COLD_VALUES,
  COLD_VECTORS,
  INODES,
  MASKS,
  NARROW,
  RowBatch,
  SHARED,
  Sweep,
} from './abi.generated'
import { pairAt, Reals, sumOfLanes, valueAt } from './arrays'
import { sweepInPlace } from './in-place'
import { addsToResult, ANY_LENGTH, divides, isProduct, Kind, pivotsOf, rightHandSide } from './kind'
import { blocksOf, operand, operands, paddingOf, Run } from './run'
import { inodesEnd, sweepInodes } from './sweep-inodes'
import { solveMany } from './sweep-many'
import { sweepShared } from './sweep-shared'
import { fetch, warm } from './warm'

export function solve(args: Sweep, batch: RowBatch): void {
  if (args.width > 1) solveMany(args, batch, true)
  else if (batch.isSingle) solveSingle(args, batch)
  else sweep<f64>(Kind.Solve, args, batch)
}

export function solveUnit(args: Sweep, batch: RowBatch): void {
  if (args.width > 1) solveMany(args, batch, false)
  else if (batch.isSingle) solveUnitSingle(args, batch)
  else sweep<f64>(Kind.SolveUnit, args, batch)
}

function solveSingle(args: Sweep, batch: RowBatch): void {
  sweep<f32>(Kind.Solve, args, batch)
}

function solveUnitSingle(args: Sweep, batch: RowBatch): void {
  sweep<f32>(Kind.SolveUnit, args, batch)
}

export function multiply(args: Sweep, batch: RowBatch): void {
  sweep<f64>(Kind.Multiply, args, batch)
}

export function solveKeeping(args: Sweep, batch: RowBatch): void {
  sweep<f64>(Kind.SolveKeeping, args, batch)
}

export function multiplyAdd(args: Sweep, batch: RowBatch): void {
  sweep<f64>(Kind.MultiplyAdd, args, batch)
}

export function accumulate(args: Sweep, batch: RowBatch): void {
  sweep<f64>(Kind.Accumulate, args, batch)
}

export function relax(args: Sweep, batch: RowBatch): void {
  sweep<f64>(Kind.Relax, args, batch)
}

// @inline
function sweep<Value>(kind: Kind, args: Sweep, batch: RowBatch): void {
  if (sizeof<Value>() == 8 && !addsToResult(kind) && kind != Kind.SolveKeeping && batch.inPlace)
    return sweepInPlace(kind, args, batch)
  const cold = args.isWarm ? 0 : batch.cold
  if (cold & COLD_VALUES) {
    fetch(batch.code, batch.codeEnd - batch.code)
    fetch(batch.values, batch.entries * sizeof<Value>())
  }
  if (!isProduct(kind) && cold & COLD_VECTORS)
    warm(batch, changetype<Reals>(args.b), changetype<Reals>(args.x))
  if (kind == Kind.SolveKeeping && cold & COLD_VECTORS)
    warm(batch, changetype<Reals>(args.b), changetype<Reals>(args.y))
  let values = batch.values
  let total: f64 = 0
  for (let run = changetype<Run>(batch.code), left = batch.count; left > 0; run = run.next) {
    left -= run.rows
    if (run.isShared) {
      total += sweepShared<Value>(kind, args, run, values)
      values +=
        (run.rows as usize) * (((run.form - SHARED) as usize) + pivotsOf(kind, args)) * sizeof<Value>()
    } else if (kind != Kind.Relax && run.form == INODES) {
      total += sweepInodes<Value>(kind, args, run, values)
      values = inodesEnd
    } else {
      total += sweepAnyRun<Value>(kind, args, run, values)
      values = valuesEnd
    }
  }
  if (!isFinite(total)) args.suspect = 1
}

/** Where the values of the last run ended. Globals belong to an instance, and so to one thread. */
let valuesEnd: usize = 0

// @inline
// prettier-ignore
function sweepAnyRun<Value>(kind: Kind, args: Sweep, run: Run, values: usize): f64 {
  if (run.form == NARROW) return sweepRun<i16, Value>(kind, ANY_LENGTH, args, run, values)
  switch (run.form) {
    case 0: return sweepRun<i16, Value>(kind, 0, args, run, values)
    case 1: return sweepRun<i16, Value>(kind, 1, args, run, values)
    case 2: return sweepRun<i16, Value>(kind, 2, args, run, values)
    case 3: return sweepRun<i16, Value>(kind, 3, args, run, values)
    case 4: return sweepRun<i16, Value>(kind, 4, args, run, values)
    case 5: return sweepRun<i16, Value>(kind, 5, args, run, values)
    case 6: return sweepRun<i16, Value>(kind, 6, args, run, values)
    case 7: return sweepRun<i16, Value>(kind, 7, args, run, values)
    case 8: return sweepRun<i16, Value>(kind, 8, args, run, values)
    case 9: return sweepRun<i16, Value>(kind, 9, args, run, values)
    case 10: return sweepRun<i16, Value>(kind, 10, args, run, values)
    case 11: return sweepRun<i16, Value>(kind, 11, args, run, values)
    case 12: return sweepRun<i16, Value>(kind, 12, args, run, values)
    default: return sweepRun<i32, Value>(kind, ANY_LENGTH, args, run, values)
  }
}

/**
 * Computes the rows of a run, and returns the sum of the results, which is finite only if they all are.
 * The loops test at their end: V8 lifts invariants only out of a body that is sure to run.
 */
// @inline
function sweepRun<Offset, Value>(kind: Kind, length: i32, args: Sweep, run: Run, start: usize): f64 {
  const size = sizeof<Offset>()
  const valueSize = sizeof<Value>()
  const base = args.x + ((run.base as usize) << 3)
  const toOwn = (isProduct(kind) ? args.y : args.b) - args.x
  const toKept = args.y - args.x
  const pivotBytes = pivotsOf(kind, args) * valueSize
  const omega = kind == Kind.Relax ? args.omega[0] : 1
  let code = run.body
  let values = start
  let left = run.rows
  let total: f64 = 0
  do {
    const x = operand<Offset>(base, code, 0)
    let y: f64
    if (length == ANY_LENGTH) {
      const shape = load<Offset>(code + size) as i32
      const padding = (paddingOf(shape) as usize) << 3
      values -= (paddingOf(shape) as usize) * valueSize
      let low = v128.and(
        products<Offset, Value>(x, code + 2 * size, values, 0),
        v128.load(32 - padding, MASKS),
      )
      let high = v128.and(
        products<Offset, Value>(x, code + 2 * size, values, 2),
        v128.load(32 - padding, MASKS + 16),
      )
      code += (2 + BLOCK) * size
      values += valueSize * BLOCK
      let blocks = blocksOf(shape)
      if (blocks > 0) {
        do {
          low = f64x2.add(low, products<Offset, Value>(x, code, values, 0))
          high = f64x2.add(high, products<Offset, Value>(x, code, values, 2))
          code += size * BLOCK
          values += valueSize * BLOCK
        } while (--blocks)
      }
      y = sumOfLanes(f64x2.add(low, high))
    } else {
      y = length == 0 ? 0 : shortSum<Value>(kind, length, x, code + size, values)
      code += ((length + 1) as usize) * size
      values += (length as usize) * valueSize
    }
    if (kind == Kind.SolveKeeping) store<f64>(x + toKept, y)
    if (addsToResult(kind)) y += load<f64>(x + toOwn)
    else if (kind != Kind.Multiply) y = rightHandSide(x + toOwn) - y
    if (divides(kind)) y *= valueAt<Value>(values, 0)
    values += pivotBytes
    if (kind == Kind.Relax) y = (1 - omega) * load<f64>(x) + omega * y
    store<f64>(isProduct(kind) ? x + toOwn : x, y)
    total += y
  } while (--left)
  valuesEnd = values
  return total
}

/** The sum of a row of a uniform run, in the very order of a ragged one: its bits do not depend on its run. */
// @inline
function shortSum<Value>(kind: Kind, length: i32, x: usize, columns: usize, values: usize): f64 {
  if (length < 5) {
    const last = term<Value>(x, columns, values, length - 1)
    if (length == 1) return padded(kind, last)
    const even = term<Value>(x, columns, values, length - 2)
    if (length == 2) return padded(kind, even + last)
    const odd = term<Value>(x, columns, values, length - 3) + last
    return length == 3 ? padded(kind, even + odd) : term<Value>(x, columns, values, 0) + even + odd
  }
  // The first block has this many entries, and its padding is left out.
  const head = length - ((length - 1) & ~(BLOCK - 1))
  let low = products<i16, Value>(x, columns, values, head)
  let high = products<i16, Value>(x, columns, values, head + 2)
  if (head == 1) high = f64x2.add(lastLane(term<Value>(x, columns, values, 0)), high)
  else high = f64x2.add(products<i16, Value>(x, columns, values, head - 2), high)
  if (head == 3) low = f64x2.add(lastLane(term<Value>(x, columns, values, 0)), low)
  if (head == 4) low = f64x2.add(products<i16, Value>(x, columns, values, 0), low)
  if (length > 2 * BLOCK) {
    low = f64x2.add(low, products<i16, Value>(x, columns, values, head + BLOCK))
    high = f64x2.add(high, products<i16, Value>(x, columns, values, head + BLOCK + 2))
  }
  const sum = sumOfLanes(f64x2.add(low, high))
  return head == 2 ? padded(kind, sum) : sum
}

/** Zeros for the padding change nothing but the sign of a zero, which only a product keeps. */
// @inline
function padded(kind: Kind, sum: f64): f64 {
  return isProduct(kind) ? sum + 0 : sum
}

// @inline
function lastLane(value: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(0), 1, value)
}

// @inline
function term<Value>(x: usize, columns: usize, values: usize, j: usize): f64 {
  return valueAt<Value>(values, j) * load<f64>(operand<i16>(x, columns, j))
}

/** Terms `j` and `j + 1` of a row. */
// @inline
function products<Offset, Value>(x: usize, columns: usize, values: usize, j: usize): v128 {
  return f64x2.mul(pairAt<Value>(values, j), operands<Offset>(x, columns, j))
}
