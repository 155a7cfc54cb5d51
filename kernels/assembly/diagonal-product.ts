/*
 * The product with a stencil that is held by diagonals. Where the values are symmetric, a row takes its upper
 * entries from the lower ones of later rows, which halves what is read from memory.
 */
import { Diagonals, RowBatch, Sweep } from './abi.generated'
import { Reals, sumOfLanes } from './arrays'

/** What is known of a batch's upper entries. */
const enum Upper {
  Unknown,
  Mirrored,
  Own,
}

/** Rows that are summed together: a cache line of each diagonal. */
const CHUNK = 8

/** Element i of this is entry (i, i - offsets[k]). */
// @inline
function lowerOf(matrix: Diagonals, k: i32): Reals {
  return matrix.values.from((1 + k) * matrix.stride)
}

/** Element i of this is entry (i, i + offsets[k]). */
// @inline
function upperOf(matrix: Diagonals, k: i32): Reals {
  return lowerOf(matrix, matrix.width + k)
}

export function fillDiagonals(matrix: Diagonals, batch: RowBatch): void {
  const rowPtr = matrix.rowPtr
  const colIdx = matrix.colIdx
  const offsets = matrix.offsets
  const given = matrix.given
  const width = matrix.width
  const stride = matrix.stride
  for (let range = 0; range < batch.count; range++) {
    for (let row = batch.rows[2 * range], end = row + batch.rows[2 * range + 1]; row < end; row++) {
      const slots = matrix.values.from(row)
      const stop = rowPtr[row + 1]
      let entry = rowPtr[row]
      for (let k = width; k > 0 && entry < stop; k--)
        if (colIdx[entry] == row - offsets[k - 1]) slots[k * stride] = given[entry++]
      if (entry < stop && colIdx[entry] == row) slots[0] = given[entry++]
      for (let k = 1; entry < stop; k++)
        if (colIdx[entry] == row + offsets[k - 1]) slots[(width + k) * stride] = given[entry++]
    }
  }
  matrix.upper[batch.slot] = Upper.Unknown
}

export function multiplyDiagonals(args: Sweep, batch: RowBatch): void {
  const matrix = changetype<Diagonals>(batch.code)
  const x = changetype<Reals>(args.x)
  const y = changetype<Reals>(args.y)
  if (!args.isFilling && matrix.upper[batch.slot] == Upper.Unknown)
    matrix.upper[batch.slot] = isMirrored(matrix, batch) ? Upper.Mirrored : Upper.Own
  const mirrors = !args.isFilling && matrix.upper[batch.slot] == Upper.Mirrored
  for (let range = 0; range < batch.count; range++) {
    const first = batch.rows[2 * range]
    const end = first + batch.rows[2 * range + 1]
    const from = max(first, matrix.firstInner)
    const to = min(end, matrix.endInner)
    const isDone = to - from >= CHUNK && multiplyChunks(matrix, x, y, from, to, mirrors)
    const before = multiplyRows(matrix, x, y, first, isDone ? from : end)
    const after = isDone ? multiplyRows(matrix, x, y, to, end) : 0
    if (!isFinite(before + after)) args.suspect = 1
  }
}

function isMirrored(matrix: Diagonals, batch: RowBatch): bool {
  for (let range = 0; range < batch.count; range++) {
    const first = batch.rows[2 * range]
    const end = first + batch.rows[2 * range + 1]
    for (let k = 0; k < matrix.width; k++) {
      const own = upperOf(matrix, k)
      const mirror = lowerOf(matrix, k).from(matrix.offsets[k])
      for (let row = first; row < end; row++) if (own[row] != mirror[row]) return false
    }
  }
  return true
}

/** The last chunk overlaps the one before. Returns whether the results are finite, and so unspoilt by padding. */
function multiplyChunks(matrix: Diagonals, x: Reals, y: Reals, first: i32, end: i32, mirrors: bool): bool {
  const offsets = matrix.offsets
  const width = matrix.width
  const values = matrix.values
  const apart = (matrix.stride as usize) << 3
  const toOwn = (width as usize) * apart
  const zero = f64x2.splat(0)
  let total = zero
  let row = first
  do {
    row = min(row, end - CHUNK)
    const centre = x.address(row)
    let lower = values.address(row)
    let s0 = f64x2.add(zero, product(lower, centre))
    let s1 = f64x2.add(zero, product(lower + 16, centre + 16))
    let s2 = f64x2.add(zero, product(lower + 32, centre + 32))
    let s3 = f64x2.add(zero, product(lower + 48, centre + 48))
    let k = 0
    do {
      const offset = (offsets[k] as usize) << 3
      lower += apart
      const upper = lower + (mirrors ? offset : toOwn)
      const left = centre - offset
      const right = centre + offset
      s0 = f64x2.add(s0, f64x2.add(product(lower, left), product(upper, right)))
      s1 = f64x2.add(s1, f64x2.add(product(lower + 16, left + 16), product(upper + 16, right + 16)))
      s2 = f64x2.add(s2, f64x2.add(product(lower + 32, left + 32), product(upper + 32, right + 32)))
      s3 = f64x2.add(s3, f64x2.add(product(lower + 48, left + 48), product(upper + 48, right + 48)))
    } while (++k < width)
    v128.store(y.address(row), s0)
    v128.store(y.address(row), s1, 16)
    v128.store(y.address(row), s2, 32)
    v128.store(y.address(row), s3, 48)
    total = f64x2.add(total, f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)))
    row += CHUNK
  } while (row < end)
  return isFinite(sumOfLanes(total))
}

// @inline
function product(values: usize, x: usize): v128 {
  return f64x2.mul(v128.load(values), v128.load(x))
}

/** The same sums, one row at a time, without reading x for the padding. Returns their total. */
function multiplyRows(matrix: Diagonals, x: Reals, y: Reals, first: i32, end: i32): f64 {
  let total: f64 = 0
  for (let row = first; row < end; row++) {
    let sum = 0 + termOf(matrix.values[row], x, row)
    for (let k = 0; k < matrix.width; k++) {
      const offset = matrix.offsets[k]
      sum +=
        termOf(lowerOf(matrix, k)[row], x, row - offset) + termOf(upperOf(matrix, k)[row], x, row + offset)
    }
    y[row] = sum
    total += sum
  }
  return total
}

// @inline
function termOf(value: f64, x: Reals, col: i32): f64 {
  if (value == 0) return 0
  return value * x[col]
}
