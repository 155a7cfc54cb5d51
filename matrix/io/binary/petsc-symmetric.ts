/*
 * PETSc may write a symmetric (SBAIJ) matrix as its upper triangle, with the blocks on the diagonal whole.
 * Nothing in the file tells that from a triangular matrix, such as `writeMatrix` may have written.
 */
import { EntryList } from '../entry-list.ts'
import { wholeFile } from '../file-error.ts'
import { type Entries, type Request, setting } from '../reading.ts'

const MAX_BLOCK_SIZE = 16

/**
 * The entries, cut to one triangle if they are to be mirrored. If they look like SBAIJ and no symmetry is given, the
 * reading stops where the .info file shows that PETSc wrote them, and otherwise goes on with a warning.
 */
export async function storedTriangle(entries: Entries, request: Request): Promise<Entries> {
  const { file, symmetry, wants } = request
  if (wants === 'vector' || symmetry === 'general' || !isBlockUpper(entries)) return entries
  if (symmetry !== undefined) return upperTriangleOf(entries)
  const problem =
    'only the upper triangle is stored, as in a symmetric (SBAIJ) matrix. ' +
    `Pass ${setting(request, 'symmetry', 'symmetric')} to mirror it, or ${setting(request, 'symmetry', 'general')}.`
  if (await request.companion?.((path) => `${path}.info`))
    throw wholeFile(file).error('MALFORMED_FILE', problem)
  console.warn(`sparseloom: ${file} is read as a triangular matrix, but ${problem}`)
  return entries
}

/** Whether, for some size of block, the only entries below the diagonal fill its blocks, and there are others above. */
function isBlockUpper({ rows, cols, rowIdx, colIdx }: Entries): boolean {
  const below = rowIdx.reduce((count, row, k) => count + Number(row > colIdx[k]), 0)
  const size = (2 * below) / rows + 1
  if (rows !== cols || !Number.isInteger(size) || size > MAX_BLOCK_SIZE || rows % size !== 0) return false
  const side = (k: number): number => Math.floor(colIdx[k] / size) - Math.floor(rowIdx[k] / size)
  return rowIdx.every((_, k) => side(k) >= 0) && rowIdx.some((_, k) => side(k) > 0)
}

function upperTriangleOf({ rows, cols, rowIdx, colIdx, values }: Entries): Entries {
  const upper = new EntryList(values.length)
  for (let k = 0; k < values.length; k++)
    if (rowIdx[k] <= colIdx[k]) upper.push(rowIdx[k], colIdx[k], values[k])
  return upper.toTriplets(rows, cols)
}
