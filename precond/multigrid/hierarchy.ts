import { rowRanges, runRanges } from '../../base/passes.ts'
import type { Resumable } from '../../base/resumable.ts'
import { rawReals } from '../../base/scratch.ts'
import { restrictMagnitudes } from '../../kernels/passes/aggregation.ts'
import { pivotsOf } from '../../kernels/pivots.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { findPivots } from '../../matrix/passes/rows.ts'
import { estimateTripleProduct, tripleProduct } from '../../matrix/product.ts'
import { findTranspose, isSymmetric } from '../../matrix/structure.ts'
import { type Spectrum, spectrumOf } from '../polynomial/spectrum.ts'
import { type Coarsening, hubLength, type Level, type Proposal, type Transfer } from './level.ts'

export interface Hierarchy {
  /** From the finest. */
  readonly levels: Level[]
  /** Number l leads between levels l and l + 1. */
  readonly transfers: Transfer[]
}

export interface Depth {
  readonly coarseSize: number
  readonly maxLevels: number
  /** For each level's estimate of its spectrum. */
  readonly lanczosSteps: number
  readonly lanczosRows?: number
}

const PIVOTS = { what: 'AMG', remedy: "Try precond: 'ilut', which pivots." }

/** Coarsening has stalled if it keeps more than this share of the rows. */
const STALLED = 0.9

/** A coarse diagonal entry below this share of its magnitude is rounding error. */
const NOISE = 64 * Number.EPSILON

/**
 * Limits on one coarse matrix, for each entry of the finest: its entries, and the terms that form it. In a graph of
 * small diameter a few steps of interpolation reach every node. Hubs are a sign of one. Without them the limits are
 * looser, since classical coarsening of a mesh in 3D fills in a good deal before it thins out.
 */
const MAX_GROWTH = { withHubs: { entries: 4, terms: 300 }, without: { entries: 16, terms: 5000 } }

/** The limits take a smaller matrix to be this large, since any product of it is cheap. */
const MIN_LIMITED_ENTRIES = 50_000

const SAMPLED_ROWS = 32

/** The coarse matrices R A P, with at most `budget` entries in all. */
export function* hierarchyOf(
  A: CsrMatrix,
  coarsen: Coarsening,
  depth: Depth,
  budget: number,
): Resumable<Hierarchy> {
  const symmetric = isSymmetric(A)
  yield
  const levelOf = (A: CsrMatrix, diagonal: Float64Array, magnitude: Float64Array): Level => {
    let known: Spectrum | undefined
    function* spectrum(): Resumable<Spectrum> {
      return (known ??= yield* spectrumOf(A, diagonal, depth.lanczosSteps, symmetric, depth.lanczosRows))
    }
    return { A, diagonal, magnitude, isSymmetric: symmetric, spectrum }
  }
  const limit = costLimitOf(A)
  const diagonal = pivotsOf(A, PIVOTS)
  const { levels, transfers }: Hierarchy = { levels: [levelOf(A, diagonal, diagonal)], transfers: [] }
  for (let left = budget; levels.length < depth.maxLevels;) {
    const fine = levels[levels.length - 1]
    if (fine.A.rows <= depth.coarseSize) break
    yield
    const proposal = yield* coarsen(fine)
    if (proposal.P.cols === 0 || proposal.P.cols > STALLED * fine.A.rows) break
    const { P, R } = yield* affordable(proposal, fine.A, limit)
    const coarse = yield* tripleProduct(R, fine.A, P, left)
    const magnitude = rawReals(R.rows)
    runRanges(restrictMagnitudes, rowRanges(R), R.rowPtr, R.colIdx, R.values, fine.magnitude, magnitude)
    left -= coarse.values.length
    transfers.push({ P, R })
    levels.push(levelOf(coarse, repairDiagonal(coarse, magnitude), magnitude))
  }
  return { levels, transfers }
}

type Cost = { readonly entries: number; readonly terms: number }

function costLimitOf(finest: CsrMatrix): Cost {
  const { rows, rowPtr } = finest
  let longest = 0
  for (let row = 0; row < rows; row++) longest = Math.max(longest, rowPtr[row + 1] - rowPtr[row])
  const { entries, terms } = longest > hubLength(finest) ? MAX_GROWTH.withHubs : MAX_GROWTH.without
  const size = Math.max(rowPtr[rows], MIN_LIMITED_ENTRIES)
  return { entries: entries * size, terms: terms * size }
}

/** The proposal, or its sparsest form if R A P would pass the limit. */
function* affordable(proposal: Proposal, A: CsrMatrix, limit: Cost): Resumable<Transfer> {
  if (!proposal.sparsest) return proposal
  const { entries, terms } = yield* estimateTripleProduct(proposal.R, A, proposal.P, SAMPLED_ROWS)
  if (entries <= limit.entries && terms <= limit.terms) return proposal
  const P = proposal.sparsest()
  return { P, R: yield* findTranspose(P) }
}

/**
 * Returns the diagonal. A coarse unknown that spans a whole floating component has only rounding error there, and
 * is given its magnitude instead.
 */
function repairDiagonal(A: CsrMatrix, magnitude: Float64Array): Float64Array {
  const { rows, rowPtr, colIdx, values } = A
  const diagonal = rawReals(rows)
  runRanges(findPivots, rowRanges(A), rowPtr, colIdx, values, diagonal)
  for (let row = 0; row < rows; row++) {
    if (!(Math.abs(diagonal[row] / magnitude[row]) < NOISE)) continue
    const entry = colIdx.subarray(0, rowPtr[row + 1]).indexOf(row, rowPtr[row])
    values[entry] = diagonal[row] = magnitude[row]
  }
  return diagonal
}

/** All the arrays of a hierarchy. */
export function arraysOf({ levels, transfers }: Hierarchy): (Int32Array | Float64Array)[] {
  const matrices = [...levels.map(({ A }) => A), ...transfers.flatMap(({ P, R }) => [P, R])]
  return [
    ...matrices.flatMap(({ rowPtr, colIdx, values }) => [rowPtr, colIdx, values]),
    ...levels.flatMap(({ diagonal, magnitude }) => [diagonal, magnitude]),
  ]
}
