import { refuseExtra } from '../base/arguments.ts'
import { checkOptions } from '../base/options.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import type {
  EigsOperator,
  EigsOptions,
  EigsResult,
  SvdsOptions,
  SvdsResult,
} from '../solvers/eigen/options.ts'
import { runOnce } from './one-shot.ts'

const SVDS_OPTIONS = ['k', 'which', 'rtol', 'maxiter', 'threads', 'signal', 'onProgress']
const EIGS_OPTIONS = [...SVDS_OPTIONS, 'M', 'sigma', 'v0', 'method', 'precond']

/** A few eigenpairs of A x = λ x, or of A x = λ M x. A search that does not converge resolves too, and says so. */
export function eigs(A: CsrMatrix | EigsOperator, options?: EigsOptions): Promise<EigsResult>
export async function eigs(
  A: CsrMatrix | EigsOperator,
  options: EigsOptions = {},
  ...extra: unknown[]
): Promise<EigsResult> {
  refuseExtra(extra, 'eigs(A, options)')
  checkOptions(options, EIGS_OPTIONS, 'eigs')
  return runOnce(A, options, 'The search for eigenvalues', async (context) =>
    (await import('../solvers/eigen/eigs.ts')).computeEigs(A, options, context),
  )
}

/** A few singular values of a matrix of any shape, with their vectors. */
export function svds(A: CsrMatrix, options?: SvdsOptions): Promise<SvdsResult>
export async function svds(
  A: CsrMatrix,
  options: SvdsOptions = {},
  ...extra: unknown[]
): Promise<SvdsResult> {
  refuseExtra(extra, 'svds(A, options)')
  checkOptions(options, SVDS_OPTIONS, 'svds')
  return runOnce(A, options, 'The search for singular values', async (context) =>
    (await import('../solvers/eigen/svds.ts')).computeSvds(A, options, context),
  )
}
