/* Finds inodes: rows that have the same columns, as the unknowns of one node of a mesh do. */
import { BLOCK, InodeRule, LOWER, MAX_INODE_ROWS, Packing } from './abi.generated'
import { Ints } from './arrays'
import { lengthOf } from './entries'

/** How many of these rows, from the first, make an inode. It is 1 if the first has no sibling. */
export function inodeSize(matrix: Packing, rows: Ints, count: i32): i32 {
  const length = lengthOf(matrix, rows[0])
  if (matrix.inodeRule == InodeRule.none || length < BLOCK) return 1
  let size = 1
  for (const most = min(count, MAX_INODE_ROWS + 2); size < most; size++)
    if (!continuesInode(matrix, rows[size - 1], rows[size])) break
  // Four rows go as two and two.
  return size == MAX_INODE_ROWS + 1 ? size - 2 : min(size, MAX_INODE_ROWS)
}

/** In a triangle, a sibling also has the row before it, as its entry nearest the diagonal. */
// @inline
function continuesInode(matrix: Packing, before: i32, row: i32): bool {
  const extra = (matrix.inodeRule == InodeRule.chained) as i32
  const length = lengthOf(matrix, before)
  if (lengthOf(matrix, row) != length + extra) return false
  const step = matrix.parts & LOWER ? 1 : -1
  const own = matrix.colIdx.from(step > 0 ? matrix.rowPtr[row] : matrix.rowPtr[row + 1] - 1)
  const model = matrix.colIdx.from(step > 0 ? matrix.rowPtr[before] : matrix.rowPtr[before + 1] - 1)
  let same = 0
  while (same < length && own[step * same] == model[step * same]) same++
  return same == length && (!extra || own[step * length] == before)
}
