/* What can be told of a matrix in a pass or two, for the choice of a method. */
import { rowRanges, runRanges } from '../base/passes.ts'
import { surveyRows } from '../kernels/passes/equations.ts'
import type { CsrMatrix, Pattern } from '../matrix/csr.ts'
import { sampledRows, shareOfRows } from '../matrix/sample.ts'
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
  /** Found when it is first asked for. */
  extent(): Extent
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
  let extent: Extent | undefined
  return {
    extent: () => (extent ??= extentOf(A)),
    isSymmetric,
    hasPivots: positive + negative === rows,
    sign: !isSymmetric ? 0 : positive === rows ? 1 : negative === rows ? -1 : 0,
    coupling,
    isDiffusive: shareOfRows(rows, isDiffusiveRow) >= 0.9,
    hasHubs: longest * rows > HUB * colIdx.length,
  }
}

/** What the graph of a matrix is like as a mesh: a stack of `depth` fronts, each of which separates it. */
export interface Extent {
  readonly depth: number
  /** A guess at the size of a Cholesky factor. The widest front bounds both a band and a dissection. */
  readonly entries: number
  readonly flops: number
}

/** A numbering that makes this many fronts is taken to follow the mesh. */
const MIN_FRONTS = 20

/** It costs a small part of an ordering. The fronts are those of the numbering, or else the levels of a breadth-first search. */
function extentOf(P: Pattern): Extent {
  const { rows, rowPtr, colIdx } = P
  const reachOf = (row: number): number =>
    rowPtr[row] < rowPtr[row + 1] ? Math.max(row - colIdx[rowPtr[row]], colIdx[rowPtr[row + 1] - 1] - row) : 0
  const reaches = Int32Array.from(sampledRows(rows, 99), reachOf).sort()
  const width = Math.max(1, reaches[Math.floor(0.95 * reaches.length)] ?? 1)
  return rows >= MIN_FRONTS * width ? extentFor(rows, colIdx.length, width, rows / width) : searchedExtent(P)
}

function extentFor(size: number, edges: number, width: number, depth: number): Extent {
  return {
    depth,
    entries: Math.min((size * width) / 2, 4 * edges + 4 * width ** 2),
    flops: Math.min((size * width ** 2) / 4, 10 * width ** 3),
  }
}

function searchedExtent({ rows, rowPtr, colIdx }: Pattern): Extent {
  const [queue, isSeen] = [new Int32Array(rows), new Uint8Array(rows)]
  const whole = { depth: 0, entries: 0, flops: 0 }
  for (let seed = 0, tail = 0; tail < rows; seed++) {
    if (isSeen[seed]) continue
    const first = tail
    let width = 1
    let depth = 0
    let edges = 0
    isSeen[seed] = 1
    queue[tail++] = seed
    for (let head = first; head < tail; depth++) {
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
    const { entries, flops } = extentFor(tail - first, edges, width, depth)
    whole.depth = Math.max(whole.depth, depth)
    whole.entries += entries
    whole.flops += flops
  }
  return whole
}
