/* What can be known before the direct solver is loaded. */
import type { Pattern } from '../matrix/csr.ts'

/**
 * A model of the nanoseconds that `analyse` takes on one thread with minimum degree. It adds nested dissection only
 * where the factorisation would take several times as long as that.
 */
export function analysisNs({ rows, colIdx }: Pattern): number {
  return 100_000 + 300 * rows + 25 * colIdx.length
}
