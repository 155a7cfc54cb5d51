import { runToEnd } from '../../base/resumable.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { thresholdCholesky } from '../../precond/factored/incomplete/threshold-cholesky.ts'
import { reordered } from '../../precond/factored/stages/rearranging.ts'
import { type OrderingName, orderingOf } from '../../reorder/orderings.ts'

/** L and Lᵀ of a small matrix in one, by an incomplete factorisation that drops nothing. */
export function choleskyFactor(A: CsrMatrix, ordering: OrderingName): CsrMatrix {
  const { matrix } = runToEnd(reordered(A, orderingOf(A, ordering)))
  return runToEnd(thresholdCholesky(matrix, { drop: 0, fill: A.rows }, Infinity)).matrix
}
