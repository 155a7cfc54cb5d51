import { refuseExtra } from '../base/arguments.ts'
import { checkOptions } from '../base/options.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import type { LstsqOptions, LstsqResult } from '../solvers/least-squares/lstsq.ts'
import { runOnce } from './one-shot.ts'

const LSTSQ_OPTIONS = ['damp', 'x0', 'method', 'rtol', 'maxiter', 'threads', 'signal', 'onProgress']

/** The x that minimises |b - A x|² + damp² |x|², and of several such the shortest. A may have any shape and rank. */
export function lstsq(A: CsrMatrix, b: ArrayLike<number>, options?: LstsqOptions): Promise<LstsqResult>
export async function lstsq(
  A: CsrMatrix,
  b: ArrayLike<number>,
  options: LstsqOptions = {},
  ...extra: unknown[]
): Promise<LstsqResult> {
  refuseExtra(extra, 'lstsq(A, b, options)')
  checkOptions(options, LSTSQ_OPTIONS, 'lstsq')
  return runOnce(A, options, 'The least-squares solve', async (context) =>
    (await import('../solvers/least-squares/lstsq.ts')).computeLstsq(A, b, options, context),
  )
}
