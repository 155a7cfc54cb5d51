import { runPass } from '../../../base/passes.ts'
import { rawInts } from '../../../base/scratch.ts'
import { aggregate } from '../../../kernels/passes/aggregation.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'

export interface Aggregates {
  readonly count: number
  /** The aggregate of each node, or -1 for one that is left to the smoother. */
  readonly of: Int32Array
}

/**
 * Greedy aggregation (Vaněk, Mandel and Brezina 1996): a node whose strong neighbours are all free takes them, and
 * then each node that is left joins the aggregate to which it is most strongly coupled.
 */
export function aggregatesOf({ rows, rowPtr, colIdx, values }: CsrMatrix, strong: Int32Array): Aggregates {
  const of = rawInts(rows)
  return { count: runPass(aggregate, rows, rowPtr, colIdx, values, strong, of), of }
}
