/* What can be told of a matrix in a pass or two, for the choice of a method. */
import { rowRanges, runRanges } from '../base/passes.ts'
import { surveyRows } from '../kernels/passes/equations.ts'
import type { CsrMatrix, Pattern } from '../matrix/csr.ts'
import { shareOfRows } from '../matrix/sample.ts'
import { firstAsymmetry } from '../matrix/structure.ts'
import { numberedFronts, searchedFronts } from '../reorder/fronts.ts'
import { type Engine } from '../runtime/engine.ts'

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
export function surveyOf(engine: Engine, A: CsrMatrix, rowNorms: Float64Array): Survey {
  const { rows, rowPtr, colIdx, values } = A
  const totals = runRanges(surveyRows, rowRanges(A), rowPtr, colIdx, values, rowNorms)
  const [positive, negative, longest, coupling] = [totals.sum(0), totals.sum(1), totals.max(2), totals.max(3)]
  const isDiffusiveRow = (row: number): boolean => {
    let k = rowPtr[row]
    while (k < rowPtr[row + 1] && colIdx[k] !== row) k++
    return k < rowPtr[row + 1] && DIFFUSIVE * Math.abs(values[k]) >= rowNorms[row]
  }
  const isSymmetric = !engine.inspect(() => firstAsymmetry(A))
  let extent: Extent | undefined
  return {
    extent: () => (extent ??= engine.inspect(() => extentOf(A))),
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
  /** Whether those are the fronts of the numbering. The levels of a search can be far wider than a separator need be. */
  readonly isNumbered: boolean
  /** A guess at the size of a Cholesky factor. The widest front bounds both a band and a dissection. */
  readonly entries: number
  readonly flops: number
}

/** It costs a small part of an ordering. */
function extentOf(P: Pattern): Extent {
  const numbered = numberedFronts(P)
  const whole = { depth: 0, isNumbered: !!numbered, entries: 0, flops: 0 }
  for (const { rows, entries, depth, width } of numbered ? [numbered] : searchedFronts(P).parts) {
    whole.depth = Math.max(whole.depth, depth)
    whole.entries += Math.min((rows * width) / 2, 4 * entries + 4 * width ** 2)
    whole.flops += Math.min((rows * width ** 2) / 4, 10 * width ** 3)
  }
  return whole
}
