/*
 * The augmented system of a matrix with independent columns,
 *
 *     | I   A | | r |   | b |
 *     | Aᵀ  0 | | x | = | c |
 *
 * For c = 0, x is the least-squares solution and r its residual. For b = 0, r is the shortest solution of Aᵀ r = c.
 * Refining both halves together, with residuals in twice the precision, makes them accurate however large r is, and
 * the size of the last correction tells how accurate (Björck 1967).
 */
import { CONTRACTION } from '../../base/accuracy.ts'
import type { Resumable } from '../../base/resumable.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { exactResidual } from '../../matrix/exact-product.ts'
import { largestOf } from '../../matrix/scaling.ts'
import { transpose } from '../../matrix/structure.ts'
import type { Scales } from '../../matrix/units.ts'
import type { ScaledQr } from './rank.ts'

/** After a correction of this relative size, the next would be rounding. */
const SETTLED = 1e-8

const MAX_STEPS = 20

/** A vector, and an estimate of its relative error. That is NaN if it was not refined. */
export interface Estimated {
  readonly vector: Float64Array
  readonly error: number
}

type Halves = Record<'r' | 'x', Float64Array>

export class AugmentedSystem {
  private readonly A: CsrMatrix
  private readonly qr: ScaledQr
  /** Under these the rows and the columns of A are even. An error is measured both with them and without. */
  private readonly scales: Scales
  private transposed?: CsrMatrix

  /** The columns that the factors leave out count as absent, and x is zero in them. */
  constructor(A: CsrMatrix, qr: ScaledQr, scales?: Scales) {
    this.A = A
    this.qr = qr
    this.scales = scales ?? { rows: new Float64Array(A.rows).fill(1), cols: qr.scale }
  }

  /** One half of the solution. A right-hand side that is left out is zero. */
  *solve(
    half: keyof Halves,
    { b, c }: { b?: Float64Array; c?: Float64Array },
    refine: boolean,
  ): Resumable<Estimated> {
    const { A, scales } = this
    b ??= new Float64Array(A.rows)
    c ??= new Float64Array(A.cols)
    const solution = yield* this.solveOnce(b, c)
    const vector = solution[half]
    if (!refine) return { vector, error: NaN }
    const evenSize = (v: Float64Array, of = half): number => {
      let most = 0
      for (let i = 0; i < v.length; i++)
        most = Math.max(most, Math.abs(of === 'r' ? v[i] * scales.rows[i] : v[i] / scales.cols[i]))
      return most
    }
    // A solution that is under the rounding of b is zero, and has no relative error.
    const floor = Number.EPSILON * evenSize(b, 'r')
    let error = Infinity
    for (let count = 0; count < MAX_STEPS && error > SETTLED; count++) {
      const f = exactResidual(A, solution.x, b, solution.r)
      yield
      const step = yield* this.solveOnce(f, exactResidual((this.transposed ??= transpose(A)), solution.r, c))
      addTo(solution.r, step.r)
      addTo(solution.x, step.x)
      const size = evenSize(vector)
      const plain = size > floor ? largestOf(step[half]) / largestOf(vector) : 0
      const last = error
      error = largestOf(step[half]) && Math.max(plain, evenSize(step[half]) / Math.max(size, floor))
      // The first correction may only repair the other half.
      if (count > 1 && !(error < CONTRACTION * last)) break
    }
    return { vector, error }
  }

  /** With A = Q R: R x is the leading part of Qᵀ b less R⁻ᵀ c, and Qᵀ r is R⁻ᵀ c above the rest of Qᵀ b. */
  private *solveOnce(b: Float64Array, c: Float64Array): Resumable<Halves> {
    const { factors, scale } = this.qr
    const leading = yield* factors.solveRTransposed(multiplyBy(c.slice(), scale))
    const r = b.slice()
    yield* factors.applyQ(r, true)
    const x = yield* factors.solveR(addTo(r.slice(), leading, -1))
    factors.setLeading(r, leading)
    yield* factors.applyQ(r, false)
    return { r, x: multiplyBy(x, scale) }
  }
}

function addTo(v: Float64Array, other: Float64Array, factor = 1): Float64Array {
  for (let i = 0; i < v.length; i++) v[i] += factor * other[i]
  return v
}

function multiplyBy(v: Float64Array, scale: Float64Array): Float64Array {
  for (let i = 0; i < v.length; i++) v[i] *= scale[i]
  return v
}
