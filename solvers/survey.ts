/* What can be told of a matrix in a pass or two, for the choice of a method. */
import { rowRanges, runRanges } from '../base/passes.ts'
import { surveyRows } from '../kernels/passes/equations.ts'
import type { CsrMatrix, Pattern } from '../matrix/csr.ts'
import { shareOfRows } from '../matrix/sample.ts'
import { firstAsymmetry } from '../matrix/structure.ts'

/** A row that is this many times as long as the mean is a hub. */
const HUB = 20

/** The magnitudes in a row of a diffusion problem add up to twice its diagonal, or a little more on a poor mesh. */
const DIFFUSIVE = 3

export interface Survey {
  readonly isSymmetric: boolean
  /** Whether no diagonal entry is zero. */
  readonly hasPivots: boolean
  /** That of the diagonal if the matrix may be definite, and else 0. */
  readonly sign: number
  /** The largest share of a row's magnitudes that lies off the diagonal. Well under a half, iterations are few. */
  readonly coupling: number
  /** Whether nearly all rows look like those of a diffusion problem, which multigrid is made for. */
  readonly isDiffusive: boolean
  /** Whether some rows are joined to very many others, as in a circuit. Such a graph is shallow whatever its fill. */
  readonly hasHubs: boolean
}

/** `rowNorms` are the sums of the magnitudes in each row. */
export function surveyOf(A: CsrMatrix, rowNorms: Float64Array): Survey {
  const { rows, rowPtr, colIdx, values } = A
  const totals = runRanges(surveyRows, rowRanges(A), rowPtr, colIdx, values, rowNorms)
  const [positive, negative, longest, coupling] = [totals.sum(0), totals.sum(1), totals.max(2), totals.max(3)]
  const isDiffusiveRow = (row: number): boolean => {
    let k = rowPtr[row]
    while (k < rowPtr[row + 1] && colIdx[k] !== row) k++
    return k < rowPtr[row + 1] && DIFFUSIVE * Math.abs(values[k]) >= rowNorms[row]
  }
  const isSymmetric = !firstAsymmetry(A)
  return {
    isSymmetric,
    hasPivots: positive + negative === rows,
    sign: !isSymmetric ? 0 : positive === rows ? 1 : negative === rows ? -1 : 0,
    coupling,
    isDiffusive: shareOfRows(rows, isDiffusiveRow) >= 0.9,
    hasHubs: longest * rows > HUB * colIdx.length,
  }
}

/**
 * A guess at the size of a Cholesky factor, for a small part of the cost of an ordering. Each level of a
 * breadth-first search separates its component, and the largest separator bounds both a band and a dissection.
 */
export function guessFill({ rows, rowPtr, colIdx }: Pattern): { entries: number; flops: number } {
  const [queue, isSeen] = [new Int32Array(rows), new Uint8Array(rows)]
  let [entries, flops] = [0, 0]
  for (let seed = 0, tail = 0; tail < rows; seed++) {
    if (isSeen[seed]) continue
    const first = tail
    let [width, edges] = [1, 0]
    isSeen[seed] = 1
    queue[tail++] = seed
    for (let head = first; head < tail;) {
      width = Math.max(width, tail - head)
      for (const stop = tail; head < stop; head++) {
        const end = rowPtr[queue[head] + 1]
        edges += end - rowPtr[queue[head]]
        for (let k = rowPtr[queue[head]]; k < end; k++) {
          if (isSeen[colIdx[k]]) continue
          isSeen[colIdx[k]] = 1
          queue[tail++] = colIdx[k]
        }
      }
    }
    const size = tail - first
    entries += Math.min((size * width) / 2, 4 * edges + 4 * width ** 2)
    flops += Math.min((size * width ** 2) / 4, 10 * width ** 3)
  }
  return { entries, flops }
}
