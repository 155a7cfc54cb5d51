import type { CsrMatrix } from '../../../matrix/csr.ts'
import { diagonalIndex } from '../../../matrix/structure.ts'
import { equilibrated, matched } from '../stages/rearranging.ts'
import { analysisOf, type Fill } from './analysis.ts'

/**
 * What `cholesky` or `lu` would cost by default, before any pivoting. With zeros on the diagonal, the pattern
 * says little until it is matched as `lu` will match it.
 */
export function predictFill(A: CsrMatrix): Fill {
  const hasDiagonal = diagonalIndex(A).every((entry) => entry >= 0 && A.values[entry] !== 0)
  const { entries, flops } = analysisOf(hasDiagonal ? A : matched(equilibrated(A).matrix).matrix, 'amd')
  return { entries, flops }
}
