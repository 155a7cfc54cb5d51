/* Finds a shift that can be factorised and solved with: beside a given number, or below all the eigenvalues. */
import { NumericalError } from '../../base/errors.ts'
import { largestOf } from '../../matrix/scaling.ts'
import type { Pencil } from './pencil.ts'
import type { Shift, ShiftedMatrix } from './shifted.ts'
import { ratiosOf, roundingAt } from './sizes.ts'

/**
 * In roundings of an eigenvalue: a shift within `least` of one moves by `first`, and each further step is `growth` times
 * as long.
 */
const NUDGE = { least: 1e3, first: 1e4, growth: 37, trials: 12 }

/** The search for a shift below the spectrum: its first two steps, as shares of a typical eigenvalue, and their growth. */
const DESCENT = { first: 1e-7, second: 0.01, growth: 8, trials: 100 }

/** A shift of this many times the largest ratio of two rows is past every finite eigenvalue. */
const FAR = { first: 1e2, growth: 100, last: 1e16 }

export class ShiftPlacer {
  shift: Shift = [0, 0]
  /** The count of `ShiftedMatrix` below every finite eigenvalue, which a singular M may leave above zero. */
  baseline = 0
  /** How far rounding can move the eigenvalue that is nearest to the first shift. */
  rounding = 0
  private readonly pencil: Pencil
  private readonly matrix: ShiftedMatrix
  private hasBaseline = false

  constructor(pencil: Pencil, matrix: ShiftedMatrix) {
    this.pencil = pencil
    this.matrix = matrix
  }

  /** Factorises at a shift, or beside it if it is an eigenvalue. */
  async settleNear([re, im]: Shift): Promise<void> {
    const { pencil, matrix } = this
    const size = Math.hypot(re, im)
    const guess = this.rounding || Number.EPSILON * ((await ratiosOf(pencil)).typical + size)
    for (let step = 0, trial = 0; trial < NUDGE.trials; trial++) {
      this.shift = [re + (pencil.settings.side || 1) * step, im]
      if ((await matrix.moveTo(this.shift)) && (await this.canSolve(size, guess))) return
      step = NUDGE.growth * step || NUDGE.first * guess
    }
    throw singularPencil()
  }

  /** Factorises at a shift below the spectrum. */
  async settleBelow(first: number): Promise<void> {
    const { typical } = await ratiosOf(this.pencil)
    this.rounding ||= Number.EPSILON * (typical + Math.abs(first))
    for (let trial = 0, step = 0; trial < DESCENT.trials; trial++) {
      if (await this.tryBelow(first - step)) return
      step = trial === 0 ? DESCENT.first * typical : Math.max(DESCENT.growth * step, DESCENT.second * typical)
    }
    throw singularPencil()
  }

  /** Factorises at a shift, and takes it if it is below the spectrum. */
  async tryBelow(shift: number): Promise<boolean> {
    const { matrix } = this
    let count = await matrix.countAt(shift)
    if (count > 0 && this.pencil.mass?.isSingular && !this.hasBaseline) {
      this.hasBaseline = true
      this.baseline = Math.min(count, (await this.countAtInfinity(-1)) || 0)
      if (count === this.baseline) count = await matrix.countAt(shift)
    }
    if (!(count <= this.baseline)) return false
    this.shift = [shift, 0]
    return true
  }

  /**
   * The count past all the eigenvalues on one side. Where rounding blurs the null space of M, the shift grows only until
   * A is lost in that blur, and the furthest count on the way is taken.
   */
  async countAtInfinity(side: number): Promise<number> {
    const { pencil, matrix } = this
    const { largest } = await ratiosOf(pencil)
    let furthest = NaN
    const isSharp = !pencil.isBySize && (pencil.mass?.isSharp ?? true)
    for (let factor = isSharp ? FAR.last : FAR.first; factor <= FAR.last; factor *= FAR.growth) {
      const count = await matrix.countAt(side * factor * largest, true)
      if (Number.isNaN(count) && !Number.isNaN(furthest)) break
      if (!(side * count <= side * furthest)) furthest = count
    }
    return furthest
  }

  /** Tries a solve. Pivots can be sound though an eigenvalue is too near to the shift for a search. */
  private async canSolve(size: number, guess: number): Promise<boolean> {
    const { pencil, matrix } = this
    const { space } = pencil
    const [x, y] = space.vectors(2)
    try {
      // The first solve gives each element a size that suits its unit, so that the second shows the true growth.
      space.randomise(y)
      for (const [to, from] of [
        [x, y],
        [y, x],
      ]) {
        const largest = largestOf(from)
        for (let i = 0; largest > 0 && i < from.length; i++) from[i] /= largest
        await matrix.apply([to], [from])
      }
      const growth = largestOf(y)
      if (!(growth * NUDGE.least * guess < 1)) return false
      for (let i = 0; growth > 0 && i < y.length; i++) y[i] /= growth
      this.rounding ||= (await roundingAt(pencil, y, size)) || guess
      return true
    } catch (error) {
      if (error instanceof NumericalError) return false
      throw error
    } finally {
      space.kernels.release([x, y])
    }
  }
}

function singularPencil(): NumericalError {
  const message =
    'A - σ M is singular for every σ that was tried, so A and M share a null vector, and every number is an eigenvalue. ' +
    'Look for an unknown that has neither stiffness nor mass.'
  return new NumericalError('ZERO_PIVOT', message)
}
