/* What kind of matrix the M of a Hermitian problem is, which decides the inner product of the search. */
import { NumericalError } from '../../base/errors.ts'
import { analyse, type DirectContext } from '../../direct/index.ts'
import { add } from '../../matrix/algebra/arithmetic.ts'
import { diag, diagonal } from '../../matrix/algebra/diagonal.ts'
import { matrixPart } from '../../matrix/complex.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { rowSizes } from '../../matrix/norms.ts'
import { unitFor } from '../../matrix/scaling.ts'
import { rescaled, spreadOf } from '../../matrix/units.ts'
import { isSingularity } from '../direct-attempt.ts'

/** Negative eigenvalues of M within this share of its diagonal count as zero, since files round their values. */
const ROUNDING = 1e-8

/** A test by factorisation that would take more nanoseconds than this is left to the iteration, which sees less. */
const MAX_TEST_NS = 20e9

/** A diagonal whose entries differ by more than this factor is made even. */
const MAX_SPREAD = 1e4

/** What is known of a positive semidefinite matrix. */
export interface Semidefinite {
  /** To rounding. It is absent if it would be too dear to find. */
  readonly rank?: number
  /** Whether it is definite but for rows that are empty, so that rounding cannot blur its null space. */
  readonly isSharp: boolean
}

/** A definite matrix `sign` (A - `shift` M), which serves as the inner product where M is indefinite. */
export interface DefinitePoint {
  readonly shift: number
  readonly sign: number
}

export function notSemidefinite(): NumericalError {
  const message =
    'M was too large to test, and was taken to be semidefinite, but xᴴ M x is negative for some x.'
  return new NumericalError('NOT_POSITIVE_DEFINITE', message, { option: 'M' })
}

/** The powers of two S for which S B S has its diagonal near 1, where that is not zero. Nothing if it is even already. */
export function evenScale(B: CsrMatrix): Float64Array | undefined {
  const pivots = pivotsOf(B).map(Math.abs)
  if (spreadOf(pivots) <= MAX_SPREAD) return undefined
  return pivots.map((pivot) => (pivot > 0 ? unitFor(Math.sqrt(2 * pivot)) : 1))
}

/** For a Hermitian M. Nothing if it has a negative eigenvalue. */
export async function asSemidefinite(
  M: CsrMatrix,
  context: DirectContext,
): Promise<Semidefinite | undefined> {
  const scale = evenScale(M)
  const even = scale ? rescaled(M, scale, scale) : M
  const [pivots, sizes] = [pivotsOf(even), rowSizes(even)]
  if (pivots.some((pivot, row) => pivot < 0 || (pivot === 0 && sizes[row] > 0))) return undefined
  const sharp = { rank: pivots.filter((pivot) => pivot > 0).length, isSharp: true }
  if (pivots.every((pivot, row) => sizes[row] === 0 || (2 - ROUNDING) * pivot > sizes[row])) return sharp
  /** With a share of the diagonal added, and 1 in each empty row. */
  const negativesWith = (share: number): Promise<number | undefined> =>
    negativesOf(add(even, diag(pivots.map((pivot) => (pivot > 0 ? share * pivot : 1)))), context)
  if ((await negativesWith(0)) === 0) return sharp
  if (await negativesWith(ROUNDING)) return undefined
  const nullity = await negativesWith(-ROUNDING)
  return { rank: nullity === undefined ? undefined : sharp.rank - nullity, isSharp: false }
}

/** The first of some shifts at which A - σ M is positive or negative definite. */
export async function findDefinitePoint(
  A: CsrMatrix,
  M: CsrMatrix,
  shifts: Iterable<number>,
  context: DirectContext,
): Promise<DefinitePoint | undefined> {
  for (const shift of shifts) {
    const pivots = pivotsOf(add(A, M, 1, -shift))
    const sign = Math.sign(pivots[0])
    const isPossible = pivots.every((pivot) => sign * pivot > 0)
    if (isPossible && (await negativesOf(add(A, M, sign, -sign * shift), context)) === 0)
      return { shift, sign }
  }
  return undefined
}

const pivotsOf = (B: CsrMatrix): Float64Array => diagonal(matrixPart(B, 0))

/** How many eigenvalues of a Hermitian matrix are negative. Nothing if it is singular, or too dear to factorise. */
export function negativesOf(A: CsrMatrix, context: DirectContext): Promise<number | undefined> {
  return context.engine.borrow(async (scope) => {
    const solver = await analyse(A, {}, { ...context, scope })
    if (!solver.prediction.fits || solver.prediction.ns > MAX_TEST_NS) return undefined
    return solver.factorise(context).then(
      () => solver.inertia()?.negative,
      (error) => (isSingularity(error) ? undefined : Promise.reject(error)),
    )
  })
}
