/* The direct solver's factors as sparse triangles, which every back end and every way of applying can take. */
import type { Resumable } from '../../base/resumable.ts'
import type { DirectOptions } from '../../direct/options.ts'
import type { Triangles } from '../../direct/properties.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { gatherValues } from '../../reorder/permutation.ts'
import type { SetupContext } from '../preconditioner.ts'
import { requireBudget } from './budget.ts'
import type { Factored } from './factorisation.ts'
import { joinTriangles } from './triangle.ts'

/** Cholesky or LU of the whole of a matrix. If that is singular, M is still exact for a consistent right-hand side. */
export async function completeFactors(
  A: CsrMatrix,
  options: DirectOptions,
  { budget, engine, pacer }: Pick<SetupContext, 'budget' | 'engine' | 'pacer'>,
): Promise<Factored> {
  const isCholesky = options.kind === 'cholesky'
  if (A.rows === 0) return { matrix: A, isCholesky }
  const { analyse } = await import('../../direct/index.ts')
  const triangles = await engine.borrow(async (scope) => {
    const solver = await analyse(A, { ...options, zeroPivots: 'set aside' }, { engine, scope, pacer })
    const { entries } = solver.prediction
    requireBudget(isCholesky ? 2 * entries - A.rows : entries, budget)
    await solver.factorise({ pacer })
    return solver.triangles({ pacer })
  })
  return pacer.run(factoredOf(triangles, isCholesky))
}

/** D goes into U, or its root into both. A zero pivot becomes 1, the size of the equilibrated matrix's entries. */
function* factoredOf(triangles: Triangles, isCholesky: boolean): Resumable<Factored> {
  const { lowerTransposed, upper, rowOf, colOf, rowScale, colScale } = triangles
  const { rowPtr, values } = upper
  const diagonal = triangles.diagonal.map((pivot) => (isCholesky ? Math.sqrt(pivot) : pivot) || 1)
  for (let row = 0; row < upper.rows; row++) {
    for (let k = rowPtr[row], end = rowPtr[row + 1]; k < end; k++) values[k] *= diagonal[row]
  }
  yield
  const rows = { index: rowOf, weight: gatherValues(rowScale, rowOf) }
  const cols = { index: colOf, weight: gatherValues(colScale, colOf) }
  return { matrix: yield* joinTriangles(lowerTransposed, diagonal, upper), isCholesky, frame: { rows, cols } }
}
