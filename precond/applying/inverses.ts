import type { CsrMatrix } from '../../matrix/csr.ts'
import { transpose } from '../../matrix/structure.ts'
import { matrixIn, type Vector, vectorIn } from '../../runtime/steps/operands.ts'
import { copy, fill, multiply, type Step } from '../../runtime/steps/steps.ts'
import type { Applied, Factors } from '../factors.ts'
import { isaiColumns } from './isai.ts'
import { triangleOf } from './triangles.ts'

/** z = N_U N_L r, with approximate inverses of the factors. For Cholesky factors N_U = N_L^T, as CG needs. */
export function byInverses({ matrix, isCholesky }: Factors, power: number, blockSize: number): Applied {
  const [lower, upper] = inversesOf({ matrix, isCholesky }, power, blockSize)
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
      inversesOf({ matrix: { ...matrix, values }, isCholesky }, power, blockSize).map((N, k) =>
        fill([NL, NU][k], N.values),
      ),
  }
}

/** N_L and N_U. */
function inversesOf({ matrix, isCholesky }: Factors, power: number, blockSize: number): CsrMatrix[] {
  const columns = isCholesky ? matrix : transpose(matrix)
  const ofL = isaiColumns(
    triangleOf(columns, 'upper', isCholesky ? 'stored' : 'unit'),
    'lower',
    power,
    blockSize,
  )
  const lower = transpose(ofL)
  const upper = isCholesky
    ? ofL
    : transpose(isaiColumns(triangleOf(columns, 'lower', 'stored'), 'upper', power, blockSize))
  return [lower, upper]
}
