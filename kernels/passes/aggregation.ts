/* The passes of multigrid's coarsening by aggregation. precond/multigrid/aggregation/ says what each is for. */
import {
  abs,
  type Int,
  type Ints,
  intsFrom,
  type Real,
  type Reals,
  realsFrom,
  sqrt,
} from '../../base/portable.ts'

/** A row whose diagonal is this many times the rest is left to the smoother, as a Dirichlet row is. */
const DOMINANCE: Real = 5

/** Fills `unit` with 1 / sqrt |a_ii|, or 0 for a dominant row. */
export function findUnits(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  values: Reals,
  diagonal: Reals,
  unit: Reals,
): void {
  for (let row = from, k = rowPtr[from]; row < to; row++) {
    const pivot = abs(diagonal[row])
    let sum: Real = 0
    for (const end = rowPtr[row + 1]; k < end; k++) sum += abs(values[k])
    unit[row] = DOMINANCE * (sum - pivot) > pivot ? 1 / sqrt(pivot) : 0
  }
}

/** Sets strong[k] to 1 for each strong entry, and to 0 for the others. */
export function markStrong(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  unit: Reals,
  threshold: Real,
  strong: Ints,
): void {
  for (let row = from; row < to; row++) {
    const start = rowPtr[row]
    const end = rowPtr[row + 1]
    let largest: Real = 0
    for (let k = start; k < end; k++) {
      const size = abs(values[k]) * unit[colIdx[k]]
      if (colIdx[k] !== row && size > largest) largest = size
    }
    const least = threshold * largest
    const isWeighed = unit[row] > 0 ? 1 : 0
    for (let k = start; k < end; k++) {
      const size = abs(values[k]) * unit[colIdx[k]]
      strong[k] = isWeighed & (colIdx[k] !== row ? 1 : 0) & (size >= least ? 1 : 0) & (size > 0 ? 1 : 0)
    }
  }
}

/** Fills `owner` with the aggregate of each node, or -1. Returns the count of aggregates. */
export function aggregate(
  rows: Int,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  strong: Ints,
  owner: Ints,
): Int {
  let count = 0
  for (let node = 0; node < rows; node++) owner[node] = -1
  for (let node = 0; node < rows; node++) {
    if (owner[node] >= 0) continue
    const end = rowPtr[node + 1]
    let k = rowPtr[node]
    let neighbours = 0
    for (; k < end && !(strong[k] !== 0 && owner[colIdx[k]] >= 0); k++) neighbours += strong[k]
    if (k < end || neighbours === 0) continue
    for (k = rowPtr[node]; k < end; k++) if (strong[k] !== 0) owner[colIdx[k]] = count
    owner[node] = count
    count++
  }
  // A node that joins is noted as -2 - aggregate, so that no other joins through it.
  for (let node = 0; node < rows; node++) {
    if (owner[node] >= 0) continue
    let largest: Real = 0
    for (let k = rowPtr[node], end = rowPtr[node + 1]; k < end; k++) {
      if (strong[k] === 0 || owner[colIdx[k]] < 0 || abs(values[k]) <= largest) continue
      largest = abs(values[k])
      owner[node] = -2 - owner[colIdx[k]]
    }
  }
  for (let node = 0; node < rows; node++) if (owner[node] < -1) owner[node] = -2 - owner[node]
  return count
}

/** Rows of the smoothed prolongator of the constant vector, as a pass of `buildRows`. A row past `longest` is not smoothed. */
export function smoothLanes(
  lane: Int,
  to: Int,
  totals: Reals,
  bounds: Ints,
  capacity: Int,
  lengths: Ints,
  allCols: Ints,
  allValues: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  diagonal: Reals,
  strong: Ints,
  owner: Ints,
  weight: Real,
  longest: Int,
): void {
  const outCols = intsFrom(allCols, lane * capacity)
  const outValues = realsFrom(allValues, lane * capacity)
  let written = 0
  let row = bounds[lane]
  for (; row < bounds[lane + 1]; row++) {
    const own = owner[row]
    const end = rowPtr[row + 1]
    const start = end - rowPtr[row] > longest ? end : rowPtr[row]
    const first = written
    if (end - start >= capacity - written) break
    if (own >= 0) {
      const factor = -weight / diagonal[row]
      let kept: Real = 0
      for (let k = start; k < end; k++) {
        const other = owner[colIdx[k]]
        if (other < 0) continue
        if (other === own || strong[k] === 0) kept += values[k]
        else written = addInOrder(outCols, outValues, first, written, other, factor * values[k])
      }
      written = addInOrder(outCols, outValues, first, written, own, 1 + factor * kept)
    }
    lengths[row] = written - first
  }
  totals[0] = row
  totals[1] = written
}

/** Adds to a short row, the entries first..end, and keeps it sorted. Returns its new end. */
// @inline
function addInOrder(cols: Ints, values: Reals, first: Int, end: Int, col: Int, value: Real): Int {
  let place = end
  while (place > first && cols[place - 1] > col) place--
  if (place > first && cols[place - 1] === col) {
    values[place - 1] += value
    return end
  }
  for (let k = end; k > place; k--) {
    cols[k] = cols[k - 1]
    values[k] = values[k - 1]
  }
  cols[place] = col
  values[place] = value
  return end + 1
}

/** The diagonal of R diag(magnitude) R^T without cancellation, and with the sign that it would have had. */
export function restrictMagnitudes(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  magnitude: Reals,
  coarse: Reals,
): void {
  for (let row = from, k = rowPtr[from]; row < to; row++) {
    const sample: Real = k < rowPtr[row + 1] ? magnitude[colIdx[k]] : 1
    let sum: Real = 0
    for (const end = rowPtr[row + 1]; k < end; k++) sum += values[k] * values[k] * abs(magnitude[colIdx[k]])
    coarse[row] = sum === 0 ? sample : sample < 0 ? -sum : sum
  }
}
