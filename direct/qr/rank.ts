/* A QR factorisation that finds the rank of its matrix, or one that takes the independent columns as given. */
import type { CsrMatrix } from '../../matrix/csr.ts'
import { columnNorms } from '../../matrix/norms.ts'
import { unitFor } from '../../matrix/scaling.ts'
import type { Job, Machine } from '../machine.ts'
import type { QrAnalysis } from './analysis.ts'
import type { QrFactors } from './factors.ts'
import { factoriseQr } from './multifrontal.ts'

/** The thresholds of front.ts that are tried in turn. The first puts no column off, and the last all. */
const THRESHOLDS = [0, 0.02, 0.3, Infinity]

/** Where columns were left out, an R11 with a smaller singular value than this may have kept the wrong ones. */
const TRUSTED = 1e-5

/** A further attempt may take this many times the flops of the first, and this many besides. */
const MAX_GROWTH = 20
const FREE_FLOPS = 4e9

const MAX_TOLERANCE = 1e-10

/** The factors of a matrix whose columns were first multiplied by `scale`, which brings their norms near 1. */
export interface ScaledQr {
  readonly factors: QrFactors
  readonly scale: Float64Array
  /** An estimate of the least singular value of R11. */
  readonly least: number
}

/** What is left of a column of norm 1 is rounding if it is no more than this. */
export const toleranceFor = ({ rows }: CsrMatrix): number =>
  Math.min(MAX_TOLERANCE, (40 + 2 * rows) * Number.EPSILON)

/** For a matrix whose rows are of about one size. */
export function* findRank(machine: Machine, A: CsrMatrix, analysis: QrAnalysis): Job<ScaledQr> {
  const [scale, tolerance] = [columnScales(A), toleranceFor(A)]
  let best: ScaledQr | undefined
  let maxFlops = Infinity
  for (const threshold of THRESHOLDS) {
    const rule = { tolerance, threshold, pivotsRows: false }
    const factors = yield* factoriseQr(machine, A, scale, analysis, rule, maxFlops)
    if (!factors) break
    const least = yield* factors.leastSingularValue()
    const before = best?.least ?? 0
    if (!best || least > before) best = { factors, scale, least }
    // Once another choice of columns is no better, it is the matrix that is ill conditioned.
    if (least > tolerance && (factors.rank === A.cols || least > TRUSTED || least < 10 * before)) break
    maxFlops = Math.min(maxFlops, MAX_GROWTH * factors.flops + FREE_FLOPS)
  }
  return best!
}

/** For rows of any sizes. It leaves out the columns that are listed, and no other unless nothing at all is left of it. */
export function* factoriseWithout(
  machine: Machine,
  A: CsrMatrix,
  analysis: QrAnalysis,
  leftOut: readonly number[],
): Job<ScaledQr> {
  const scale = columnScales(A)
  for (const col of leftOut) scale[col] = 0
  const rule = { tolerance: 0, threshold: 0, pivotsRows: true }
  const factors = (yield* factoriseQr(machine, A, scale, analysis, rule, Infinity))!
  return { factors, scale, least: yield* factors.leastSingularValue() }
}

const columnScales = (A: CsrMatrix): Float64Array =>
  columnNorms(A).map((norm) => (norm > 0 ? unitFor(norm) : 1))
