import { Packing, RowBatch } from './abi.generated'
import { lowerCount, upperCount } from './entries'
import { put, takeMisfit } from './rounding'
import { Run } from './run'

/** Writes the values of a batch that has been encoded. */
export function fill(matrix: Packing, batch: RowBatch): void {
  if (matrix.rounds) fillRuns<f32>(matrix, batch)
  batch.isSingle = (matrix.rounds && !takeMisfit()) as i32
  if (!batch.isSingle) fillRuns<f64>(matrix, batch)
}

function fillRuns<Value>(matrix: Packing, batch: RowBatch): void {
  let rows = batch.rows
  let to = batch.values
  for (let run = changetype<Run>(batch.code), left = batch.count; left > 0; run = run.next) {
    const first = changetype<usize>(rows)
    if (changetype<usize>(matrix.source) || (matrix.rounds && sizeof<Value>() == 8))
      to = fillRun<Value>(false, matrix, run, first, to)
    else to = fillRun<Value>(true, matrix, run, first, to)
    left -= run.rows
    rows = rows.from(run.rows)
  }
}

/** A plain run has no `source`, and is rounded only if it is single. */
// @inline
function fillRun<Value>(isPlain: bool, matrix: Packing, run: Run, rows: usize, start: usize): usize {
  const size = sizeof<Value>()
  const rounds = size == 4 || (!isPlain && matrix.rounds != 0)
  const values = matrix.values
  const source = matrix.source
  const rowPtr = matrix.rowPtr
  const split = matrix.split
  const colIdx = matrix.colIdx
  const parts = matrix.parts
  const pivots = matrix.pivots
  // The two rows of a pair take turns.
  const isPaired = run.isShared as i32
  const step = size << (isPaired as usize)
  let next = start
  let left = run.rows
  do {
    const row = load<i32>(rows)
    let to = next
    for (
      let entry = rowPtr[row + 1] - 1, stop = entry - upperCount(parts, rowPtr, split, colIdx, row);
      entry > stop;
      entry--, to += step
    ) {
      put<Value>(to, values[isPlain ? entry : source.map(entry)], rounds)
    }
    for (
      let entry = rowPtr[row], stop = entry + lowerCount(parts, rowPtr, split, row);
      entry < stop;
      entry++, to += step
    ) {
      put<Value>(to, values[isPlain ? entry : source.map(entry)], rounds)
    }
    if (pivots) {
      const pivot = values[isPlain ? split[row] : source.map(split[row])]
      if (abs(pivot) < f64.MIN_NORMAL_VALUE) matrix.suspect = 1
      put<Value>(to, 1 / pivot, rounds)
      to += step
    }
    next = isPaired & ~left ? next + size : to - (step - size)
    rows += 4
  } while (--left)
  return next
}
