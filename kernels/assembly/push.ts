/* The kernels that scatter along columns (Liu et al. 2016). They read the rows of the transpose, and `slot` is their thread. */
import { LOWER, Packing, Push, RowBatch, WIDE } from './abi.generated'
import { upperCount } from './entries'
import { Kind } from './kind'
import { Run } from './run'

export function pushSolve(args: Push, batch: RowBatch): void {
  push(Kind.Solve, args, batch)
}

export function pushSolveUnit(args: Push, batch: RowBatch): void {
  push(Kind.SolveUnit, args, batch)
}

export function pushMultiply(args: Push, batch: RowBatch): void {
  push(Kind.Multiply, args, batch)
}

// @inline
function push(kind: Kind, args: Push, batch: RowBatch): void {
  if (batch.inPlace) return pushInPlace(kind, args, changetype<Packing>(batch.inPlace), batch)
  let values = batch.values
  for (let run = changetype<Run>(batch.code), left = batch.count; left > 0; run = run.next) {
    left -= run.rows
    values =
      run.form == WIDE
        ? pushRun<i32>(kind, args, run, values, batch.slot)
        : pushRun<i16>(kind, args, run, values, batch.slot)
  }
}

/** Returns the end of the run's values. */
// @inline
function pushRun<Offset>(kind: Kind, args: Push, run: Run, values: usize, thread: i32): usize {
  const home = args.home
  const local = args.local
  for (let code = run.body, k = run.rows; k > 0; k--) {
    const column = run.base + (load<Offset>(code) as i32)
    const end = values + ((Run.lengthAt<Offset>(run.form, code) as usize) << 3)
    const x =
      kind == Kind.Multiply ? args.x[column] : settle(args, column, kind == Kind.Solve ? load<f64>(end) : 1)
    if (!isFinite(x)) args.suspect = 1
    for (code = Run.columnsAt<Offset>(run.form, code); values < end; values += 8, code += sizeof<Offset>()) {
      const row = column + (load<Offset>(code) as i32)
      if (home[row] == thread) local[row] += load<f64>(values) * x
      else addAtomically(args.shared.address(row), load<f64>(values) * x)
    }
    if (kind == Kind.Solve) values += 8
  }
  return values
}

/** For values that the plan writes, which are read where they are. */
// @inline
function pushInPlace(kind: Kind, args: Push, matrix: Packing, batch: RowBatch): void {
  const rowPtr = matrix.rowPtr
  const colIdx = matrix.colIdx
  const split = matrix.split
  const source = matrix.source
  const values = matrix.values
  const parts = matrix.parts
  const home = args.home
  const local = args.local
  const thread = batch.slot
  for (let k = 0; k < batch.count; k++) {
    const column = batch.rows[k]
    const inverse = kind == Kind.Solve ? 1 / values[source.map(split[column])] : 1
    const x = kind == Kind.Multiply ? args.x[column] : settle(args, column, inverse)
    if (!isFinite(x)) args.suspect = 1
    const end = parts & LOWER ? split[column] : rowPtr[column + 1]
    const first = parts & LOWER ? rowPtr[column] : end - upperCount(parts, rowPtr, split, colIdx, column)
    for (let entry = first; entry < end; entry++) {
      const row = colIdx[entry]
      const term = values[source.map(entry)] * x
      if (home[row] == thread) local[row] += term
      else addAtomically(args.shared.address(row), term)
    }
  }
}

/** Solves for one unknown, and leaves its sums at zero for the next run. */
// @inline
function settle(args: Push, row: i32, inverse: f64): f64 {
  const x = (args.b[row] - (args.local[row] + args.shared[row])) * inverse
  args.x[row] = x
  args.local[row] = 0
  args.shared[row] = 0
  return x
}

// @inline
export function addAtomically(address: usize, term: f64): void {
  let seen = atomic.load<u64>(address)
  for (;;) {
    const found = atomic.cmpxchg<u64>(address, seen, reinterpret<u64>(reinterpret<f64>(seen) + term))
    if (found == seen) return
    seen = found
  }
}
