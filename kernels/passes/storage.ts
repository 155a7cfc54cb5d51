/* The passes that decide how a solver stores its matrices and vectors. */
import { type Floats, type Int, type Ints, type Reals } from '../../base/portable.ts'

/** Marks the distance from the diagonal of each entry of the rows from..to. The total is 1 if it stopped after `most` new ones. */
export function markDistances(
  from: Int,
  to: Int,
  totals: Reals,
  rowPtr: Ints,
  colIdx: Ints,
  most: Int,
  isUsed: Ints,
): void {
  let found = 0
  for (let row = from, k = rowPtr[from]; row < to && found <= most; row++) {
    for (const end = rowPtr[row + 1]; k < end; k++) {
      const distance = colIdx[k] < row ? row - colIdx[k] : colIdx[k] - row
      if (isUsed[distance] !== 0) continue
      isUsed[distance] = 1
      found++
    }
  }
  totals[0] = found > most ? 1 : 0
}

/** Fills `lengths` with the number of each row's entries from `starts` up to `ends`. */
export function measureRows(
  from: Int,
  to: Int,
  totals: Reals,
  starts: Ints,
  ends: Ints,
  lengths: Floats,
): void {
  for (let row = from; row < to; row++) lengths[row] = ends[row] - starts[row]
}

/** Gives the rows of each tile from..to consecutive positions, from firsts[tile] on. */
export function placeRows(
  from: Int,
  to: Int,
  totals: Reals,
  ptr: Ints,
  order: Ints,
  firsts: Ints,
  position: Ints,
): void {
  for (let tile = from; tile < to; tile++)
    for (let k = ptr[tile], end = ptr[tile + 1], shift = firsts[tile] - k; k < end; k++)
      position[order[k]] = k + shift
}

/** Lists for each tile of rows the tiles of the columns that it has entries in. `lastReader` starts as zeros. Returns the count. */
export function listReached(
  tiles: Int,
  ptr: Ints,
  rows: Ints,
  rowPtr: Ints,
  colIdx: Ints,
  tileOf: Ints,
  lastReader: Ints,
  reachedPtr: Ints,
  reached: Ints,
): Int {
  let count = 0
  for (let tile = 0; tile < tiles; tile++) {
    for (let k = ptr[tile], stop = ptr[tile + 1]; k < stop; k++) {
      for (let entry = rowPtr[rows[k]], end = rowPtr[rows[k] + 1]; entry < end; entry++) {
        const other = tileOf[colIdx[entry]]
        if (lastReader[other] === tile + 1) continue
        lastReader[other] = tile + 1
        reached[count] = other
        count++
      }
    }
    reachedPtr[tile + 1] = count
  }
  return count
}
