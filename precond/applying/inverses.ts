import { type Resumable, runToEnd } from '../../base/resumable.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { findTranspose } from '../../matrix/structure.ts'
import type { Applied, Factors } from '../factors.ts'
import { isaiColumns, type IsaiPattern } from './isai.ts'
import { byProducts } from './products.ts'
import { triangleOf } from './triangles.ts'

/** z = N_U N_L r, with approximate inverses of the factors. For Cholesky factors N_U = N_L^T, as CG needs. */
export function* byInverses({ matrix, isCholesky }: Factors, shape: IsaiPattern): Resumable<Applied> {
  const [lower, upper] = yield* inversesOf({ matrix, isCholesky }, shape)
  const { loadBoth, ...M } = byProducts(matrix, lower, upper, isCholesky)
  return {
    ...M,
    loadFactors(values) {
      const [ofL, ofU] = runToEnd(inversesOf({ matrix: { ...matrix, values }, isCholesky }, shape))
      return loadBoth(ofL.values, ofU.values)
    },
  }
}

/** N_L and N_U. */
function* inversesOf({ matrix, isCholesky }: Factors, shape: IsaiPattern): Resumable<CsrMatrix[]> {
  const columns = isCholesky ? matrix : yield* findTranspose(matrix)
  const L = yield* triangleOf(columns, 'upper', isCholesky ? 'stored' : 'unit')
  const ofL = yield* isaiColumns(L, 'lower', shape)
  const lower = yield* findTranspose(ofL)
  if (isCholesky) return [lower, ofL]
  const U = yield* triangleOf(columns, 'lower', 'stored')
  return [lower, yield* findTranspose(yield* isaiColumns(U, 'upper', shape))]
}
