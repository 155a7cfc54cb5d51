/* Products in the layouts of matrix/formats. A batch's `code` is the address of its matrix's record. */
import { Formatted, RowBatch, Sweep } from './abi.generated'
import { Reals } from './arrays'
import { search } from './factor'

export const enum Format {
  /** Also ELL and COO, which each lack one of its parts. */
  Hyb,
  Hec,
  Sell,
  Jad,
  Dia,
}

/** Moves the values of some rows to their slots. */
export function fillFormat(matrix: Formatted, batch: RowBatch): void {
  const slot = matrix.slot
  const values = matrix.values
  const given = matrix.given
  for (let k = 0; k < batch.count; k++) {
    const row = batch.rows[k]
    for (let entry = matrix.rowPtr[row], end = matrix.rowPtr[row + 1]; entry < end; entry++) {
      values[slot[entry]] = given[entry]
    }
  }
}

// @inline
function multiplyIn(format: Format, args: Sweep, batch: RowBatch): void {
  const matrix = changetype<Formatted>(batch.code)
  const x = changetype<Reals>(args.x)
  const y = changetype<Reals>(args.y)
  const values = matrix.values
  const colIdx = matrix.colIdx
  const ptr = matrix.ptr
  const rowIdx = matrix.rowIdx
  const offsets = matrix.offsets
  const colPosition = matrix.colPosition
  const rows = matrix.rows
  const width = matrix.width
  const shift = matrix.sliceShift
  const base = width * rows
  const remainder = matrix.size - base
  let cursor = 0
  let total: f64 = 0
  for (let k = 0, count = batch.count; k < count; k++) {
    const row = batch.rows[k]
    let sum: f64 = 0
    if (format == Format.Dia) {
      for (let d = 0, at = row; d < width; d++, at += rows) {
        // Padding may point outside x, or at an element that this row has not waited for.
        if (values[at] != 0) sum += values[at] * x[colPosition.map(row + offsets[d])]
      }
    } else if (format == Format.Jad) {
      const rank = rowIdx[row]
      for (let d = 0; d < width; d++) {
        const at = ptr[d] + rank
        if (at >= ptr[d + 1]) break
        sum += values[at] * x[colIdx[at]]
      }
    } else {
      const isSliced = format == Format.Sell
      const step = isSliced ? 1 << shift : rows
      const end = isSliced ? ptr[(row >> shift) + 1] : base
      let at = isSliced ? ptr[row >> shift] + (row & (step - 1)) : row
      for (; at < end && colIdx[at] >= 0; at += step) sum += values[at] * x[colIdx[at]]
    }
    if (format == Format.Hec) {
      for (let at = ptr[row], end = ptr[row + 1]; at < end; at++) sum += values[at] * x[colIdx[at]]
    } else if (format == Format.Hyb) {
      const hasJumped =
        (cursor < remainder && rowIdx[cursor] < row) || (cursor > 0 && rowIdx[cursor - 1] >= row)
      if (hasJumped) cursor = search(rowIdx, -1, remainder, row)
      for (; cursor < remainder && rowIdx[cursor] == row; cursor++) {
        sum += values[base + cursor] * x[colIdx[base + cursor]]
      }
    }
    y[matrix.rowPosition.map(row)] = sum
    total += sum
  }
  if (!isFinite(total)) args.suspect = 1
}

/** The constant argument gives each format a loop of its own. */
export function multiplyFormat(format: Format, args: Sweep, batch: RowBatch): void {
  if (format == Format.Hyb) multiplyIn(Format.Hyb, args, batch)
  else if (format == Format.Hec) multiplyIn(Format.Hec, args, batch)
  else if (format == Format.Sell) multiplyIn(Format.Sell, args, batch)
  else if (format == Format.Jad) multiplyIn(Format.Jad, args, batch)
  else multiplyIn(Format.Dia, args, batch)
}
