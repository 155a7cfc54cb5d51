/*
 * The spectral transformation (Ericsson and Ruhe 1980): the eigenvalues nearest a shift σ are the largest of
 * (A - σ M)⁻¹ M. The shift is chosen and moved for the caller, and the inertia shows whether any was missed (Grimes,
 * Lewis and Simon 1994).
 */
import { NumericalError } from '../../base/errors.ts'
import type { Block } from '../../direct/vectors.ts'
import { add } from '../../matrix/algebra/arithmetic.ts'
import { widthOf } from '../../matrix/complex.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { over } from '../../matrix/dense/schur.ts'
import { findCopies, KrylovSchur, type Transformation } from './krylov-schur.ts'
import { negativesOf } from './mass.ts'
import { type Eigenpairs, type Pencil } from './pencil.ts'
import type { Shift, ShiftedMatrix } from './shifted.ts'
import { Space } from './space.ts'

/** A shift that makes the matrix singular moves by this share of a typical eigenvalue. */
const NUDGE = 1e-7

/** If the last wanted value is this many times as far from the shift as the first, the first one's rounding spoils it. */
const MAX_RANGE = 1e5

/** The shift then moves away by this share of the larger distance. */
const RETREAT = 0.013

/** A shift that is this many times as far from the wanted values as they are from each other converges slowly. */
const MAX_REMOTENESS = 4

const MAX_MOVES = 12
const MAX_TRIALS = 60

/** The eigenvalues are counted up to at least this share of the distance short of the last that was found. */
const COUNT_MARGIN = 1e-7

/** `guess` is a shift to try first, for the smallest. */
export async function shiftAndInvert(pencil: Pencil, matrix: ShiftedMatrix, guess = 0): Promise<Eigenpairs> {
  const { k, sigma } = pencil.settings
  const unit = pencil.unitA / pencil.unitM
  const target: Shift | undefined = sigma
    ? [unit * sigma[0], unit * sigma[1]]
    : pencil.isHermitian
      ? undefined
      : [0, 0]
  const method = new ShiftInvert(pencil, matrix, target)
  await (target ? method.settleNear(target) : method.settleBelow(guess))
  if (pencil.isHermitian && pencil.mass?.isDefinite === false) await method.widenMetric()
  const { search, converged } = await method.search()
  const counted = converged && pencil.isHermitian && (await method.count(search))
  const isComplete =
    counted || (converged && !pencil.isHermitian && (await findCopies(search, pencil, method.op)))
  const { values, vectors } = await search.finish(k)
  const polish = (): Promise<Block> => method.polish(vectors)
  return { values: values.map(method.eigenvalueOf), vectors, converged: isComplete, counted, polish }
}

class ShiftInvert {
  readonly op: Transformation
  private readonly pencil: Pencil
  private readonly matrix: ShiftedMatrix
  /** The eigenvalues nearest to this are wanted, or without it the smallest. */
  private readonly target?: Shift
  private shift: Shift = [0, 0]
  /** The negative eigenvalues of A - σ M below every finite λ, which a singular M may leave. */
  private baseline = 0

  constructor(pencil: Pencil, matrix: ShiftedMatrix, target?: Shift) {
    const { k } = pencil.settings
    this.pencil = pencil
    this.matrix = matrix
    this.target = target
    this.op = {
      apply: matrix.apply,
      score: target ? (re, im) => -Math.min(this.distanceOf([re, im]), Number.MAX_VALUE) : (re) => re,
      blockSize: pencil.isHermitian && k >= 8 ? 4 : Math.min(k, 2),
      isInverse: true,
    }
  }

  /** λ = σ + 1 / θ */
  readonly eigenvalueOf = (theta: [number, number]): [number, number] => {
    const [re, im] = theta[0] === 0 && theta[1] === 0 ? [Infinity, 0] : over([1, 0], theta)
    return [this.shift[0] + re, this.shift[1] + im]
  }

  /** Factorises at a shift, or beside it if it is an eigenvalue. */
  async settleNear([re, im]: Shift): Promise<void> {
    for (let step = 0, trial = 0; trial < 5; trial++) {
      if (await this.matrix.moveTo((this.shift = [re + step, im]))) return
      step = 37 * step || NUDGE * Math.max(this.matrix.scales().typical, Math.hypot(re, im))
    }
    throw singularPencil()
  }

  /** Factorises at a shift below the spectrum. */
  async settleBelow(first: number): Promise<void> {
    const { matrix } = this
    const { mass } = this.pencil
    let scales: ReturnType<ShiftedMatrix['scales']> | undefined
    for (let trial = 0, step = 0; trial < MAX_TRIALS; trial++) {
      this.shift = [first - step, 0]
      const negatives = await matrix.negativesAt(first - step)
      if (negatives <= this.baseline) return
      scales ??= matrix.scales()
      if (trial === 1 && negatives > 0 && mass && !mass.isDefinite) {
        this.baseline = (await matrix.negativesAt(-1e4 * scales.largest)) || 0
        if (negatives <= this.baseline) return void (await matrix.moveTo(this.shift))
      }
      step = trial === 0 ? NUDGE * scales.typical : Math.max(8 * step, 0.01 * scales.typical)
    }
    throw singularPencil()
  }

  /**
   * A singular M does not see what grows in its null space. The operator is self-adjoint under M + ε (A - σ M) too, so
   * that becomes the inner product if it is definite.
   */
  async widenMetric(): Promise<void> {
    const { pencil } = this
    const { A, mass, space, context } = pencil
    const shift = this.target ? 0 : this.shift[0]
    const epsilon = 1 / (this.matrix.scales().typical + Math.abs(shift))
    const B = add(mass!.M, A!, 1 - epsilon * shift, epsilon)
    if (this.target ? (await negativesOf(B, context)) !== 0 : this.baseline > 0) return
    pencil.space = new Space(space.kernels, space.rows, { multiply: space.kernels.productWith(B), blur: 0 })
  }

  /** Iterates, and starts again wherever the Ritz values show a much better shift. */
  async search(): Promise<{ search: KrylovSchur; converged: boolean }> {
    const { pencil, op } = this
    let search = new KrylovSchur(pencil, op)
    for (let moves = 0, cycles = 1; ; cycles++) {
      const converged = await search.cycle(pencil.settings.k)
      if (search.isSpent) return { search, converged }
      const isSlow = !converged && cycles >= 2
      if (moves < MAX_MOVES && ((await this.retreat(search)) || (isSlow && (await this.approach(search))))) {
        search.dispose()
        search = new KrylovSchur(pencil, op)
        moves++
        cycles = 0
      } else if (converged) return { search, converged }
    }
  }

  /** Counts the eigenvalues that are better than the last one found, and searches on for any that were missed. */
  async count(search: KrylovSchur): Promise<boolean> {
    const { pencil, matrix, target } = this
    const { k, rtol } = pencil.settings
    const distances = (): number[] => search.values(k).map((theta) => this.distanceOf(theta))
    const centre = (target ?? this.shift)[0]
    const hasNoneBelow = (await matrix.negativesAt(this.shift[0])) === 0
    for (let doubt = 1; doubt < 1e5;) {
      const last = (await search.lock(k))[k - 1]
      const farthest = distances()[k - 1]
      const rounding = Number.EPSILON * (20 * absoluteForm(pencil.A!, last) + 100 * Math.abs(centre))
      const margin = doubt * (Math.max(COUNT_MARGIN, 2 * rtol) * farthest + rounding)
      // The count stops clear of every value that was found, since rounding could put that on either side.
      const reach = distances().reduceRight(
        (edge, own) => (own > edge - margin ? own - margin : edge),
        farthest,
      )
      if (!(reach > 0)) return true
      const found = (): number => distances().filter((own) => own < reach).length
      const below =
        target && !(hasNoneBelow && centre - reach <= this.shift[0])
          ? await matrix.negativesAt(centre - reach)
          : this.baseline
      const expected = (await matrix.negativesAt(centre + reach, found() > 0)) - below
      if (expected === found()) return true
      if (!(expected > found())) {
        doubt *= 30
        continue
      }
      await matrix.moveTo(this.shift)
      for (let before; (before = found()) < Math.min(expected, k); await search.lock(k)) {
        if (!(await search.converge(k + Math.min(expected - before, this.op.blockSize)))) return false
        if (found() > before) continue
        doubt *= 30
        break
      }
    }
    return false
  }

  /** A step of inverse iteration. It removes what inexact solves have left of high modes, or of the null space of M. */
  async polish(X: Block): Promise<Block> {
    const { space, isHermitian } = this.pencil
    const Y = space.vectors(X.length)
    await this.matrix.moveTo(this.shift)
    await this.matrix.apply(Y, X)
    const { kept } = isHermitian ? await space.orthonormalise([], Y) : { kept: Y }
    return kept.length === X.length ? kept : X
  }

  private distanceOf(theta: [number, number]): number {
    const [re, im] = this.eigenvalueOf(theta)
    const from = this.target ?? this.shift
    return Math.hypot(re - from[0], im - from[1])
  }

  /** Moves a shift that is almost an eigenvalue. Returns whether it has. */
  private async retreat(search: KrylovSchur): Promise<boolean> {
    const sizes = search.values(this.pencil.settings.k).map((theta) => Math.hypot(...theta))
    const [least, most] = [Math.min(...sizes), Math.max(...sizes)]
    if (most <= MAX_RANGE * least) return false
    const step = RETREAT / Math.max(least, Number.EPSILON * most)
    const [re, im] = this.shift
    await (this.target ? this.settleNear([re + step, im]) : this.settleBelow(re - step))
    return true
  }

  /** Moves a shift that is far below the smallest eigenvalues up to them. Returns whether it has. */
  private async approach(search: KrylovSchur): Promise<boolean> {
    if (this.target) return false
    const distances = search
      .values(this.pencil.settings.k + this.op.blockSize)
      .map((theta) => this.distanceOf(theta))
    const spread = distances.at(-1)! - distances[0]
    if (!(distances[0] > MAX_REMOTENESS * spread)) return false
    // Ritz values lie above the eigenvalues, so the first try may be too high.
    for (let gap = Math.max(spread, 1e-4 * distances[0]); gap < distances[0] / 2; gap *= 4) {
      const shift = this.shift[0] + distances[0] - gap
      if ((await this.matrix.negativesAt(shift)) !== this.baseline) continue
      this.shift = [shift, 0]
      return true
    }
    await this.matrix.moveTo(this.shift)
    return false
  }
}

/** |x|ᵀ |A| |x|. Errors of ε in the entries of A move the eigenvalue of x by up to ε times this. */
function absoluteForm(A: CsrMatrix, x: Float64Array): number {
  const { rows, rowPtr, colIdx, values } = A
  const width = widthOf(A)
  const sizes = new Float64Array(rows).map((_, i) =>
    x.length > rows ? Math.hypot(x[2 * i], x[2 * i + 1]) : Math.abs(x[i]),
  )
  let sum = 0
  for (let row = 0, k = 0; row < rows; row++)
    for (const end = width * rowPtr[row + 1]; k < end; k++)
      sum += sizes[row] * Math.abs(values[k]) * sizes[colIdx[k >> (width - 1)]]
  return sum
}

function singularPencil(): NumericalError {
  const message =
    'A - σ M is singular for every σ that was tried, so A and M share a null vector, and every number is an eigenvalue. ' +
    'Look for an unknown that has neither stiffness nor mass.'
  return new NumericalError('ZERO_PIVOT', message)
}
