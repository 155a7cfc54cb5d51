import { isStencil } from '../../kernels/ranges.ts'
import { type CsrMatrix } from '../../matrix/csr.ts'
import type { Pacer } from '../../runtime/pacer.ts'
import {
  type Operator,
  splittingIn,
  triangleIn,
  type Vector,
  vectorIn,
} from '../../runtime/steps/operands.ts'
import { add, combine, fill, multiply, relax, type Step, substitute } from '../../runtime/steps/steps.ts'
import { chebyshev, type Iteration } from '../polynomial/chebyshev.ts'
import { scaledBy } from '../polynomial/scaled.ts'
import type { Interval } from '../polynomial/spectrum.ts'
import type { Level } from './level.ts'

/** Smoothing before and after a coarse correction. Each is the adjoint of the other, so that cycles are symmetric. */
export interface Smoothing {
  readonly before: Iteration
  after(x: Vector, b: Vector): Step[]
  readonly load: Step[]
}

export interface Smoother {
  readonly isSwept: boolean
  readonly defaultSweeps: number
  readonly lanczosSteps: number
  /** If it needs no safe bound on the spectrum, the rows that suffice for an estimate. */
  readonly lanczosRows?: number
  /** `isRevisited` says whether `before` is ever asked to go on from an x. */
  create(
    level: Level,
    A: Operator,
    sweeps: number,
    isRevisited: boolean,
    pacer: Pacer,
  ): Smoothing | Promise<Smoothing>
}

/** Chebyshev damps the eigenvalues from this share of the largest; the coarse levels take the rest. */
const ROUGH_SHARE = 0.15

/** A polynomial amplifies what lies past its interval, so the estimate is stretched. */
const MARGIN = 1.05

function gaussSeidel(level: Level, whole: Operator, sweeps: number, isRevisited: boolean): Smoothing {
  const { A } = level
  if (sweeps === 1 && !isRevisited && isStencil(A)) return byTriangles(A, whole)
  const space = whole.rows
  const lower = triangleIn(A, space, 'lower')
  const [forward, backward] = [splittingIn(A, space), splittingIn(A, space, true)]
  const used = sweeps > 1 || isRevisited ? [lower, forward, backward] : [lower, backward]
  const each = (step: (sweep: number) => Step): Step[] => Array.from({ length: sweeps }, (_, k) => step(k))
  return {
    // From zero, a sweep meets only the lower triangle.
    before: (x, b, isFresh) =>
      each((k) => (isFresh && k === 0 ? substitute(x, lower, b) : relax(x, forward, b))),
    after: (x, b) => each(() => relax(x, backward, b)),
    load: used.map((operator) => fill(operator, A.values)),
  }
}

/** One sweep each way, the second as a correction by the residual. A stencil's diagonals make that quicker than relaxation. */
function byTriangles(A: CsrMatrix, whole: Operator): Smoothing {
  const space = whole.rows
  const [lower, upper, r] = [triangleIn(A, space, 'lower'), triangleIn(A, space, 'upper'), vectorIn(space)]
  return {
    before: (x, b) => [substitute(x, lower, b)],
    after: (x, b) => [multiply(r, whole, x), combine(r, 1, b, -1, r), substitute(r, upper, r), add(x, 1, r)],
    load: [fill(lower, A.values), fill(upper, A.values)],
  }
}

function polynomial(intervalOf: (upper: number) => Interval): Smoother['create'] {
  return async (level, A, sweeps, _isRevisited, pacer) => {
    const scaled = scaledBy(A, level.diagonal)
    const { upper } = await pacer.run(level.spectrum())
    const before = chebyshev(scaled, intervalOf(upper), sweeps)
    return { before, after: (x, b) => before(x, b, false), load: [scaled.load] }
  }
}

export const SMOOTHERS = {
  'gauss-seidel': {
    isSwept: true,
    defaultSweeps: 1,
    lanczosSteps: 5,
    lanczosRows: 20_000,
    create: gaussSeidel,
  },
  jacobi: {
    isSwept: false,
    defaultSweeps: 2,
    lanczosSteps: 10,
    create: polynomial((upper) => ({ lower: 0.75 * upper, upper: 0.75 * upper })),
  },
  chebyshev: {
    isSwept: false,
    defaultSweeps: 2,
    lanczosSteps: 10,
    create: polynomial((upper) => ({ lower: ROUGH_SHARE * upper, upper: MARGIN * upper })),
  },
} satisfies Record<string, Smoother>
