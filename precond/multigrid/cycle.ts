import type { CsrMatrix } from '../../matrix/csr.ts'
import { matrixIn, type Operator, type Space, type Vector, vectorIn } from '../../runtime/steps/operands.ts'
import { add, combine, fill, multiply, type Step } from '../../runtime/steps/steps.ts'
import type { Iteration } from '../polynomial/chebyshev.ts'
import type { Preconditioner, SetupContext } from '../preconditioner.ts'
import { denseInverse } from './dense-inverse.ts'
import type { Hierarchy } from './hierarchy.ts'
import type { Smoother } from './smoothers.ts'

export interface CycleSettings {
  readonly cycle: 'v' | 'w'
  readonly smoother: Smoother
  readonly sweeps: number
  readonly coarseSize: number
}

/** A W-cycle visits a level twice only if it has at most this share of the entries above: that bounds the work. */
const REVISITED_SHARE = 0.5

/** One cycle from zero (Yang et al., Alg. 5). A last level that is too large to invert is only smoothed. */
export async function cycleOf(
  { levels, transfers }: Hierarchy,
  settings: CycleSettings,
  context: SetupContext,
): Promise<Preconditioner> {
  const { smoother, sweeps } = settings
  const last = levels.length - 1
  const isDense = (l: number): boolean => l === last && levels[l].A.rows <= settings.coarseSize
  const isRevisited = (l: number): boolean =>
    settings.cycle === 'w' &&
    l > 0 &&
    l < last &&
    levels[l].A.values.length <= REVISITED_SHARE * levels[l - 1].A.values.length
  const spaces = levels.map(({ A }, l) => ({ pattern: A, isSwept: smoother.isSwept && !isDense(l) }))
  const coarseInverse = isDense(last) ? await denseInverse(levels[last], context) : undefined
  const load: Step[] = []
  const loaded = (matrix: CsrMatrix, rows: Space, cols = rows): Operator => {
    const operator = matrixIn(matrix, rows, cols)
    load.push(fill(operator, matrix.values))
    return operator
  }

  /** The steps that add the coarse correction to x on level l, given the cycle of the next level. */
  function correctionOf(l: number, A: Operator, below: Iteration): (x: Vector, b: Vector) => Step[] {
    const [fine, coarse] = [spaces[l], spaces[l + 1]]
    const [P, R] = [loaded(transfers[l].P, fine, coarse), loaded(transfers[l].R, coarse, fine)]
    const [r, xc, bc] = [vectorIn(fine), vectorIn(coarse), vectorIn(coarse)]
    const solve = [...below(xc, bc, true), ...(isRevisited(l + 1) ? below(xc, bc, false) : [])]
    return (x, b) => [
      multiply(r, A, x),
      combine(r, 1, b, -1, r),
      multiply(bc, R, r),
      ...solve,
      multiply(r, P, xc),
      add(x, 1, r),
    ]
  }

  async function visitOf(l: number, below?: Iteration): Promise<Iteration> {
    if (l === last && coarseInverse) {
      const inverse = loaded(coarseInverse, spaces[l])
      return (x, b) => [multiply(x, inverse, b)]
    }
    const A = loaded(levels[l].A, spaces[l])
    const smoothing = await smoother.create(levels[l], A, sweeps, isRevisited(l), context.pacer)
    const correct = below && correctionOf(l, A, below)
    load.push(...smoothing.load)
    return (x, b, isFresh) => [
      ...smoothing.before(x, b, isFresh),
      ...(correct?.(x, b) ?? []),
      ...smoothing.after(x, b),
    ]
  }

  let visit = await visitOf(last)
  for (let l = last - 1; l >= 0; l--) visit = await visitOf(l, visit)
  return { space: spaces[0], apply: (z, r) => visit(z, r, true), load: () => load }
}
