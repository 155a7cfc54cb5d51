/* Singular triplets, from the eigenpairs of Aᴴ A or of A Aᴴ, whichever is smaller. Load it with `import()`. */
import type { DirectContext } from '../../direct/index.ts'
import { type Block, type BlockMap, VectorKernels } from '../../direct/vectors.ts'
import { matmul } from '../../matrix/algebra/arithmetic.ts'
import { isComplex } from '../../matrix/complex.ts'
import { asAnyCsr, type CsrMatrix } from '../../matrix/csr.ts'
import { fromColumns } from '../../matrix/dense/dense.ts'
import { adjoint } from '../../matrix/hermitian.ts'
import { rowSizes, safeUnit, scaledBy } from '../../matrix/norms.ts'
import { largestOf } from '../../matrix/scaling.ts'
import { findEigenpairs } from './choose.ts'
import { eigsSettings, type SvdsOptions, type SvdsResult } from './options.ts'
import type { Pencil } from './pencil.ts'
import { Space } from './space.ts'

/** The square of a matrix hides a singular value below this share of the largest, and may leave as large a residual. */
const RESOLUTION = 4 * Math.sqrt(Number.EPSILON)

export async function computeSvds(
  given: CsrMatrix,
  options: SvdsOptions,
  context: DirectContext,
): Promise<SvdsResult> {
  const checked = asAnyCsr(given)
  const order = Math.min(checked.rows, checked.cols)
  const settings = eigsSettings({ ...options, which: options.which ?? 'largest' }, order, 'singular values')
  const unit = safeUnit(checked.values)
  const A = scaledBy(checked, unit)
  const isWide = A.cols > A.rows
  const [tall, wide] = isWide ? [adjoint(A), A] : [A, adjoint(A)]
  const kernels = await VectorKernels.create(context, isComplex(A))
  const [forward, back] = [kernels.productWith(tall), kernels.productWith(wide)]
  const [short, long] = [new Space(kernels, order), new Space(kernels, tall.rows)]
  const norm = Math.sqrt(largestOf(rowSizes(tall))) * Math.sqrt(largestOf(rowSizes(wide)))

  // The smallest need the square itself, to factorise. The largest need only products, and are the smallest of minus it.
  const square = settings.which === 'smallest' ? matmul(wide, tall) : undefined
  const negatedSquare: BlockMap = async (Y, X) => {
    const between = long.vectors(X.length)
    await forward(between, X)
    await back(Y, between)
    kernels.release(between)
    for (const y of Y) await kernels.combine([y], [y], fromColumns([-1]))
  }
  const pencil: Pencil = {
    ...{ context, settings, space: short, isHermitian: true, A: square, normA: norm * norm, iterations: 0 },
    ...{ multiplyA: square ? kernels.productWith(square) : negatedSquare, unitA: square ? 1 : -1, unitM: 1 },
  }
  const { vectors: V, converged } =
    order > 0 ? await findEigenpairs(pencil) : { vectors: [], converged: true }

  const images = long.vectors(V.length)
  await forward(images, V)
  const sizes: number[] = []
  for (const image of images) sizes.push(await kernels.norm(image))
  const descending = [...sizes.keys()].sort((i, j) => sizes[j] - sizes[i])
  const U = await leftVectors(
    long,
    descending.map((j) => images[j]),
  )
  const triplets = []
  for (const [place, j] of descending.entries()) {
    const [u, v, value] = [U[place], V[j], sizes[j]]
    const error = Math.max(
      await distance(long, forward, v, value, u),
      await distance(short, back, u, value, v),
    )
    triplets.push({
      value: value / unit,
      u: new Float64Array(u),
      v: new Float64Array(v),
      residual: error && error / norm,
    })
  }
  if (square) triplets.reverse()
  return {
    values: Float64Array.from(triplets, ({ value }) => value),
    left: triplets.map(({ u, v }) => (isWide ? v : u)),
    right: triplets.map(({ u, v }) => (isWide ? u : v)),
    residuals: Float64Array.from(triplets, ({ residual }) => residual),
    converged: converged && triplets.every(({ residual }) => residual <= 10 * settings.rtol + RESOLUTION),
    iterations: pencil.iterations,
  }
}

/** The images of the right vectors, largest first, made orthonormal. One that is zero gives way to any other direction. */
async function leftVectors(space: Space, images: Block): Promise<Block> {
  const U: Float64Array[] = []
  for (const image of images) {
    const { kept } = await space.orthonormalise(U, [image])
    U.push(...(kept.length > 0 ? kept : await space.randomVectors(U, 1)))
  }
  return U
}

/** |map(x) - value y|, where y is of the space. */
async function distance(
  space: Space,
  map: BlockMap,
  x: Float64Array,
  value: number,
  y: Float64Array,
): Promise<number> {
  const { kernels } = space
  const [r] = space.vectors(1)
  await map([r], [x])
  await kernels.combine([r], [r, y], fromColumns([1, -value]))
  const norm = await kernels.norm(r)
  kernels.release([r])
  return norm
}
