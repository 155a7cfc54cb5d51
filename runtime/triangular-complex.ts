/* A solve with a complex triangle T, as one with the real form of S T S, which is a triangle too. */
import { withRowRenamed } from '../base/errors.ts'
import type { TrsvOptions } from '../kernels/loops/trsv.ts'
import { conjugate } from '../matrix/complex.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { phasesOf, realForm, realFormValues, rotatedValues, rotatedVector } from '../matrix/real-form.ts'
import { diagonalIndex } from '../matrix/structure.ts'
import type { TriangularExecutor } from './part.ts'

/** `executorOf` sets up the solve with a real matrix. */
export async function complexTriangular(
  T: CsrMatrix,
  { unitDiagonal, transpose }: TrsvOptions,
  executorOf: (real: CsrMatrix) => Promise<TriangularExecutor>,
): Promise<TriangularExecutor> {
  const rotate = (given: Float64Array): { S: Float64Array; values: Float64Array } => {
    const pairs = given.slice()
    if (unitDiagonal) for (const k of diagonalIndex(T)) if (k >= 0) pairs[2 * k + 1] = 0
    const S = phasesOf({ ...T, values: pairs })
    return { S, values: rotatedValues(T, pairs, S) }
  }
  const explain = (error: unknown): Promise<never> => Promise.reject(withRowRenamed(error, (row) => row >> 1))
  // The transpose of a real form is that of the conjugate.
  const orient = (x: Float64Array): Float64Array => (transpose ? conjugate(x) : x)
  let current = rotate(T.values)
  const real = await executorOf(realForm({ ...T, values: current.values })).catch(explain)
  return {
    backend: real.backend,
    counts: real.counts,
    takesMany: false,
    async solve(b, x) {
      const y = orient(rotatedVector(b, current.S))
      await real.solve(y, y, 1).catch(explain)
      x.set(rotatedVector(orient(y), current.S))
    },
    async update(values) {
      const next = rotate(values)
      await real.update(realFormValues(T, next.values)).catch(explain)
      current = next
    },
  }
}
