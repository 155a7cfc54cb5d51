/* What is asked of the matrix M of a generalised problem. */
import { InputError, NumericalError } from '../../base/errors.ts'
import { analyse, type DirectContext } from '../../direct/index.ts'
import { add } from '../../matrix/algebra/arithmetic.ts'
import { diag, diagonal } from '../../matrix/algebra/diagonal.ts'
import { matrixPart } from '../../matrix/complex.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { firstMismatch } from '../../matrix/hermitian.ts'
import { rowSizes } from '../../matrix/norms.ts'
import { isSingularity } from '../direct-attempt.ts'

/** Eigenvalues of M within this share of its diagonal count as zero, since files round their values. */
const ROUNDING = 1e-8

/** A test by factorisation that would take more nanoseconds than this is left to the iteration, which sees less. */
const MAX_TEST_NS = 20e9

export function notSemidefinite(reason: string, row?: number): NumericalError {
  const message = `M must be positive semidefinite, but ${reason}. Are A and M the wrong way round?`
  return new NumericalError('NOT_POSITIVE_DEFINITE', message, {
    option: 'M',
    ...(row !== undefined && { row }),
  })
}

/** Throws unless M is Hermitian and positive semidefinite. Returns its rank to rounding, if that can be afforded. */
export async function requireSemidefinite(M: CsrMatrix, context: DirectContext): Promise<number | undefined> {
  const place = firstMismatch(M, true)
  if (place) {
    const message = `M must be symmetric, or Hermitian if complex, but the entry in row ${place.row}, column ${place.col} differs from its mirror.`
    throw new InputError('NOT_SYMMETRIC', message, { ...place, option: 'M' })
  }
  const [pivots, sizes] = [diagonal(matrixPart(M, 0)), rowSizes(M)]
  const bad = pivots.findIndex((pivot, row) => pivot < 0 || (pivot === 0 && sizes[row] > 0))
  if (bad >= 0)
    throw notSemidefinite(
      `its diagonal is ${pivots[bad] < 0 ? 'negative' : 'zero beside other entries'} in row ${bad}`,
      bad,
    )
  if (pivots.every((pivot, row) => sizes[row] === 0 || (2 - ROUNDING) * pivot > sizes[row]))
    return pivots.filter((pivot) => pivot > 0).length
  const moved = (sign: number): CsrMatrix =>
    add(M, diag(pivots.map((pivot) => sign * (ROUNDING * pivot || 1))))
  const nullity = await negativesOf(moved(-1), context)
  if (nullity === 0 || nullity === undefined) return nullity === 0 ? M.rows : undefined
  const negatives = await negativesOf(moved(1), context)
  if (negatives)
    throw notSemidefinite(`${negatives} of its eigenvalues ${negatives > 1 ? 'are' : 'is'} negative`)
  return M.rows - nullity
}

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
