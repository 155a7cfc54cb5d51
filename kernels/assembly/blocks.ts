/* The passes of kernels/blocks.ts. Each block is computed whole from the blocks that it depends on. */
import { Blocks, RowBatch } from './abi.generated'
import { Reals } from './arrays'
import { MERGE_LIMIT, PIVOT_TOLERANCE, search } from './factor'

export const enum BlockPass {
  Start,
  Update,
  Measure,
}

/** The constant argument lets the engine unroll the products of small blocks. */
export function passOverBlocks(pass: BlockPass, args: Blocks, batch: RowBatch): void {
  const size = args.size
  if (size == 1) overRows(pass, 1, args, batch)
  else if (size == 2) overRows(pass, 2, args, batch)
  else if (size == 3) overRows(pass, 3, args, batch)
  else overRows(pass, size, args, batch)
}

// @inline
function overRows(pass: BlockPass, size: i32, args: Blocks, batch: RowBatch): void {
  const area = size * size
  const colIdx = args.colIdx
  const factors = args.factors
  const rest = args.scratch.from(batch.slot * args.scratchStride)
  for (let k = 0; k < batch.count; k++) {
    const row = batch.rows[k]
    const diagonal = args.split[row]
    let note: f64 = 0
    const end = args.isCholesky ? diagonal + 1 : args.rowPtr[row + 1]
    for (let block = args.rowPtr[row]; block < end; block++) {
      const col = colIdx[block]
      const own = factors.from(block * area)
      copy(area, rest, args.input.from(block * area))
      if (pass != BlockPass.Start) eliminate(size, args, rest, args.rowPtr[row], min(block, diagonal), col)
      if (pass == BlockPass.Measure) {
        if (col < row || args.isCholesky)
          subtractProduct(size, rest, own, factors.from(args.split[col] * area))
        else for (let e = 0; e < area; e++) rest[e] -= own[e]
        for (let e = 0; e < area; e++) note += rest[e] * rest[e]
      } else if (col < row) {
        const inverse = args.inverses.from(col * area)
        for (let r = 0; r < area; r += size) {
          for (let c = 0; c < size; c++) own[r + c] = rowTimesColumn(size, rest, r, inverse, c)
        }
      } else if (col > row) copy(area, own, rest)
      else note = args.isCholesky ? takeRoot(args, row, rest[0]) : takePivot(args, row, rest)
    }
    args.notes[row] = note
  }
}

/** rest -= L(i, k) U(k, col), over the blocks own..ownEnd of row i that meet one above the diagonal of `col`. */
// @inline
function eliminate(size: i32, args: Blocks, rest: Reals, own: i32, ownEnd: i32, col: i32): void {
  const colIdx = args.colIdx
  const rowIdx = args.rowIdx
  const factors = args.factors
  const otherEnd = args.colSplit[col]
  let other = args.colPtr[col]
  const isLong = ownEnd - own + otherEnd - other > MERGE_LIMIT
  while (own < ownEnd && other < otherEnd) {
    const p = colIdx[own]
    const q = rowIdx[other]
    if (p < q) own = isLong ? search(colIdx, own, ownEnd, q) : own + 1
    else if (q < p) other = isLong ? search(rowIdx, other, otherEnd, p) : other + 1
    else {
      const above = factors.from(args.source.map(other) * size * size)
      subtractProduct(size, rest, factors.from(own * size * size), above)
      own++
      other++
    }
  }
}

/** Stores a diagonal block and its inverse, by Gauss-Jordan in place with row exchanges. Returns 1 if it is singular. */
function takePivot(args: Blocks, row: i32, d: Reals): f64 {
  const size = args.size
  const area = size * size
  const original = args.input.from(args.split[row] * area)
  const scales = d.from(area)
  const swaps = scales.from(size)
  let note: f64 = 0
  copy(area, args.factors.from(args.split[row] * area), d)
  for (let r = 0; r < size; r++) scales[r] = largest(original, r * size, (r + 1) * size)
  for (let p = 0; p < size; p++) {
    let best = p
    for (let r = p + 1; r < size; r++) if (abs(d[r * size + p]) > abs(d[best * size + p])) best = r
    swaps[p] = best as f64
    swap(scales, p, best)
    for (let c = 0; c < size; c++) swap(d, p * size + c, best * size + c)
    let pivot = d[p * size + p]
    if (!isSound(abs(pivot), scales[p])) {
      pivot = standIn(args, row)
      note = 1
    }
    d[p * size + p] = 1
    for (let c = 0; c < size; c++) d[p * size + c] /= pivot
    for (let r = 0; r < size; r++) {
      if (r == p) continue
      const factor = d[r * size + p]
      d[r * size + p] = 0
      for (let c = 0; c < size; c++) d[r * size + c] -= factor * d[p * size + c]
    }
  }
  for (let p = size - 1; p >= 0; p--) {
    for (let r = 0; r < area; r += size) swap(d, r + p, r + (swaps[p] as i32))
  }
  copy(area, args.inverses.from(row * area), d)
  return note
}

/** The same for Cholesky, whose blocks are scalars. Where A has no diagonal, the pivot's magnitude serves. */
function takeRoot(args: Blocks, row: i32, rest: f64): f64 {
  const original = args.input[args.split[row]]
  const pivot = original == 0 ? abs(rest) : rest
  const isKept = isSound(pivot, abs(original))
  const root = sqrt(isKept ? pivot : standIn(args, row))
  args.factors[args.split[row]] = root
  args.inverses[row] = 1 / root
  return isKept || original == 0 ? 0 : 1
}

// @inline
function isSound(pivot: f64, scale: f64): bool {
  return pivot > PIVOT_TOLERANCE * scale && pivot >= f64.MIN_NORMAL_VALUE && pivot < Infinity
}

/** What replaces a pivot that fails: the largest magnitude in its block row of A. */
function standIn(args: Blocks, row: i32): f64 {
  const area = args.size * args.size
  const scale = largest(args.input, args.rowPtr[row] * area, args.rowPtr[row + 1] * area)
  return scale >= f64.MIN_NORMAL_VALUE ? scale : 1
}

function largest(values: Reals, from: i32, to: i32): f64 {
  let most: f64 = 0
  for (let k = from; k < to; k++) if (abs(values[k]) > most) most = abs(values[k])
  return most
}

// @inline
function subtractProduct(size: i32, rest: Reals, left: Reals, right: Reals): void {
  for (let r = 0; r < size * size; r += size) {
    for (let c = 0; c < size; c++) rest[r + c] -= rowTimesColumn(size, left, r, right, c)
  }
}

// @inline
function rowTimesColumn(size: i32, left: Reals, rowStart: i32, right: Reals, col: i32): f64 {
  let sum = left[rowStart] * right[col]
  for (let m = 1; m < size; m++) sum += left[rowStart + m] * right[m * size + col]
  return sum
}

// @inline
function copy(count: i32, to: Reals, from: Reals): void {
  for (let k = 0; k < count; k++) to[k] = from[k]
}

// @inline
function swap(values: Reals, i: i32, j: i32): void {
  const held = values[i]
  values[i] = values[j]
  values[j] = held
}
