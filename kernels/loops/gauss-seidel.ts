import { rowCosts, sweepOrder, symmetricGraph } from '../../dag/triangle.ts'
import { requireSquare } from '../../base/checks.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { InputError } from '../../base/errors.ts'
import { checkOptions, integerOption, numberOption, oneOf } from '../../base/options.ts'
import { record, upload } from '../arena.ts'
import { Loop, loopMatrix, requireDistinct, requireVector, type RowLoop, touch, touchRows } from '../loop.ts'
import { verifyFinite } from '../suspect.ts'
import { relaxationOnDevice } from '../wgsl/product.ts'
import { requireSinglePivots, verifySingle } from '../wgsl/single.ts'
import { rightHandSide } from './plain-arrays.ts'

/** How sweeps of Gauss-Seidel or SOR run. */
export interface GaussSeidelOptions {
  /** The relaxation factor of SOR, between 0 and 2. Default 1. */
  readonly omega?: number
  /** Default 'forward'. A symmetric sweep is a forward and then a backward one. */
  readonly direction?: 'forward' | 'backward' | 'symmetric'
  /** Default 1. */
  readonly sweeps?: number
}

/** Each sweep is a loop of the joint graph, which must stay a reasonable size. */
export const MAX_SWEEPS = 64

export const RELAXATION_PIVOTS = {
  what: 'Gauss-Seidel',
  remedy: 'Reorder the rows to put nonzeros on the diagonal.',
}

/** Sweeps of Gauss-Seidel or SOR on A x = b, which improve x in place. */
export function gaussSeidel(
  matrix: CsrMatrix,
  b: Float64Array | readonly number[],
  x: Float64Array,
  options: GaussSeidelOptions = {},
): Loop {
  checkOptions(options, ['omega', 'direction', 'sweeps'], 'loops.gaussSeidel')
  const omega = omegaOption(options.omega ?? 1)
  const direction = oneOf(options.direction ?? 'forward', ['forward', 'backward', 'symmetric'], 'direction')
  const sweeps = integerOption(options.sweeps ?? 1, 'sweeps', 1, MAX_SWEEPS)
  const A = loopMatrix(matrix, 'loops.gaussSeidel')
  requireSquare(A, 'Gauss-Seidel')
  b = rightHandSide(b, A.rows)
  requireVector(x, A.rows, 'x')
  requireDistinct(b, x, 'loops.gaussSeidel')

  const accesses = [
    touchRows('read', A, A.values.length),
    touch('read', b),
    touch('read', x, A),
    touch('write', x),
  ]
  const request = { matrix: A, transpose: false, entries: 'off-diagonal', pivots: RELAXATION_PIVOTS } as const
  const triangles = { forward: ['lower'], backward: ['upper'], symmetric: ['lower', 'upper'] } as const
  const once = triangles[direction].map((triangle): RowLoop => {
    const cost = triangle === 'lower' ? rowCosts(A) : rowCosts(A).reverse()
    return {
      name: 'gaussSeidel',
      sweeps: request,
      shape: {
        graph: { ...symmetricGraph(A, triangle), cost },
        rowOf: sweepOrder(A.rows, triangle),
        accesses,
      },
      async bind({ arena, array, pack }, batches) {
        const pass = await pack(request, batches)
        const args = record(arena, 'Sweep', {
          isWarm: Number(pass.isWarm),
          b: array(b),
          x: array(x),
          omega: upload(arena, Float64Array.of(omega)),
        })
        return {
          kernel: pass.kernel('relax', args),
          verify: () => verifyFinite(args, 'Gauss-Seidel', { b: array(b), x: array(x) }, array(x)),
        }
      },
      onDevice: () => ({
        ...relaxationOnDevice({ pattern: A, values: A.values, b, x, omega }),
        admit: (valuesOf) => requireSinglePivots(A, valuesOf(A), RELAXATION_PIVOTS),
        verify: () => verifySingle('Gauss-Seidel', x),
      }),
    }
  })
  return new Loop(Array.from({ length: sweeps }, () => once).flat(), [A])
}

/** A relaxation factor: SOR converges only strictly between 0 and 2. */
export function omegaOption(value: unknown): number {
  const omega = numberOption(value, 'omega', 0, 2)
  if (omega > 0 && omega < 2) return omega
  throw new InputError('INVALID_OPTION', `omega must lie strictly between 0 and 2, but is ${omega}.`, {
    option: 'omega',
  })
}
