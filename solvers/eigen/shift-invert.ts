/*
 * The spectral transformation (Ericsson and Ruhe 1980): the eigenvalues nearest a shift σ are the largest of
 * (A - σ M)⁻¹ M. The shift is chosen and moved for the caller, and the inertia shows whether any was missed (Grimes,
 * Lewis and Simon 1994).
 */
import { allowedError } from '../../base/accuracy.ts'
import type { Block } from '../../direct/vectors.ts'
import { add } from '../../matrix/algebra/arithmetic.ts'
import { over } from '../../matrix/dense/schur.ts'
import { balanced } from './balance.ts'
import { findCopies, isSpent, KrylovSchur, MAX_RANGE, type Transformation } from './krylov-schur.ts'
import { evenScale, negativesOf } from './mass.ts'
import { tooFewBeside } from './options.ts'
import type { Eigenpairs, Pencil } from './pencil.ts'
import { ShiftPlacer } from './shift-placer.ts'
import type { Shift, ShiftedMatrix } from './shifted.ts'
import { ratiosOf, roundingAt } from './sizes.ts'

/** A shift that is too near an eigenvalue moves away by this share of the distance to the others. */
const RETREAT = 0.013

/** Ritz values that are this many times nearer to the shift than the next are a cluster on it. */
const CLUSTER_GAP = 1e4

/** A shift that is this many times as far from the wanted values as they are from each other converges slowly. */
const MAX_REMOTENESS = 4

const MAX_MOVES = 12

/** The eigenvalues are counted up to at least this share of the distance short of the last that was found. */
const COUNT_MARGIN = 1e-7

/** Multiples of the rounding of an eigenvalue: within which it equals sigma, and by which a count keeps clear of it. */
const ROUNDINGS = { tie: 8, count: 20, solve: 100 }

/** A count that disagrees is repeated with a margin this many times as wide. */
const WIDENING = 30

/** `guess` is a shift to try first, for the smallest. */
export async function shiftAndInvert(pencil: Pencil, matrix: ShiftedMatrix, guess = 0): Promise<Eigenpairs> {
  const { k, sigma } = pencil.settings
  const unit = pencil.unitA / pencil.unitM
  const target: Shift | undefined = sigma
    ? [unit * sigma[0], unit * sigma[1]]
    : pencil.isBySize
      ? [0, 0]
      : undefined
  const placer = new ShiftPlacer(pencil, matrix)
  await (target ? placer.settleNear(target) : placer.settleBelow(guess))
  const method = new ShiftInvert(pencil, matrix, placer, target)
  if (pencil.mass?.isSingular) await method.widenMetric()
  if (!pencil.isHermitian) pencil.space = await balanced(pencil.space, matrix.apply, matrix.transposed())
  const { search, converged } = await method.search()
  const counted = converged && pencil.isHermitian && (await method.count(search))
  const isComplete =
    counted ||
    (converged && !pencil.isHermitian && (await findCopies(search, pencil, method.op)) && search.isAccurate)
  const { values, vectors } = await search.finish(k)
  return {
    values: values.map(method.eigenvalueOf),
    vectors,
    converged: isComplete,
    counted,
    referenceOf: ([re, im]) => Math.hypot(re - placer.shift[0], im - placer.shift[1]),
    polish: (X) => method.polish(X),
  }
}

class ShiftInvert {
  readonly op: Transformation
  private readonly pencil: Pencil
  private readonly matrix: ShiftedMatrix
  private readonly placer: ShiftPlacer
  /** The eigenvalues nearest to this are wanted, or without it the smallest. */
  private readonly target?: Shift

  constructor(pencil: Pencil, matrix: ShiftedMatrix, placer: ShiftPlacer, target?: Shift) {
    const { k } = pencil.settings
    this.pencil = pencil
    this.matrix = matrix
    this.placer = placer
    this.target = target
    const nearness = (re: number, im: number): number =>
      this.isWanted([re, im])
        ? Math.min(1 / this.distanceOf([re, im]), Number.MAX_VALUE)
        : -Math.hypot(re, im)
    this.op = {
      apply: matrix.apply,
      score: target ? nearness : (re) => re,
      isWanted: (theta) => this.isWanted(theta),
      blockSize: pencil.isHermitian && k >= 8 ? 4 : Math.min(k, 2),
      isInverse: true,
    }
  }

  /** λ = σ + 1 / θ */
  readonly eigenvalueOf = (theta: [number, number]): [number, number] => {
    const [re, im] = theta[0] === 0 && theta[1] === 0 ? [Infinity, 0] : over([1, 0], theta)
    return [this.placer.shift[0] + re, this.placer.shift[1] + im]
  }

  /**
   * A singular M does not see what grows in its null space. The operator is self-adjoint under M + ε (A - σ M) too, so
   * that becomes the inner product if it is definite.
   */
  async widenMetric(): Promise<void> {
    const { pencil, placer } = this
    const { A, mass, space, context } = pencil
    const shift = this.target ? 0 : placer.shift[0]
    const epsilon = 1 / ((await ratiosOf(pencil)).typical + Math.abs(shift))
    const B = add(mass!.M, A!, 1 - epsilon * shift, epsilon)
    if (this.target ? (await negativesOf(B, context)) !== 0 : placer.baseline > 0) return
    pencil.space = space.with({
      metric: { multiply: space.kernels.productWith(B), blur: 0 },
      shape: evenScale(B),
    })
  }

  /** Iterates, and starts again wherever the Ritz values show a much better shift. */
  async search(): Promise<{ search: KrylovSchur; converged: boolean }> {
    const { pencil, op } = this
    const { k } = pencil.settings
    let search = new KrylovSchur(pencil, op)
    for (let moves = 0, cycles = 1; ; cycles++) {
      const converged = await search.cycle(k)
      if (isSpent(pencil)) return { search, converged }
      const isSlow = !converged && cycles >= 2
      if (
        moves < MAX_MOVES &&
        ((await this.retreat(search, converged)) || (isSlow && (await this.approach(search))))
      ) {
        search.dispose()
        search = new KrylovSchur(pencil, op)
        moves++
        cycles = 0
        continue
      }
      const wanted = search.values(k).filter((theta) => this.isWanted(theta)).length
      if (wanted < k && converged) throw tooFewBeside(pencil.settings, wanted)
      if (wanted < k && cycles === 1 && pencil.isHermitian) await this.requireEnoughBeside()
      if (converged) return { search, converged }
    }
  }

  /** Counts the eigenvalues that are better than the last one found, and searches on for any that were missed. */
  async count(search: KrylovSchur): Promise<boolean> {
    const { pencil, matrix, placer, target } = this
    const { k, rtol, side } = pencil.settings
    const distances = (): number[] => search.values(k).map((theta) => this.distanceOf(theta))
    const centre = (target ?? placer.shift)[0]
    const hasNoneBelow = !pencil.isBySize && (await matrix.countAt(placer.shift[0])) === 0
    let rounding = await this.roundingOfLast(search)
    for (let doubt = 1; ;) {
      const [nearest, farthest] = [distances()[0], distances()[k - 1]]
      const margin = doubt * (Math.max(COUNT_MARGIN, 2 * rtol) * farthest + rounding)
      if (margin > Math.max(allowedError(rtol) * farthest, WIDENING * rounding) + rounding && doubt > 1)
        return false
      // The count stops clear of every value that was found, since rounding could put that on either side.
      const reach = distances().reduceRight(
        (edge, distance) => (distance > edge - margin ? distance - margin : edge),
        farthest,
      )
      // On one side of sigma, it also starts clear of the values that equal that.
      const start = side ? Math.min(nearest / 2, margin + WIDENING * placer.rounding) : -reach
      if (!(reach > Math.max(0, start))) return true
      const found = (): number => distances().filter((distance) => distance < reach).length
      const [low, high] = side < 0 ? [centre - reach, centre - start] : [centre + start, centre + reach]
      const below =
        target && !(hasNoneBelow && low <= placer.shift[0]) ? await matrix.countAt(low) : placer.baseline
      const expected = (await matrix.countAt(high, found() > 0)) - below
      if (expected === found()) return true
      if (!(expected > found())) {
        doubt *= WIDENING
        continue
      }
      await matrix.moveTo(placer.shift)
      for (let before; (before = found()) < Math.min(expected, k); await search.lock(k)) {
        if (!(await search.converge(k + Math.min(expected - before, this.op.blockSize)))) return false
        if (found() > before) continue
        doubt *= WIDENING
        break
      }
      rounding = await this.roundingOfLast(search)
    }
  }

  /** A step of inverse iteration. It removes what inexact solves have left of high modes, or of the null space of M. */
  async polish(X: Block): Promise<Block> {
    const { space, isHermitian } = this.pencil
    const Y = space.vectors(X.length)
    await this.matrix.moveTo(this.placer.shift)
    await this.matrix.apply(Y, X)
    const { kept } = isHermitian ? await space.orthonormalise([], Y) : { kept: Y }
    return kept.length === X.length ? kept : X
  }

  /** Locks the wanted vectors, and tells how far a count must keep from the last one's value. */
  private async roundingOfLast(search: KrylovSchur): Promise<number> {
    const { pencil } = this
    const { k } = pencil.settings
    // What a stiff row has left in the vector would pass for its energy.
    const [pure] = pencil.space.vectors(1)
    await this.matrix.apply([pure], (await search.lock(k)).slice(k - 1))
    const size = Math.abs(this.eigenvalueOf(search.values(k)[k - 1])[0]) + Math.abs(this.placer.shift[0])
    const rounding = await roundingAt(pencil, pure, size)
    pencil.space.kernels.release([pure])
    return ROUNDINGS.count * rounding
  }

  /** Whether the eigenvalue of θ is on the side of sigma that was asked for. */
  private isWanted(theta: [number, number]): boolean {
    const { placer, pencil, target } = this
    const { side, rtol } = pencil.settings
    if (!side) return true
    const tie =
      ROUNDINGS.tie * placer.rounding + ROUNDINGS.solve * rtol * Math.abs(placer.shift[0] - target![0])
    return side * (this.eigenvalueOf(theta)[0] - target![0]) > tie
  }

  private async requireEnoughBeside(): Promise<void> {
    const { pencil, matrix, placer } = this
    const { k, side } = pencil.settings
    const near = await matrix.countAt(this.target![0] + side * WIDENING * ROUNDINGS.count * placer.rounding)
    const count = side * ((await placer.countAtInfinity(side)) - near)
    if (count < k) throw tooFewBeside(pencil.settings, Math.abs(count))
    await matrix.moveTo(placer.shift)
  }

  private distanceOf(theta: [number, number]): number {
    const [re, im] = this.eigenvalueOf(theta)
    const from = this.target ?? this.placer.shift
    return Math.hypot(re - from[0], im - from[1])
  }

  /** Moves a shift that is almost an eigenvalue. Returns whether it has. */
  private async retreat(search: KrylovSchur, converged: boolean): Promise<boolean> {
    const { placer } = this
    const { k, rtol, side } = this.pencil.settings
    const all = search.values(Infinity)
    const sizeOf = (theta: [number, number]): number => Math.hypot(...theta)
    const sizes = all.map(sizeOf).sort((a, b) => b - a)
    const wanted = all.slice(0, k).filter((theta) => this.isWanted(theta))
    const least = Math.min(...wanted.map(sizeOf))
    let step = sizes[0] > MAX_RANGE * least ? RETREAT / Math.max(least, Number.EPSILON * sizes[0]) : 0
    // So near a multiple eigenvalue, each solve rounds differently within its space, and no vector there converges.
    const quiet = (ROUNDINGS.solve * placer.rounding) / rtol
    const beyond = sizes.find(
      (size, j) => j > 0 && CLUSTER_GAP * size < sizes[j - 1] && size < sizes[0] / CLUSTER_GAP,
    )
    if (!step && (!converged || wanted.length < k) && beyond !== undefined && quiet * sizes[0] > WIDENING)
      step = Math.min(quiet, RETREAT / beyond)
    if (!(step > 0)) return false
    const [re, im] = placer.shift
    await (this.target ? placer.settleNear([re + (side || 1) * step, im]) : placer.settleBelow(re - step))
    return true
  }

  /** Moves a shift that is far below the smallest eigenvalues up to them. Returns whether it has. */
  private async approach(search: KrylovSchur): Promise<boolean> {
    const { placer, matrix } = this
    if (this.target) return false
    const distances = search
      .values(this.pencil.settings.k + this.op.blockSize)
      .map((theta) => this.distanceOf(theta))
    const spread = distances.at(-1)! - distances[0]
    if (!(distances[0] > MAX_REMOTENESS * spread)) return false
    // Ritz values lie above the eigenvalues, so the first try may be too high.
    for (let gap = Math.max(spread, 1e-4 * distances[0]); gap < distances[0] / 2; gap *= 4)
      if (await placer.tryBelow(placer.shift[0] + distances[0] - gap)) return true
    await matrix.moveTo(placer.shift)
    return false
  }
}
