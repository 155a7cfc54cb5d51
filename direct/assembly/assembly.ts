/* Sums the entries of the matrix and the children's updates into a front. */
import { add, clear } from './columns'
import { Front, Triangle } from './front'
import { Matrix } from './matrix'
import { Ints } from './portable'
import { mirror, plus, SCALAR_BYTES, Scalars } from './scalar'
import { FrontTree } from './supernodes'

/** Rows are added a run at a time if runs of rows that stay adjacent in the parent are this long on average. */
const MIN_MEAN_RUN = 5

/** One thread's maps from a child's rows to its parent's. */
@unmanaged
@final
export class RowMaps {
  constructor(
    /** For each place that is a row of the front in hand, which row. */
    readonly local: Ints,
    /** The parent's row for each row of the child, and where the child's run of such adjacent rows ends. */
    readonly target: Ints,
    readonly runEnd: Ints,
  ) {}

  /** Fills `local` for the rows that the analysis gave the front. */
  enter(front: Front, delayed: i32): void {
    const indices = front.lower.indices
    for (let i = delayed; i < front.order; i++) this.local[indices[i]] = i
  }

  /** Fills the rest for a child whose delayed rows go to `firstDelayed` on. Returns whether its runs are long. */
  follow(child: Front, firstDelayed: i32): bool {
    const target = this.target
    const indices = child.lower.indices
    const order = child.order
    for (let i = child.pivots; i < child.summed; i++) target[i] = firstDelayed + i - child.pivots
    for (let i = child.summed; i < order; i++) target[i] = this.local[indices[i]]
    if (order - child.pivots < 4 * MIN_MEAN_RUN) return false
    let runs = 1
    for (let i = order - 1, end = order; i >= child.pivots; i--) {
      this.runEnd[i] = end
      const isFirst = i > child.pivots && target[i - 1] + 1 != target[i]
      end = isFirst ? i : end
      runs += isFirst as i32
    }
    return MIN_MEAN_RUN * runs <= order - child.pivots
  }
}

/** Lists the rows that the analysis gave front s, after `delayed` others. */
export function listOwnRows(indices: Ints, tree: FrontTree, s: i32, delayed: i32): void {
  const border = tree.border
  let i = delayed
  for (let place = tree.pivotPtr[s], end = tree.pivotPtr[s + 1]; place < end; place++) indices[i++] = place
  for (let k = tree.borderPtr[s], end = tree.borderPtr[s + 1]; k < end; k++) indices[i++] = border[k]
}

export function clearColumns(front: Front, triangle: Triangle, from: i32, to: i32): void {
  const summed = front.summed
  if (from < summed) clearPacked(front, triangle, from, min(to, summed))
  if (to > summed) clearPacked(front, triangle, max(from, summed), to)
}

// @inline
function clearPacked(front: Front, triangle: Triangle, from: i32, to: i32): void {
  if (from >= to) return
  const start = front.column(triangle, from).from(from)
  const bytes = front.column(triangle, to - 1).address(front.order) - start.address(0)
  clear(start, 0, (bytes / SCALAR_BYTES) as i32)
}

/**
 * Sets a column of a triangle to the entries of one row of `matrix` whose places are `lowest` or later. The tree
 * orders the `size` rows and columns from `offset` on, and entries outside those are skipped.
 */
export function loadEntries(
  column: Scalars,
  matrix: Matrix,
  offset: i32,
  size: i32,
  tree: FrontTree,
  place: i32,
  lowest: i32,
  local: Ints,
): void {
  const row = offset + tree.order[place]
  const colIdx = matrix.colIdx
  const values = matrix.values
  const position = tree.position
  for (let k = matrix.rowPtr[row], end = matrix.rowPtr[row + 1]; k < end; k++) {
    const col = colIdx[k] - offset
    if ((col as u32) >= (size as u32)) continue
    const other = position[col]
    if (other >= lowest) column[local[other]] = mirror(values[k])
  }
}

/** Adds the part of a child's update that falls in the columns [from, to) of one of its parent's triangles. */
export function extendAdd(
  front: Front,
  triangle: Triangle,
  child: Front,
  childTriangle: Triangle,
  maps: RowMaps,
  hasRuns: bool,
  from: i32,
  to: i32,
): void {
  const target = maps.target
  const order = child.order
  for (let j = child.pivots; j < order && target[j] < to; j++) {
    if (target[j] < from) continue
    const source = child.column(childTriangle, j)
    const column = front.column(triangle, target[j])
    if (hasRuns) addRuns(column, source, maps, j, order)
    else for (let i = j; i < order; i++) column[target[i]] = plus(column[target[i]], source[i])
  }
}

// @inline
function addRuns(column: Scalars, source: Scalars, maps: RowMaps, from: i32, to: i32): void {
  for (let i = from; i < to;) {
    const end = maps.runEnd[i]
    add(column.from(maps.target[i] - i), source, i, end)
    i = end
  }
}
