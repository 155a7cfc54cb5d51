/*
 * The Krylov-Schur method (Stewart 2001), by blocks (Zhou and Saad 2008). For a Hermitian operator it is Lanczos with
 * thick restarts (Wu and Simon 2000) and full reorthogonalisation. It keeps
 *
 *     op V = [V, next] H
 *
 * with [V, next] orthonormal. A block shares each pass over a factor and over V among its vectors, and finds as many
 * copies of a repeated eigenvalue at once.
 */
import { allowedError, SLACK } from '../../base/accuracy.ts'
import type { BlockMap } from '../../direct/vectors.ts'
import {
  addBlock,
  columnNorm,
  conjugateTranspose,
  type Dense,
  range,
  scaleColumn,
  select,
  sizeAt,
  stacked,
  upperInverse,
  zeros,
} from '../../matrix/dense/dense.ts'
import {
  entry,
  type Schur,
  type Score,
  sortedHermitianSchur,
  sortedSchur,
  triangularEigenvectors,
} from '../../matrix/dense/schur.ts'
import { tooFewFinite } from './options.ts'
import { advance, type Pencil } from './pencil.ts'

/** The operator whose Krylov space is searched. */
export interface Transformation {
  readonly apply: BlockMap
  /** Ranks the operator's eigenvalues. */
  readonly score: Score
  /** Where some are not wanted at all. */
  readonly isWanted?: (value: [number, number]) => boolean
  readonly blockSize: number
  /** Whether it is (A - σ M)⁻¹ M, so that applying it once more improves a vector. */
  readonly isInverse: boolean
  /** A size below which its eigenvalues count as zero, so that no relative accuracy is asked of them. */
  readonly resolution?: number
}

const DEFAULT_MAXITER = 10_000

/** The least size of V. More takes fewer restarts, and more time for each vector. */
const MIN_CAPACITY = 36

/** Convergence is tested before V is full if the rows are this many times its size squared, which makes a test cheap. */
const ROWS_FOR_TESTS = 4

/** An eigenvalue that is this many times smaller than another is spoilt by that one's rounding. */
export const MAX_RANGE = 1e5

/** A search for more than k values does not wait for one that is this many times smaller than the kth. */
const MAX_EXTRA_RANGE = 100

/** Where the eigenvalues prove ill conditioned, the tolerance is lowered by this factor at a time. */
const TIGHTENING = 1e-3

/** Whether the iterations that the caller allows are used up. */
export const isSpent = ({ iterations, settings }: Pencil): boolean =>
  iterations >= (settings.maxiter ?? DEFAULT_MAXITER)

export class KrylovSchur {
  /** Whether the values that have converged are well enough conditioned for their residuals to make them accurate. */
  isAccurate = true
  private readonly pencil: Pencil
  private readonly op: Transformation
  private readonly capacity: number
  /** V and then the next block. */
  private basis: Float64Array[] = []
  /** Of V. */
  private size = 0
  /** The product of the next block is almost orthogonal to the vectors before this one. */
  private near = 0
  private H: Dense
  /** The sorted Schur form of the square part of H, and what the rest of H becomes under its Q. */
  private ritz?: Schur & { readonly tail: Dense }
  private convergedCount = 0
  /** How many of the first vectors are set aside for good, with values so large that they would hide the others. */
  private deflated = 0
  private tolerance: number

  constructor(pencil: Pencil, op: Transformation) {
    this.pencil = pencil
    this.op = op
    this.capacity = Math.min(
      pencil.space.rows,
      Math.max(MIN_CAPACITY, 2 * pencil.settings.k + 6 * op.blockSize),
    )
    this.H = this.emptyH()
    this.tolerance = pencil.settings.rtol
  }

  /** The best approximations to the operator's eigenvalues after a cycle. There are at least k. */
  values(count: number): [number, number][] {
    return range(0, Math.min(count, this.size)).map((j) => entry(this.ritz!.T, j, j))
  }

  /** Restarts if it must, and extends V until it is full or the best `wanted` have converged. Returns whether they have. */
  async cycle(wanted: number): Promise<boolean> {
    const { k } = this.pencil.settings
    if (this.isFull) await this.restart(wanted + Math.floor((this.size - wanted) / 3))
    await this.fillBlock()
    while (this.basis.length > this.size) {
      await this.extend()
      const isLast = this.isFull || isSpent(this.pencil)
      const isCheap = this.pencil.space.rows >= ROWS_FOR_TESTS * this.size ** 2
      const isLikely = this.pencil.space.hasGuesses && this.size <= MIN_CAPACITY
      if (this.size < wanted || !(isLast || isCheap || isLikely)) continue
      if ((await this.test()) >= wanted && (await this.settles(wanted))) return true
      if (isLast) return false
    }
    // V is the whole space, so all its pairs are exact.
    if (this.size < k) throw tooFewFinite(k, this.size)
    await this.test()
    await this.settles(k)
    return true
  }

  /** Cycles until the best `wanted` have converged, as far as there are so many, or the iterations are spent. */
  async converge(wanted: number): Promise<boolean> {
    const { isWanted = () => true, isInverse } = this.op
    const { k } = this.pencil.settings
    while (!isSpent(this.pencil)) {
      if (await this.cycle(wanted)) return true
      // Past the last finite eigenvalue on one side of a shift come infinite ones, which rounding blurs and never lets converge.
      const sizes = this.values(wanted)
        .filter(isWanted)
        .map((value) => Math.hypot(...value))
      const isSought = (size: number, j: number): boolean =>
        j < k || !isInverse || MAX_EXTRA_RANGE * size > sizes[k - 1]
      if (this.convergedCount >= sizes.filter(isSought).length) return true
    }
    return false
  }

  /** For a search that has converged. Finds anew the values that are too small beside the best, with those set aside. */
  async resolveSmall(wanted: number): Promise<boolean> {
    for (;;) {
      const sizes = this.values(wanted).map((value) => Math.hypot(...value))
      const count = sizes.findIndex((size, j) => j > this.deflated && MAX_RANGE * size < sizes[this.deflated])
      if (count < 0) return true
      await this.lock((this.deflated = count))
      if (!(await this.converge(wanted))) return false
    }
  }

  /** Keeps only the best `count` vectors, as if exact, and returns them. The next cycle starts from new random ones. */
  async lock(count: number): Promise<Float64Array[]> {
    const { kernels } = this.pencil.space
    const { T, Q, tail } = this.ritz!
    const best = range(0, count)
    // op x / θ is known without a solve. It has less of the high modes, and nothing of the null space of M.
    const correction = select(tail, range(0, tail.rows), best)
    const purifies = this.op.isInverse && this.pencil.isHermitian
    for (const j of best)
      scaleColumn(correction, j, purifies && sizeAt(T, j, j) > 0 ? 1 / entry(T, j, j)[0] : 0)
    const weights = stacked(select(Q, range(0, this.size), best), correction)
    for (const j of best) scaleColumn(weights, j, 1 / columnNorm(weights, j))
    await kernels.combine(this.basis.slice(0, count), this.basis, weights)
    kernels.release(this.basis.splice(count))
    this.truncate(count, zeros(0, count))
    await this.test()
    return this.basis.slice()
  }

  /** Ends the search, with the eigenvectors of the best `count` values. */
  async finish(count: number): Promise<{ values: [number, number][]; vectors: Float64Array[] }> {
    const { pencil } = this
    const vectors = await this.lock(count)
    const { T, Q } = this.ritz!
    if (!pencil.isHermitian)
      await pencil.space.kernels.combine(
        vectors,
        vectors,
        await pencil.space.product(
          Q,
          await pencil.context.pacer.run(triangularEigenvectors(T, pencil.settings.rtol)),
        ),
      )
    return { values: this.values(count), vectors }
  }

  /** Gives up all its vectors. */
  dispose(): void {
    this.pencil.space.kernels.release(this.basis.splice(0))
  }

  private get isFull(): boolean {
    return this.basis.length > this.capacity
  }

  private async extend(): Promise<void> {
    const { pencil, basis, size } = this
    const W = pencil.space.vectors(basis.length - size)
    await this.op.apply(W, basis.slice(size))
    const { kept, coefficients } = await pencil.space.orthonormalise(basis, W, this.near)
    addBlock(this.H, 0, size, coefficients)
    this.near = pencil.isHermitian ? size : 0
    this.size = basis.length
    basis.push(...kept)
    await this.fillBlock()
    advance(pencil, this.convergedCount)
  }

  /** At the start, and wherever V has become invariant, random vectors take the search elsewhere. */
  private async fillBlock(): Promise<void> {
    const { basis } = this
    const missing = this.op.blockSize - (basis.length - this.size)
    if (missing > 0) basis.push(...(await this.pencil.space.randomVectors(basis, missing)))
  }

  /** Finds the Ritz values, and returns how many of the best have converged. */
  private async test(): Promise<number> {
    const { pencil, size } = this
    const own = range(0, size)
    const reduce = pencil.isHermitian ? sortedHermitianSchur : sortedSchur
    const { T, Q } = await pencil.context.pacer.run(reduce(select(this.H, own, own), this.op.score))
    const tail = await pencil.space.product(select(this.H, range(size, this.basis.length), own), Q)
    const floor = this.floorOf(T)
    const failing = own.findIndex((j) => !(columnNorm(tail, j) <= floor + this.tolerance * sizeAt(T, j, j)))
    this.ritz = { T, Q, tail }
    return (this.convergedCount = failing < 0 ? size : failing)
  }

  /** The residual that rounding leaves. Beside values that are set aside, the asymmetry of H shows how much they add. */
  private floorOf(T: Dense): number {
    const { H, size, deflated, pencil } = this
    let floor = Number.EPSILON * Math.max(0, ...range(deflated, size).map((j) => sizeAt(T, j, j)))
    for (let j = deflated; deflated > 0 && pencil.isHermitian && j < size; j++)
      for (let i = deflated; i < j; i++) floor = Math.max(floor, Math.abs(sizeAt(H, i, j) - sizeAt(H, j, i)))
    return floor
  }

  /**
   * Whether a search whose residuals pass can stop. The error of an unsymmetric problem's eigenvalue is its residual
   * times its condition number, which is taken from T. If that is too much, the search goes on while it can lower it.
   */
  private async settles(wanted: number): Promise<boolean> {
    const { pencil, op, size } = this
    if (pencil.isHermitian) return true
    const { pacer } = pencil.context
    const { rtol } = pencil.settings
    const { T, tail } = this.ritz!
    const right = await pacer.run(triangularEigenvectors(T, SLACK * rtol))
    const left = conjugateTranspose(await pacer.run(upperInverse(right)))
    const residuals = await pencil.space.product(tail, right)
    const floor = Number.EPSILON * Math.max(0, ...range(this.deflated, size).map((j) => columnNorm(T, j)))
    const errors = range(this.deflated, Math.min(wanted, pencil.settings.k)).map((j) => {
      const error = columnNorm(left, j) * (columnNorm(residuals, j) + floor) - (op.resolution ?? 0)
      return error <= 0 ? 0 : error / sizeAt(T, j, j)
    })
    const worst = Math.max(0, ...errors)
    // T shows only a part of the left eigenvectors, so the estimate may be low.
    this.isAccurate = SLACK * worst <= allowedError(SLACK * rtol)
    if (worst <= Math.min(rtol / TIGHTENING, allowedError(rtol)) || this.tolerance <= Number.EPSILON)
      return true
    this.tolerance *= TIGHTENING
    return false
  }

  private async restart(count: number): Promise<void> {
    const { basis, size } = this
    const { kernels } = this.pencil.space
    const { Q, tail } = this.ritz!
    const best = range(0, count)
    await kernels.combine(basis.slice(0, count), basis.slice(0, size), select(Q, range(0, size), best))
    kernels.release(basis.splice(count, size - count))
    this.truncate(count, select(tail, range(0, tail.rows), best))
  }

  private truncate(count: number, tail: Dense): void {
    const best = range(0, count)
    this.H = addBlock(this.emptyH(), 0, 0, stacked(select(this.ritz!.T, best, best), tail))
    this.size = count
    this.near = 0
  }

  private emptyH(): Dense {
    const most = this.capacity + this.op.blockSize
    return zeros(most + this.op.blockSize, most)
  }
}

/**
 * For a search that has converged, and has no inertia to count with. A block finds no more copies of an eigenvalue than
 * it has vectors. So while a value has that many, the search starts again beside what it has found.
 */
export async function findCopies(
  search: KrylovSchur,
  { settings }: Pencil,
  op: Transformation,
): Promise<boolean> {
  const { k, rtol } = settings
  for (let before: [number, number][] = []; ;) {
    const values = search.values(k)
    const spread = Math.max(...values.map((value) => Math.hypot(...value)))
    const areEqual = (a: number[], b: number[] = [NaN, NaN]): boolean =>
      Math.hypot(a[0] - b[0], a[1] - b[1]) <= Math.max(100 * rtol, 1e-8) * (Math.hypot(...a) + 1e-4 * spread)
    const mayHaveMore = (value: number[]): boolean =>
      !areEqual(value, values[k - 1]) &&
      values.filter((other) => areEqual(value, other)).length >= op.blockSize
    const isUnchanged = values.every((value, j) => areEqual(value, before[j]))
    if (isUnchanged || !values.some(mayHaveMore)) return true
    before = values
    await search.lock(k)
    if (!(await search.converge(k + 1))) return false
  }
}
