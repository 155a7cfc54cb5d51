/*
 * The kernels of sweep.ts for a matrix whose values the plan itself writes, such as a factor. They read its rows
 * where they were written, in compressed rows, so nothing is packed between one loop and the next.
 */
import { LOWER, Packing, RowBatch, Sweep, UPPER } from './abi.generated'
import { Reals } from './arrays'
import { upperCount } from './entries'
import { Kind, rightHandSide } from './kind'

// @inline
export function sweepInPlace(kind: Kind, args: Sweep, batch: RowBatch): void {
  const matrix = changetype<Packing>(batch.inPlace)
  if (changetype<usize>(matrix.source)) sweepRows(kind, true, args, matrix, batch)
  else sweepRows(kind, false, args, matrix, batch)
}

/** Each term goes to the sum that has waited longest, which is the order of sweep.ts. */
// @inline
function sweepRows(kind: Kind, isMapped: bool, args: Sweep, matrix: Packing, batch: RowBatch): void {
  const rowPtr = matrix.rowPtr
  const colIdx = matrix.colIdx
  const split = matrix.split
  const source = matrix.source
  const values = matrix.values
  const parts = matrix.parts
  const x = changetype<Reals>(args.x)
  const own = changetype<Reals>(kind == Kind.Multiply ? args.y : args.b)
  const omega = kind == Kind.Relax ? args.omega[0] : 1
  const rows = batch.rows
  let total: f64 = 0
  for (let k = 0, count = batch.count; k < count; k++) {
    const row = rows[k]
    const middle = split[row]
    let s0: f64 = 0
    let s1: f64 = 0
    let s2: f64 = 0
    let s3: f64 = 0
    if (parts & UPPER) {
      let entry = rowPtr[row + 1] - 1
      for (const stop = entry - upperCount(parts, rowPtr, split, colIdx, row); entry > stop; entry--) {
        const sum = s0 + values[isMapped ? source[entry] : entry] * x[colIdx[entry]]
        s0 = s1
        s1 = s2
        s2 = s3
        s3 = sum
      }
    }
    for (let entry = parts & LOWER ? rowPtr[row] : middle; entry < middle; entry++) {
      const sum = s0 + values[isMapped ? source[entry] : entry] * x[colIdx[entry]]
      s0 = s1
      s1 = s2
      s2 = s3
      s3 = sum
    }
    let y = s0 + s2 + (s1 + s3)
    if (kind != Kind.Multiply) y = rightHandSide(own.address(row)) - y
    if (kind == Kind.Solve || kind == Kind.Relax) y *= 1 / values[isMapped ? source[middle] : middle]
    if (kind == Kind.Relax) y = (1 - omega) * x[row] + omega * y
    if (kind == Kind.Multiply) own[row] = y
    else x[row] = y
    total += y
  }
  if (!isFinite(total)) args.suspect = 1
}
