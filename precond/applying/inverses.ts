import { type Resumable, runToEnd } from '../../base/resumable.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { findTranspose } from '../../matrix/structure.ts'
import { matrixIn, type Vector, vectorIn } from '../../runtime/steps/operands.ts'
import { copy, fill, multiply, type Step } from '../../runtime/steps/steps.ts'
import type { Applied, Factors } from '../factors.ts'
import { isaiColumns, type IsaiPattern } from './isai.ts'
import { triangleOf } from './triangles.ts'

/** z = N_U N_L r, with approximate inverses of the factors. For Cholesky factors N_U = N_L^T, as CG needs. */
export function* byInverses({ matrix, isCholesky }: Factors, shape: IsaiPattern): Resumable<Applied> {
  const [lower, upper] = yield* inversesOf({ matrix, isCholesky }, shape)
  const space = { pattern: matrix, isSwept: false }
  const [NL, NU, between] = [matrixIn(lower, space), matrixIn(upper, space), vectorIn(space)]
  const forward = (z: Vector, r: Vector): Step[] => [multiply(z, NL, r)]
  const backward = (z: Vector): Step[] => [copy(between, z), multiply(z, NU, between)]
  return {
    space,
    apply: (z, r) => [multiply(between, NL, r), multiply(z, NU, between)],
    halves: isCholesky ? { forward, backward, isCholesky } : undefined,
    load: () => [fill(NL, lower.values), fill(NU, upper.values)],
    loadFactors: (values) =>
      runToEnd(inversesOf({ matrix: { ...matrix, values }, isCholesky }, shape)).map((N, k) =>
        fill([NL, NU][k], N.values),
      ),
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
