import { seededField } from '../../base/random.ts'
import type { Communicator } from '../../runtime/mpi/communicator.ts'
import type { DistributedMatrix } from '../../runtime/mpi/matrix.ts'

/** The share of the terms' magnitudes that their sum may miss zero by. */
const TOLERANCE = 1e-13

/**
 * Collective. The sum of u_i A_ij v_j - v_i A_ij u_j over all entries is zero for every u and v only if A is
 * symmetric. They are fixed pseudo-random functions of the index, so no rank needs another's rows.
 */
export function surveyOf(
  comm: Communicator,
  { local, first }: DistributedMatrix,
): { isSymmetric: boolean; hasPositiveDiagonal: boolean } {
  const [u, v] = [seededField(1), seededField(2)]
  const { rows, rowPtr, colIdx, values } = local
  let [sum, size, unfit] = [0, 0, rows]
  for (let row = 0; row < rows; row++) {
    const [ownU, ownV] = [u(first + row), v(first + row)]
    let part = 0
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      if (colIdx[k] === first + row && values[k] > 0) unfit--
      const term = values[k] * (ownU * v(colIdx[k]) - ownV * u(colIdx[k]))
      part += term
      size += Math.abs(term)
    }
    sum += part
  }
  const totals = comm.reduce(Float64Array.of(sum, size, unfit), 'sum')
  return { isSymmetric: Math.abs(totals[0]) <= TOLERANCE * totals[1], hasPositiveDiagonal: totals[2] === 0 }
}
