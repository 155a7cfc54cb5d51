import type { Loop } from '../../kernels/loop.ts'
import { axpby, gaussSeidel, ic0, ilu0, spmv, trsv } from '../../kernels/loops/index.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'

interface Operands {
  readonly A: CsrMatrix
  readonly b: Float64Array
  readonly x: Float64Array
  readonly y: Float64Array
  /** A matrix with the pattern of A, to be written. */
  newFactor(): CsrMatrix
}

/** What an experiment can time. Each makes the loops that lead from b to y. */
export const LOOPS: Record<string, (operands: Operands) => Loop[]> = {
  trsv: ({ A, b, y }) => [trsv(A, b, y)],
  spmv: ({ A, b, y }) => [spmv(A, b, y)],
  'trsv-trsv': ({ A, b, x, y }) => [trsv(A, b, x), trsv(A, x, y, { part: 'upper' })],
  'trsv-spmv': ({ A, b, x, y }) => [trsv(A, b, x), spmv(A, x, y)],
  'spmv-spmv': ({ A, b, x, y }) => [spmv(A, b, x), spmv(A, x, y)],
  'ilu0-trsv': ({ A, b, y, newFactor }) => {
    const LU = newFactor()
    return [ilu0(A, LU), trsv(LU, b, y, { unitDiagonal: true })]
  },
  'ic0-trsv': ({ A, b, y, newFactor }) => {
    const L = newFactor()
    return [ic0(A, L), trsv(L, b, y)]
  },
  'gauss-seidel': ({ A, b, y }) => [axpby(0, b, 0, b, y), gaussSeidel(A, b, y, { sweeps: 4 })],
}
