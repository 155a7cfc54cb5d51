/*
 * Singular triplets, from the eigenpairs of Aᴴ A or of A Aᴴ, whichever is smaller. Where that square loses the smallest,
 * they come from the pseudoinverse, whose largest they are. Load it with `import()`.
 */
import { allowedError, SLACK } from '../../base/accuracy.ts'
import { ExecutionError } from '../../base/errors.ts'
import { oneOf } from '../../base/options.ts'
import type { DirectContext } from '../../direct/index.ts'
import { type Block, type BlockMap, VectorKernels } from '../../direct/vectors.ts'
import { matmul } from '../../matrix/algebra/arithmetic.ts'
import { conjugate, isComplex } from '../../matrix/complex.ts'
import { asAnyCsr, type CsrMatrix } from '../../matrix/csr.ts'
import { fromColumns } from '../../matrix/dense/dense.ts'
import { adjoint } from '../../matrix/hermitian.ts'
import { rowSizes, safeUnit, scaledBy } from '../../matrix/norms.ts'
import { largestOf } from '../../matrix/scaling.ts'
import { transpose } from '../../matrix/structure.ts'
import { spreadOf } from '../../matrix/units.ts'
import { findEigenpairs } from './choose.ts'
import { type EigsSettings, eigsSettings, type SvdsOptions, type SvdsResult } from './options.ts'
import type { Pencil } from './pencil.ts'
import { composed } from './shifted.ts'
import { magnitudesOf, sumOfProducts, termsOf } from './sizes.ts'
import { Space } from './space.ts'
import { ROUNDING } from './verdict.ts'

/** A v = value u, for the tall one of A and Aᴴ. */
interface Triplet {
  readonly value: number
  readonly u: Float64Array
  readonly v: Float64Array
}

interface Judged extends Triplet {
  readonly residual: number
  readonly isAccurate: boolean
}

interface Found {
  /** The best first. */
  readonly triplets: Judged[]
  /** Whether the search met its own test. */
  readonly hasSettled: boolean
}

const hasConverged = ({ triplets, hasSettled }: Found): boolean =>
  hasSettled && triplets.every(({ isAccurate }) => isAccurate)

export async function computeSvds(
  given: CsrMatrix,
  options: SvdsOptions,
  context: DirectContext,
): Promise<SvdsResult> {
  const checked = asAnyCsr(given)
  const order = Math.min(checked.rows, checked.cols)
  const which = oneOf(options.which ?? 'largest', ['smallest', 'largest'], 'which')
  const settings = eigsSettings({ ...options, which }, order, 'singular values')
  const unit = safeUnit(checked.values)
  const A = scaledBy(checked, unit)
  const isWide = A.cols > A.rows
  const kernels = await VectorKernels.create(context, isComplex(A))
  const search = new TripletSearch(isWide ? [adjoint(A), A] : [A, adjoint(A)], settings, kernels, context)
  const found: Found =
    order === 0
      ? { triplets: [], hasSettled: true }
      : await (which === 'largest' ? search.largest() : search.smallest())
  const { triplets } = found
  triplets.sort((a, b) => (which === 'largest' ? b.value - a.value : a.value - b.value))
  return {
    values: Float64Array.from(triplets, ({ value }) => value / unit),
    left: triplets.map(({ u, v }) => new Float64Array(isWide ? v : u)),
    right: triplets.map(({ u, v }) => new Float64Array(isWide ? u : v)),
    residuals: Float64Array.from(triplets, ({ residual }) => residual),
    converged: hasConverged(found),
    iterations: search.iterations,
  }
}

class TripletSearch {
  iterations = 0
  private readonly tall: CsrMatrix
  private readonly wide: CsrMatrix
  private readonly settings: EigsSettings
  private readonly context: DirectContext
  /** The spaces of v and of u, and the products that go from each to the other. */
  private readonly short: Space
  private readonly long: Space
  private readonly forward: BlockMap
  private readonly back: BlockMap
  private readonly norm: number
  /** The size of the lightest row or column, against which a value of zero is measured. */
  private readonly least: number

  constructor(
    [tall, wide]: CsrMatrix[],
    settings: EigsSettings,
    kernels: VectorKernels,
    context: DirectContext,
  ) {
    const sizes = [rowSizes(tall), rowSizes(wide)]
    this.tall = tall
    this.wide = wide
    this.settings = settings
    this.context = context
    this.short = new Space(kernels, tall.cols, context.pacer)
    this.long = new Space(kernels, tall.rows, context.pacer)
    this.forward = kernels.productWith(tall)
    this.back = kernels.productWith(wide)
    this.norm = Math.sqrt(largestOf(sizes[0])) * Math.sqrt(largestOf(sizes[1]))
    this.least = Math.min(...sizes.map((each) => largestOf(each) / spreadOf(each)))
  }

  async largest(): Promise<Found> {
    const { triplets, converged } = await this.largestOf(
      this.forward,
      this.back,
      this.settings.k,
      ROUNDING * this.least,
    )
    return this.judged(triplets, converged)
  }

  /** The square itself is quick to factorise, but loses what is under 1e-8 of the largest value, or of the heaviest rows. */
  async smallest(): Promise<Found> {
    const square = matmul(this.wide, this.tall)
    const multiplyA = this.short.kernels.productWith(square)
    const { vectors, converged } = await this.eigenvectors({ A: square, multiplyA, unitA: 1 }, this.settings)
    const found = await this.judged(
      (await this.imagesOf(this.forward, vectors.toReversed())).reverse(),
      converged,
    )
    if (hasConverged(found)) return found
    return this.smallestByQr().then(
      (byQr) => this.joined(byQr, found),
      (error) =>
        error instanceof ExecutionError && error.code === 'OUT_OF_MEMORY' ? found : Promise.reject(error),
    )
  }

  /**
   * The pseudoinverse loses the values that are far above the least, as the square loses those far below the largest. So
   * the later triplets may come from the square, from a gap on, at which no two vectors can be mixed.
   */
  private async joined(byQr: Found, bySquare: Found): Promise<Found> {
    const [low, high] = [byQr.triplets, bySquare.triplets]
    const isSound = ({ value, isAccurate }: Judged, j: number): boolean =>
      isAccurate && Math.abs(value - low[j].value) <= allowedError() * value
    const from = low.findIndex(
      ({ value }, j) =>
        j > 0 && value > 2 * low[j - 1].value && high.every((triplet, at) => at < j || isSound(triplet, at)),
    )
    if (from < 0 || !bySquare.hasSettled) return byQr
    // The square's vectors are orthogonal to its own first ones, which are not those of the pseudoinverse.
    const triplets: Triplet[] = low.slice(0, from)
    for (const { value, u, v } of high.slice(from)) {
      const [U, V] = [triplets.map(({ u }) => u), triplets.map(({ v }) => v)]
      triplets.push({
        value,
        u: await nextDirection(this.long, U, u),
        v: await nextDirection(this.short, V, v),
      })
    }
    return this.judged(triplets, byQr.hasSettled)
  }

  /** The zeros come from the null spaces, and the rest are the reciprocals of the largest values of A⁺. */
  private async smallestByQr(): Promise<Found> {
    const { short, long, context, settings } = this
    const { QrSolver } = await import('../../direct/qr/index.ts')
    const qr = await QrSolver.analyse(this.tall, 'auto', context)
    await qr.factorise(context)
    const zeros = Math.min(settings.k, short.rows - qr.stats.rank)
    const [U, V]: Float64Array[][] = [[], []]
    const basis = zeros > 0 ? transpose(await qr.nullBasis(context)) : undefined
    for (let row = 0; V.length < zeros && row < basis!.rows; row++) {
      const [v] = short.vectors(1)
      v.fill(0)
      for (let k = basis!.rowPtr[row]; k < basis!.rowPtr[row + 1]; k++) v[basis!.colIdx[k]] = basis!.values[k]
      V.push(...(await short.orthonormalise(V, [v])).kept)
    }
    for (let count = 0; count < V.length; count++) {
      const [u] = await long.randomVectors(U, 1)
      u.set(await qr.residualOf(new Float64Array(u), context))
      U.push(await nextDirection(long, U, u))
    }

    let worst = 0
    const inverse =
      (transpose: boolean): BlockMap =>
      async (Y, X) => {
        const oriented = (x: Float64Array): Float64Array =>
          transpose && isComplex(this.tall) ? conjugate(x) : x
        for (const [j, y] of Y.entries()) {
          const { vector, error } = await qr.solve(oriented(new Float64Array(X[j])), {
            ...context,
            transpose,
          })
          y.set(oriented(vector))
          worst = Math.max(worst, error)
        }
      }
    const rest = await this.largestOf(inverse(true), inverse(false), settings.k - V.length)
    const triplets = [
      ...V.map((v, j) => ({ value: 0, u: U[j], v })),
      ...rest.triplets.map((triplet) => ({ ...triplet, value: 1 / triplet.value })),
    ]
    return this.judged(triplets, rest.converged && worst <= allowedError(settings.rtol))
  }

  /**
   * The k largest triplets of the map `forward`, whose adjoint is `back`. They are the smallest of minus its square.
   * A value up to `zero` is rounding.
   */
  private async largestOf(
    forward: BlockMap,
    back: BlockMap,
    k: number,
    zero = 0,
  ): Promise<{ triplets: Triplet[]; converged: boolean }> {
    const { short, long, settings } = this
    if (k === 0) return { triplets: [], converged: true }
    const square = composed(long, back, forward)
    const multiplyA: BlockMap = async (Y, X) => {
      await square(Y, X)
      for (const y of Y) await short.kernels.combine([y], [y], fromColumns([-1]))
    }
    const { vectors, converged } = await this.eigenvectors(
      { multiplyA, unitA: -1 },
      { ...settings, k, which: 'largest' },
    )
    const triplets = await this.imagesOf(forward, vectors)
    // Where the values are far apart, one more product gives the small elements of each v their digits.
    const V: Float64Array[] = []
    for (const { value, u, v } of triplets) {
      if (value > zero) await back([v], [u])
      V.push(await nextDirection(short, V, v))
    }
    return { triplets: triplets.map((triplet, j) => ({ ...triplet, v: V[j] })), converged }
  }

  /** The verdict on them is left to the triplets, whose residuals say more than those of a square. */
  private async eigenvectors(
    square: Pick<Pencil, 'A' | 'multiplyA' | 'unitA'>,
    settings: EigsSettings,
  ): Promise<{ vectors: Block; converged: boolean }> {
    const { context, iterations } = this
    const pencil: Pencil = {
      ...{ context, settings, iterations, space: this.short, isHermitian: true, isBySize: false },
      ...{ normA: this.norm ** 2, unitM: 1, ...square },
    }
    const { pairs, hasSettled } = await findEigenpairs(pencil)
    this.iterations = pencil.iterations
    return { vectors: pairs.map(({ x }) => x), converged: hasSettled }
  }

  /** The images of right vectors, the largest first, made orthonormal. Each value is the length of what is left. */
  private async imagesOf(forward: BlockMap, V: Block): Promise<Triplet[]> {
    const { long } = this
    const triplets: Triplet[] = []
    for (const v of V) {
      const [image] = long.vectors(1)
      await forward([image], [v])
      const U = triplets.map(({ u }) => u)
      const { kept, coefficients } = await long.orthonormalise(U, [image])
      const [u] = kept.length > 0 ? kept : await long.randomVectors(U, 1)
      triplets.push({ value: coefficients.re[U.length] ?? 0, u, v })
    }
    return triplets
  }

  /** As in verdict.ts, for the eigenvector (u, v) of the Hermitian matrix that has A and Aᴴ off its diagonal. */
  private async judged(triplets: readonly Triplet[], hasSettled: boolean): Promise<Found> {
    const { short, long, forward, back } = this
    const { rtol } = this.settings
    const found: Judged[] = []
    for (const { value, u, v } of triplets) {
      const halves = [
        await residualOf(long, forward, v, value, u),
        await residualOf(short, back, u, value, v),
      ]
      const largest = Math.max(halves[0].norm, halves[1].norm)
      const residual = largest && largest / this.norm
      const excess =
        (halves[0].effect + halves[1].effect) / 2 - allowedError(rtol) * value - ROUNDING * this.least
      let isAccurate = residual <= SLACK * rtol + ROUNDING
      isAccurate &&=
        excess <= 0 ||
        excess <= ROUNDING * sumOfProducts(magnitudesOf(long, u), await termsOf(long, forward, v))
      found.push({ value, u, v, residual, isAccurate })
    }
    return { triplets: found, hasSettled }
  }
}

/** x made orthonormal to some vectors, or any such direction if nothing is left of it. */
async function nextDirection(space: Space, others: Block, x: Float64Array): Promise<Float64Array> {
  const { kept } = await space.orthonormalise(others, [x])
  return kept[0] ?? (await space.randomVectors(others, 1))[0]
}

/** Of r = map(x) - value y, where y is of the space: its norm, and Σ |y| |r|, which bounds its effect on the value. */
async function residualOf(
  space: Space,
  map: BlockMap,
  x: Float64Array,
  value: number,
  y: Float64Array,
): Promise<{ norm: number; effect: number }> {
  const { kernels } = space
  const [r] = space.vectors(1)
  await map([r], [x])
  await kernels.combine([r], [r, y], fromColumns([1, -value]))
  const sizes = {
    norm: await kernels.norm(r),
    effect: sumOfProducts(magnitudesOf(space, y), magnitudesOf(space, r)),
  }
  kernels.release([r])
  return sizes
}
