/* Block factors as scalar triangles, which every way of applying can take. */
import type { BlockFactors, BlockProblem } from '../../../kernels/blocks.ts'
import type { Pattern } from '../../../matrix/csr.ts'
import { diagonalIndex, transposePattern } from '../../../matrix/structure.ts'
import { gatherValues } from '../../../reorder/permutation.ts'

export interface ScalarForm {
  readonly pattern: Pattern
  valuesOf(factors: BlockFactors): Float64Array
}

export function scalarFormOf({ pattern, size, isCholesky }: BlockProblem): ScalarForm {
  if (isCholesky) return mirrored(pattern)
  if (size > 1) return unitTriangles(pattern, size)
  const diagonal = diagonalIndex(pattern)
  return {
    pattern,
    valuesOf({ factors, inverses }) {
      const values = factors.slice()
      // Only the inverse shows a pivot that was replaced.
      diagonal.forEach((entry, row) => (values[entry] = 1 / inverses[row]))
      return values
    },
  }
}

/** L and L^T. */
function mirrored(P: Pattern): ScalarForm {
  const { rows, cols } = P
  const T = transposePattern(P)
  const [diagonal, twin] = [diagonalIndex(P), diagonalIndex(T)]
  const rowPtr = new Int32Array(rows + 1)
  for (let row = 0; row < rows; row++)
    rowPtr[row + 1] = rowPtr[row] + diagonal[row] - P.rowPtr[row] + T.rowPtr[row + 1] - twin[row]
  const [colIdx, source] = [new Int32Array(rowPtr[rows]), new Int32Array(rowPtr[rows])]
  for (let row = 0, to = 0; row < rows; row++) {
    for (let k = P.rowPtr[row]; k < diagonal[row]; k++, to++) {
      colIdx[to] = P.colIdx[k]
      source[to] = k
    }
    for (let k = twin[row]; k < T.rowPtr[row + 1]; k++, to++) {
      colIdx[to] = T.colIdx[k]
      source[to] = T.source[k]
    }
  }
  return { pattern: { rows, cols, rowPtr, colIdx }, valuesOf: ({ factors }) => gatherValues(factors, source) }
}

/** L and U D^-1, for the block diagonal D of U. Both have identities for their diagonal blocks. */
function unitTriangles({ rows: blockRows, rowPtr: ptr, colIdx: idx }: Pattern, size: number): ScalarForm {
  const rows = blockRows * size
  const rowPtr = new Int32Array(rows + 1)
  const colIdx = new Int32Array((idx.length - blockRows) * size * size + rows)
  for (let row = 0, to = 0; row < rows; rowPtr[++row] = to) {
    const i = Math.floor(row / size)
    for (let block = ptr[i]; block < ptr[i + 1]; block++) {
      if (idx[block] === i) colIdx[to++] = row
      else for (let c = 0; c < size; c++) colIdx[to++] = idx[block] * size + c
    }
  }
  const valuesOf = ({ factors, inverses }: BlockFactors): Float64Array => {
    const values = new Float64Array(colIdx.length)
    for (let row = 0, to = 0; row < rows; row++) {
      const i = Math.floor(row / size)
      for (let block = ptr[i]; block < ptr[i + 1]; block++) {
        const from = (block * size + (row % size)) * size
        const j = idx[block]
        if (j === i) values[to++] = 1
        else if (j < i) for (let c = 0; c < size; c++) values[to++] = factors[from + c]
        else {
          for (let c = 0; c < size; c++, to++) {
            for (let m = 0; m < size; m++)
              values[to] += factors[from + m] * inverses[(j * size + m) * size + c]
          }
        }
      }
    }
    return values
  }
  return { pattern: { rows, cols: rows, rowPtr, colIdx }, valuesOf }
}

/** Full blocks along the diagonal, whose entries are in the order of `inverses`. */
export function blockDiagonal(rows: number, size: number): Pattern {
  const rowPtr = new Int32Array(rows + 1).map((_, row) => row * size)
  const colIdx = new Int32Array(rows * size).map((_, k) => Math.floor(k / size ** 2) * size + (k % size))
  return { rows, cols: rows, rowPtr, colIdx }
}
