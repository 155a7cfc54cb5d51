/*
 * Writes the indices of a batch's rows as runs. A row lists its entries toward the diagonal, so that the one
 * whose operand is computed last also comes last.
 */
import {
  INODES,
  MAX_INODE_ROWS,
  MAX_RUN_ROWS,
  MAX_UNIFORM_LENGTH,
  NARROW,
  Packing,
  Pairing,
  RowBatch,
  WIDE,
} from './abi.generated'
import { Ints } from './arrays'
import { lengthOf, lowerCount, upperCount } from './entries'
import { paddingOf, Run, shapeOf } from './run'
import { inodeSize } from './inodes'
import { encodeShared, sharedRows } from './stencil'
import { listLines } from './warm'

/** Rows of one length leave a ragged run for a uniform one from this many: work against branches. */
const MIN_UNIFORM_ROWS = 4

/** A wide run keeps this many rows, so that scattered far columns do not break the batch into scraps. */
const MIN_WIDE_ROWS = 4

/** A run of inodes ends after this many rows without a sibling, which a ragged run takes sooner. */
const MAX_ALONE = 8

/** A shared run must have this many entries and rows together, to repay the change of run. */
const MIN_SHARED_WORK = 48

export function encode(matrix: Packing, batch: RowBatch): void {
  const rows = batch.rows
  const count = batch.count
  let code = changetype<usize>(matrix.lineTable) ? listLines(matrix, batch, matrix.cursor) : matrix.cursor
  let written = 0
  batch.code = code
  for (let first = 0; matrix.pairing != Pairing.never && first < count;) {
    const shared = sharedRows(matrix, rows.from(first), count - first)
    if (
      shared > 2 &&
      shared * (lengthOf(matrix, rows[first]) + 1) >= MIN_SHARED_WORK &&
      lengthOf(matrix, rows[first]) > 0
    ) {
      code = encodeShared(
        matrix,
        rows.from(first),
        shared,
        encodeByLength(matrix, batch, written, first, code),
      )
      written = first + shared
    }
    first += max(1, shared)
  }
  batch.codeEnd = encodeByLength(matrix, batch, written, count, code)
  matrix.cursor = batch.codeEnd
}

/** Writes rows first..count as uniform runs where they allow it, and else as ragged ones. Returns the end. */
function encodeByLength(matrix: Packing, batch: RowBatch, first: i32, count: i32, code: usize): usize {
  const rows = batch.rows
  for (let start = first, stop = first; start < count; start = stop) {
    const length = lengthOf(matrix, rows[stop++])
    while (stop < count && lengthOf(matrix, rows[stop]) == length) stop++
    if (stop - start < MIN_UNIFORM_ROWS || length > MAX_UNIFORM_LENGTH) continue
    code = encodeRows(matrix, batch, start, stop, length, encodeRagged(matrix, batch, first, start, code))
    first = stop
  }
  return encodeRagged(matrix, batch, first, count, code)
}

/** Writes rows first..stop as runs of inodes where there are some, and else as ragged ones. Returns the end. */
function encodeRagged(matrix: Packing, batch: RowBatch, first: i32, stop: i32, start: usize): usize {
  let code = start
  let run = changetype<Run>(0)
  for (let next = first, alone = MAX_ALONE; next < stop;) {
    const k = next
    const rows = batch.rows.from(k)
    const size = inodeSize(matrix, rows, stop - k)
    next += size
    alone = size > 1 ? 0 : alone + 1
    if (alone > MAX_ALONE) continue
    const joins = changetype<usize>(run) != 0 && k == first && run.rows <= MAX_RUN_ROWS - MAX_INODE_ROWS
    let end = joins ? encodeInode(matrix, rows, size, run.base, code) : 0
    if (end == 0 && size > 1) {
      code = encodeRows(matrix, batch, first, k, NARROW, code)
      first = k
      const base = matrix.rowPosition.map(rows[0])
      end = encodeInode(matrix, rows, size, base, changetype<Run>(code).body)
      run = changetype<Run>(end ? code : 0)
      if (end) run.set(base, 0, INODES, 0)
    }
    if (end == 0) continue
    run.set(run.base, run.rows + size, INODES, end)
    code = end
    first = next
  }
  return encodeRows(matrix, batch, first, stop, NARROW, code)
}

/** Returns the end of its code, or 0 if an offset does not fit. */
function encodeInode(matrix: Packing, rows: Ints, size: i32, base: i32, start: usize): usize {
  const at = matrix.rowPosition.map(rows[0])
  const code = encodeRow<i16>(matrix, rows[0], at, base, NARROW, start + 2)
  if (code == 0) return 0
  let misfit = put<i16>(start, size)
  for (let k = 0; k < size; k++) misfit |= put<i16>(code + 2 * k, matrix.rowPosition.map(rows[k]) - at)
  return misfit ? 0 : code + 2 * size
}

/** Writes rows first..stop as runs of a form, with wide ones for the rows that it cannot hold. Returns the end. */
function encodeRows(matrix: Packing, batch: RowBatch, first: i32, stop: i32, form: i32, start: usize): usize {
  let code = start
  let run = changetype<Run>(0)
  for (let k = first; k < stop; k++) {
    const row = batch.rows[k]
    const at = matrix.rowPosition.map(row)
    const joins = k > first && run.rows < MAX_RUN_ROWS
    let end: usize = 0
    if (joins && run.form == form) end = encodeRow<i16>(matrix, row, at, run.base, form, code)
    else if (joins && run.form == WIDE && run.rows < MIN_WIDE_ROWS)
      end = encodeRow<i32>(matrix, row, at, run.base, WIDE, code)
    if (end == 0) {
      run = changetype<Run>(code)
      end = encodeRow<i16>(matrix, row, at, at, form, run.body)
      run.set(at, 0, end ? form : WIDE, 0)
      if (end == 0) end = encodeRow<i32>(matrix, row, at, at, WIDE, run.body)
    }
    run.set(run.base, run.rows + 1, run.form, end)
    code = end
  }
  return code
}

/** Writes the row that stands at element `at`. Returns the end of its code, or 0 if an offset does not fit. */
// @inline
function encodeRow<Offset>(matrix: Packing, row: i32, at: i32, base: i32, form: i32, start: usize): usize {
  const size = sizeof<Offset>()
  const position = matrix.colPosition
  const colIdx = matrix.colIdx
  const upper = upperCount(matrix.parts, matrix.rowPtr, matrix.split, colIdx, row)
  const lower = lowerCount(matrix.parts, matrix.rowPtr, matrix.split, row)
  let misfit = put<Offset>(start, at - base)
  let code = start + size
  if (form >= NARROW) {
    const shape = shapeOf(upper + lower)
    misfit |= put<Offset>(code, shape)
    code += size
    // Padding is read and then masked, so it leads to an element that exists.
    for (let k = paddingOf(shape); k > 0; k--, code += size)
      misfit |= put<Offset>(code, min(0, matrix.cols - 1 - at))
  }
  for (let entry = matrix.rowPtr[row + 1] - 1, stop = entry - upper; entry > stop; entry--, code += size) {
    misfit |= put<Offset>(code, position.map(colIdx[entry]) - at)
  }
  for (let entry = matrix.rowPtr[row], stop = entry + lower; entry < stop; entry++, code += size) {
    misfit |= put<Offset>(code, position.map(colIdx[entry]) - at)
  }
  return misfit ? 0 : code
}

/** Stores a value, and returns the bits that were lost. */
// @inline
function put<Offset>(address: usize, value: i32): i32 {
  store<Offset>(address, value)
  return value ^ (value as Offset as i32)
}
