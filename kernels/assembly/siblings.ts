/* Finds families: rows that have the same columns, as the unknowns of one node of a mesh do. */
import { BLOCK, Kinship, LOWER, MAX_FAMILY, Packing } from './abi.generated'
import { Ints } from './arrays'
import { lengthOf } from './entries'

/** How many of these rows, from the first, make a family. It is 1 if the first has no sibling. */
export function familySize(matrix: Packing, rows: Ints, count: i32): i32 {
  const length = lengthOf(matrix, rows[0])
  if (matrix.kinship == Kinship.none || length < BLOCK) return 1
  let size = 1
  for (const most = min(count, MAX_FAMILY + 2); size < most; size++)
    if (!isSibling(matrix, rows[size - 1], rows[size])) break
  // Four rows go as two and two.
  return size == MAX_FAMILY + 1 ? size - 2 : min(size, MAX_FAMILY)
}

/** In a triangle, a sibling also has the row before it, as its entry nearest the diagonal. */
// @inline
function isSibling(matrix: Packing, before: i32, row: i32): bool {
  const extra = (matrix.kinship == Kinship.chained) as i32
  const length = lengthOf(matrix, before)
  if (lengthOf(matrix, row) != length + extra) return false
  const step = matrix.parts & LOWER ? 1 : -1
  const own = matrix.colIdx.from(step > 0 ? matrix.rowPtr[row] : matrix.rowPtr[row + 1] - 1)
  const model = matrix.colIdx.from(step > 0 ? matrix.rowPtr[before] : matrix.rowPtr[before + 1] - 1)
  let same = 0
  while (same < length && own[step * same] == model[step * same]) same++
  return same == length && (!extra || own[step * length] == before)
}
