/* The space in which an eigensolver works: its vectors, their inner product, and Gram-Schmidt by blocks. */
import { seededRandom } from '../../base/random.ts'
import { eachIndex, type Resumable } from '../../base/resumable.ts'
import type { Block, BlockMap, VectorKernels } from '../../direct/vectors.ts'
import {
  addBlock,
  conjugateTranspose,
  type Dense,
  product,
  range,
  select,
  sizeAt,
  stacked,
  unitMatrix,
  upperInverse,
  zeros,
} from '../../matrix/dense/dense.ts'
import { normOf } from '../../matrix/scaling.ts'
import type { Pacer } from '../../runtime/pacer.ts'
import { notSemidefinite } from './mass.ts'

/** The inner product xᴴ M y. */
export interface Metric {
  readonly multiply: BlockMap
  /** The size of M if rounding can blur xᴴ M x, as it does for a singular M that is not diagonal. Else 0. */
  readonly blur: number
}

/** How a space measures its vectors, and where it draws new ones from. */
export interface Geometry {
  readonly metric?: Metric
  /** The size that each element of a random vector should have, if they are not alike. */
  readonly shape?: Float64Array
  /** The caller's guesses, and the share of a random vector that each gets, so that it cannot hide a better eigenvector. */
  readonly guesses?: { readonly vectors: Block; readonly noise: number }
}

/** What is left of a vector is dropped once it is this small a share of it. */
const NEGLIGIBLE = 1e-14

/** A pass that keeps this share of each vector's square leaves it more orthogonal to the basis than that is in itself. */
const SAFE_SHARE = 0.9

/** Below this share, the square of what is left is mostly rounding. The next pass measures it afresh. */
const RESOLVED_SHARE = 1e-12

/** A vector that still cancels after this many passes lies in the span of the others. */
const MAX_PASSES = 6

export class Space {
  readonly kernels: VectorKernels
  readonly rows: number
  private readonly pacer: Pacer
  private readonly geometry: Geometry
  private readonly random = seededRandom(1)

  constructor(kernels: VectorKernels, rows: number, pacer: Pacer, geometry: Geometry = {}) {
    this.kernels = kernels
    this.rows = rows
    this.pacer = pacer
    this.geometry = geometry
  }

  get hasGuesses(): boolean {
    return Boolean(this.geometry.guesses?.vectors.length)
  }

  /** The same vectors, with some of the geometry changed. */
  with(changes: Geometry): Space {
    return new Space(this.kernels, this.rows, this.pacer, { ...this.geometry, ...changes })
  }

  /** The product of two small matrices, which lets the event loop turn if they are not so small. */
  product(A: Dense, B: Dense): Promise<Dense> {
    return this.pacer.run(product(A, B))
  }

  /** What each element adds to the square of a vector's norm, for a metric that is diagonal or absent. */
  sharesOf(magnitudes: Float64Array): Float64Array {
    const { shape } = this.geometry
    return magnitudes.map((size, row) => (shape ? size / shape[row] : size) ** 2)
  }

  /** Gives w random elements, of the sizes that suit this space. */
  randomise(w: Float64Array): void {
    const { shape } = this.geometry
    const { width } = this.kernels
    for (let i = 0; i < w.length; i++)
      w[i] = (this.random() - 0.5) * (shape ? shape[Math.floor(i / width)] : 1)
  }

  vectors(count: number): Float64Array[] {
    return this.kernels.vectors(this.rows, count)
  }

  /**
   * Up to `count` random vectors, orthonormal and orthogonal to V. There are fewer if the space has no more.
   * The first of a search, for which V is empty, lie near the guesses.
   */
  async randomVectors(V: Block, count: number): Promise<Float64Array[]> {
    const W = this.vectors(Math.max(0, Math.min(count, this.rows - V.length)))
    for (const w of W) this.randomise(w)
    const { vectors = [], noise = 1 } = V.length === 0 ? (this.geometry.guesses ?? {}) : {}
    const sizes = vectors.length > 0 ? W.map((w) => normOf(w) / noise) : []
    vectors.forEach((guess, j) => {
      const [w, norm] = [W[j % W.length], normOf(guess)]
      for (let i = 0; norm > 0 && i < w.length; i++) w[i] += (guess[i] / norm) * sizes[j % W.length]
    })
    return (await this.orthonormalise(V, W)).kept
  }

  /**
   * Makes W orthonormal and orthogonal to the orthonormal V, so that the old W is [V, kept] times `coefficients`.
   * Vectors that depend on the others are released. Each pass is one product and one sum of blocks, and passes repeat
   * until one loses little to cancellation. Where W is known to be almost orthogonal to the vectors before `near`, the
   * first pass leaves them out.
   */
  async orthonormalise(V: Block, W: Block, near = 0): Promise<{ kept: Float64Array[]; coefficients: Dense }> {
    const given = range(0, W.length)
    const alongV = zeros(V.length, W.length)
    let alongKept = unitMatrix(W.length)
    let kept = [...W]
    let norms: number[] | undefined
    for (let pass = 0, from = near; kept.length > 0; pass++, from = 0) {
      const others = V.slice(from)
      const { gram, squares } = await this.gramOf(others, kept)
      const sizes = (norms ??= squares.map(Math.sqrt))
      const counts = (j: number): boolean =>
        given.some((l) => Math.sqrt(squares[j]) * sizeAt(alongKept, j, l) > NEGLIGIBLE * sizes[l])
      const live = range(0, kept.length).filter(counts)
      const C = select(gram, range(0, others.length), live)
      const own = select(
        gram,
        live.map((j) => others.length + j),
        live,
      )
      const { R, isSafe } = await this.pacer.run(
        cholesky(
          addBlock(own, 0, 0, await this.product(conjugateTranspose(C), C), -1),
          live.map((j) => squares[j]),
        ),
      )
      this.kernels.release(kept.filter((_, j) => !live.includes(j)))
      kept = live.map((j) => kept[j])
      alongKept = select(alongKept, live, given)

      const inverse = await this.pacer.run(upperInverse(R))
      const removed = addBlock(zeros(others.length, live.length), 0, 0, await this.product(C, inverse), -1)
      await this.kernels.combine(kept, [...others, ...kept], stacked(removed, inverse))
      addBlock(alongV, from, 0, await this.product(C, alongKept))
      alongKept = await this.product(R, alongKept)
      if (from === 0 && isSafe.every(Boolean)) break
      if (pass < MAX_PASSES) continue
      this.kernels.release(kept.filter((_, j) => !isSafe[j]))
      alongKept = select(
        alongKept,
        range(0, kept.length).filter((j) => isSafe[j]),
        given,
      )
      kept = kept.filter((_, j) => isSafe[j])
    }
    return { kept, coefficients: stacked(alongV, alongKept) }
  }

  /** [V, W]ᴴ M W, and the square of each of W's norms, which is 0 where it cannot be told from that. */
  private async gramOf(V: Block, W: Block): Promise<{ gram: Dense; squares: number[] }> {
    const { kernels } = this
    const { metric } = this.geometry
    const weighted = metric && this.vectors(W.length)
    await metric?.multiply(weighted!, W)
    const gram = await kernels.project([...V, ...W], weighted ?? W)
    kernels.release(weighted ?? [])
    const plain = metric?.blur ? await kernels.project(W, W) : undefined
    const squares = W.map((_, j) => {
      const square = gram.re[j * gram.rows + V.length + j]
      const scale = plain ? metric!.blur * plain.re[j * W.length + j] : 0
      if (square < -Math.sqrt(Number.EPSILON) * scale) throw notSemidefinite()
      return square > Number.EPSILON * scale ? square : 0
    })
    return { gram, squares }
  }
}

/** G = Rᴴ R, where G is what is left of vectors that had these squares. A pivot lost in rounding gets a bound instead. */
function* cholesky(G: Dense, squares: readonly number[]): Resumable<{ R: Dense; isSafe: boolean[] }> {
  const n = G.rows
  const R = zeros(n, n)
  const isSafe: boolean[] = []
  yield* eachIndex(n, (k) => {
    const square = squares[k]
    const pivot = G.re[k * n + k]
    const root = (R.re[k * n + k] = Math.sqrt(Math.max(pivot, RESOLVED_SHARE * square)))
    for (let j = k + 1; j < n && pivot > RESOLVED_SHARE * square; j++) {
      const re = (R.re[j * n + k] = G.re[j * n + k] / root)
      const im = (R.im[j * n + k] = G.im[j * n + k] / root)
      for (let i = k + 1; i <= j; i++) {
        G.re[j * n + i] -= R.re[i * n + k] * re + R.im[i * n + k] * im
        G.im[j * n + i] -= R.re[i * n + k] * im - R.im[i * n + k] * re
      }
    }
    isSafe.push(pivot >= SAFE_SHARE * square)
    return (n - k) ** 2
  })
  return { R, isSafe }
}
