import { eachIndex, type Resumable } from '../../base/resumable.ts'
import type { CsrMatrix, Pattern } from '../../matrix/csr.ts'
import { requireFits } from '../../base/limits.ts'
import { findProduct, RowSums } from '../../matrix/product.ts'
import { requireBudget } from '../factored/budget.ts'
import { findIndex, SEARCH_COST } from '../factored/indices.ts'
import type { Part } from './triangles.ts'

/** The pattern of an approximate inverse, and the most entries that it may have. */
export interface IsaiPattern {
  readonly power: number
  readonly blockSize: number
  readonly budget: number
}

/**
 * The incomplete sparse approximate inverse N of a triangle T (Ma et al., Alg. 1): T N = I on the block pattern of
 * T^power. Both are held by columns, as their transposes; `part` is that of T. The diagonal blocks of T are
 * triangular, so a block column's system is solved one scalar column at a time.
 */
export function* isaiColumns(
  columns: CsrMatrix,
  part: Part,
  { power, blockSize, budget }: IsaiPattern,
): Resumable<CsrMatrix> {
  const blocks = blockSize === 1 ? columns : blocksOf(columns, blockSize)
  let reach = blocks
  for (let k = 1; k < power; k++) reach = yield* findProduct(reach, blocks, budget)
  // The blocks off the diagonal are full, but for those of the last block row or column.
  requireBudget((reach.colIdx.length - 2 * reach.rows) * blockSize ** 2, budget)
  return yield* solveOn(
    blockSize === 1 ? reach : entriesOf(reach, blockSize, columns.rows, part),
    columns,
    part,
  )
}

/** Solves T(J, J) x = e_j for the rows J of each column j of a pattern. */
function* solveOn({ rows, cols, rowPtr, colIdx }: Pattern, T: CsrMatrix, part: Part): Resumable<CsrMatrix> {
  const values = new Float64Array(colIdx.length)
  // Rows outside J take updates too, which saves a test: a column clears the rows that it will read.
  const rest = new Float64Array(rows)
  const isLower = part === 'lower'
  yield* eachIndex(rows, (j) => {
    let visited = 0
    const start = rowPtr[j]
    const end = rowPtr[j + 1]
    for (let k = start; k < end; k++) rest[colIdx[k]] = 0
    rest[j] = 1
    for (let step = 0; step < end - start; step++) {
      const k = isLower ? start + step : end - 1 - step
      const from = T.rowPtr[colIdx[k]]
      const to = T.rowPtr[colIdx[k] + 1]
      const x = (values[k] = rest[colIdx[k]] / T.values[isLower ? from : to - 1])
      visited += Math.min(to - from, SEARCH_COST * (end - start))
      if (to - from <= SEARCH_COST * (end - start)) {
        for (let entry = from; entry < to; entry++) rest[T.colIdx[entry]] -= T.values[entry] * x
        continue
      }
      // A dense column of T is searched for the rows of J.
      for (let m = start; m < end; m++) {
        const entry = findIndex(T.colIdx, from, to, colIdx[m])
        if (entry >= 0) rest[colIdx[m]] -= T.values[entry] * x
      }
    }
    return visited
  })
  return { rows, cols, rowPtr, colIdx, values }
}

/** An entry for each block that holds one. The last block may be smaller. */
function blocksOf({ rows, rowPtr, colIdx }: Pattern, size: number): CsrMatrix {
  const count = Math.ceil(rows / size)
  const blocks = new RowSums(count, count, colIdx.length / size)
  for (let row = 0; row < rows; row += size) {
    const end = rowPtr[Math.min(row + size, rows)]
    for (let k = rowPtr[row]; k < end; k++) blocks.add(Math.floor(colIdx[k] / size), 1)
    blocks.close()
  }
  return blocks.matrix()
}

/** The entries of some blocks that lie in a triangle, by columns. */
function entriesOf(blocks: Pattern, size: number, rows: number, part: Part): Pattern {
  const most = blocks.colIdx.length * Math.min(size, rows) ** 2
  requireFits(rows, rows, most, 'The approximate inverse')
  const rowPtr = new Int32Array(rows + 1)
  const colIdx = new Int32Array(most)
  for (let j = 0, count = 0; j < rows; j++) {
    const block = Math.floor(j / size)
    for (let k = blocks.rowPtr[block]; k < blocks.rowPtr[block + 1]; k++) {
      const first = blocks.colIdx[k] * size
      const end = Math.min(first + size, part === 'lower' ? rows : j + 1)
      for (let i = part === 'lower' ? Math.max(first, j) : first; i < end; i++) colIdx[count++] = i
    }
    rowPtr[j + 1] = count
  }
  return { rows, cols: rows, rowPtr, colIdx: colIdx.subarray(0, rowPtr[rows]) }
}
