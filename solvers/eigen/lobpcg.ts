/*
 * The smallest eigenpairs of a real symmetric pencil by LOBPCG (Knyazev 2001). The iterates X, the directions P and the
 * preconditioned residuals W are kept orthonormal together (Hetmaniuk and Lehoucq 2006), so the Rayleigh-Ritz step
 * is a standard problem however near to dependent they become.
 */
import type { Block, BlockMap } from '../../direct/vectors.ts'
import { add } from '../../matrix/algebra/arithmetic.ts'
import { diag } from '../../matrix/algebra/diagonal.ts'
import { detectBlockSize } from '../../matrix/bsr.ts'
import {
  addBlock,
  columnNorm,
  conjugateTranspose,
  type Dense,
  fromColumns,
  range,
  scaleColumn,
  select,
  zeros,
} from '../../matrix/dense/dense.ts'
import { sortedHermitianSchur } from '../../matrix/dense/schur.ts'
import { rowSizes } from '../../matrix/norms.ts'
import { largestOf } from '../../matrix/scaling.ts'
import { rescaled, spreadOf } from '../../matrix/units.ts'
import { recipeOf } from '../../precond/index.ts'
import { TiledOperations } from '../../runtime/cpu/tiled/operations.ts'
import { vectorIn } from '../../runtime/steps/operands.ts'
import { checkedFunction } from '../operator.ts'
import { optionError, tooFewFinite } from './options.ts'
import { advance, divided, type Eigenpairs, multiplied, type Pencil } from './pencil.ts'
import type { Space } from './space.ts'

const DEFAULT_MAXITER = 1000

/** A X is updated by the sums that update X, and computed afresh this often. */
const REFRESH_PERIOD = 16

/** A residual within this many ε of |A| |x| is rounding. */
const ROUNDING = 16 * Number.EPSILON

/** Rows whose sizes differ by more than this factor are weighted. */
const MAX_SPREAD = 1e4

/** The preconditioner is made for A with this share of each row's size added to its diagonal. */
const REGULARISATION = 1e-12

/** The vectors of X. Those beyond the k wanted keep the last of them from converging slowly. */
export const lobpcgBlockSize = (k: number): number => k + Math.max(2, Math.ceil(k / 5))

export async function lobpcg(pencil: Pencil): Promise<Eigenpairs> {
  const { space, settings, multiplyA, context } = pencil
  const { kernels } = space
  const { k, maxiter = DEFAULT_MAXITER } = settings
  const precondition = await preconditionerOf(pencil)
  const weighting = weightingOf(pencil)
  const S = await weighting.start(lobpcgBlockSize(k))
  const count = S.length
  if (count < k) throw tooFewFinite(k, count)
  const AS = space.vectors(count)
  await multiplyA(AS, S)
  let active: number[] = []
  for (let step = 0; ; step++) {
    const { T, Q } = await context.pacer.run(
      sortedHermitianSchur(await kernels.project(S, AS), (value) => -value),
    )
    const weights = await withDirections(space, Q, count, active)
    for (const block of [S, AS]) {
      await kernels.combine(block.slice(0, weights.cols), block, weights)
      kernels.release(block.splice(weights.cols))
    }
    if (step % REFRESH_PERIOD === REFRESH_PERIOD - 1) await multiplyA(AS, S)
    const values = range(0, count).map((j) => T.re[j * T.rows + j])
    const { R, areConverged } = await residualsOf(pencil, weighting, S, AS, values)
    active = range(0, count).filter((j) => !areConverged[j])
    advance(pencil, Math.min(count, ...active))
    const converged = areConverged.slice(0, k).every(Boolean)
    const W = space.vectors(converged || step + 1 >= maxiter ? 0 : active.length)
    await precondition(
      W,
      active.slice(0, W.length).map((j) => R[j]),
    )
    kernels.release(R)
    const { kept } = await space.orthonormalise(S, W)
    if (kept.length === 0) {
      const referenceOf = (): number => Math.max(Math.abs(values[0]), Math.abs(values[k - 1]))
      return {
        values: values.slice(0, k).map((value) => [value, 0]),
        vectors: S.slice(0, k),
        converged,
        referenceOf,
      }
    }
    const products = space.vectors(kept.length)
    await multiplyA(products, kept)
    S.push(...kept)
    AS.push(...products)
  }
}

/** The first `count` columns of Q, and then an orthonormal basis of the steps that the active ones have just taken. */
async function withDirections(
  space: Space,
  Q: Dense,
  count: number,
  active: readonly number[],
): Promise<Dense> {
  const all = range(0, Q.rows)
  const rest = select(Q, all, range(count, Q.cols))
  const steps = select(Q, all, active)
  for (const j of active.keys()) steps.re.fill(0, j * Q.rows, j * Q.rows + count)
  // In the coordinates of the other columns of Q, the steps are orthogonal to the new X from the start.
  const coordinates = await space.product(conjugateTranspose(rest), steps)
  const basis = zeros(rest.cols, active.length)
  let size = 0
  for (const j of active.keys()) {
    const column = select(coordinates, range(0, rest.cols), [j])
    const norm = columnNorm(column, 0)
    for (let pass = 0; pass < 2; pass++)
      addBlock(
        column,
        0,
        0,
        await space.product(
          basis,
          conjugateTranspose(await space.product(conjugateTranspose(column), basis)),
        ),
        -1,
      )
    if (!(columnNorm(column, 0) > Math.sqrt(Number.EPSILON) * norm)) continue
    scaleColumn(column, 0, 1 / columnNorm(column, 0))
    addBlock(basis, 0, size++, column)
  }
  const weights = addBlock(zeros(Q.rows, count + size), 0, 0, select(Q, all, range(0, count)))
  return addBlock(
    weights,
    0,
    count,
    await space.product(rest, select(basis, range(0, rest.cols), range(0, size))),
  )
}

/** How residuals are measured, and where the search starts. */
interface Weighting {
  start(count: number): Promise<Float64Array[]>
  normOf(r: Float64Array): Promise<number>
  /** About that norm of |A| |x|. */
  termsOf(x: Float64Array): Promise<number>
}

/**
 * The residual in a stiff row, such as one with a penalty, counts by the energy that it stands for. And a start that
 * strained such rows would leave no digits for the others.
 */
function weightingOf(pencil: Pencil): Weighting {
  const { A, space, unitA } = pencil
  const { kernels } = space
  const sizes = A && rowSizes(A)
  if (!sizes || unitA < 0 || spreadOf(sizes) <= MAX_SPREAD) {
    const largest = sizes && largestOf(sizes)
    return {
      start: (count) => space.randomVectors([], count),
      normOf: (r) => kernels.norm(r),
      termsOf: async (x) => (largest ?? pencil.normA) * (await kernels.norm(x)),
    }
  }
  const least = largestOf(sizes) / spreadOf(sizes)
  const [scratch] = space.vectors(1)
  const normUnder = (weights: Float64Array): Weighting['normOf'] => {
    const multiply = kernels.productWith(diag(weights))
    return (x) => multiply([scratch], [x]).then(() => kernels.norm(scratch))
  }
  return {
    async start(count) {
      const W = await space.randomVectors([], count)
      for (const w of W) sizes.forEach((size, row) => (w[row] *= Math.min(1, (MAX_SPREAD * least) / size)))
      return (await space.orthonormalise([], W)).kept
    },
    normOf: normUnder(sizes.map((size) => 1 / Math.sqrt(size + least))),
    termsOf: normUnder(sizes.map((size) => Math.sqrt(size + least))),
  }
}

async function residualsOf(
  pencil: Pencil,
  { normOf, termsOf }: Weighting,
  X: Block,
  AX: Block,
  values: readonly number[],
): Promise<{ R: Block; areConverged: boolean[] }> {
  const { space, mass, settings } = pencil
  const { kernels } = space
  const R = space.vectors(values.length)
  await mass?.multiply(R, X.slice(0, R.length))
  const scale = Math.max(Math.abs(values[0]), Math.abs(values[settings.k - 1]))
  const areConverged: boolean[] = []
  for (const [j, r] of R.entries()) {
    const allowed = settings.rtol * scale * (await normOf(mass ? r : X[j])) + ROUNDING * (await termsOf(X[j]))
    await kernels.combine([r], [AX[j], mass ? r : X[j]], fromColumns([1, -values[j]]))
    areConverged.push((await normOf(r)) <= allowed)
  }
  return { R, areConverged }
}

/** It works in the caller's units, in which a constant is a smooth vector. */
async function preconditionerOf({ A, normA, unitA, scale, settings, context }: Pencil): Promise<BlockMap> {
  const { engine, scope, pacer } = context
  // Multigrid is for the low end of the caller's matrix.
  const { precond = A && unitA > 0 ? { name: 'amg', blockSize: detectBlockSize(A) } : 'none' } = settings
  if (precond === 'none') return async (Y, X) => Y.forEach((y, j) => y.set(X[j]))
  if (typeof precond === 'function') {
    const apply = checkedFunction(precond, 'The result of precond', engine.callBack.bind(engine))
    return async (Y, X) => {
      for (const [j, y] of Y.entries()) y.set(divided(await apply(divided(X[j], scale)), scale))
    }
  }
  if (!A)
    throw optionError(
      'precond',
      'This precond needs the entries of a matrix, but was given an operator. A function can be its precond.',
    )
  const inverse = scale?.map((factor) => 1 / factor)
  const plain = inverse ? rescaled(A, inverse, inverse) : A
  const matrix = add(plain, diag(rowSizes(plain).map((size) => REGULARISATION * (size || normA) || 1)))
  const M = await recipeOf(precond).create(matrix, {
    budget: Infinity,
    precision: 'mixed',
    engine,
    scope,
    pacer,
  })
  const ops = new TiledOperations(engine, scope)
  const [r, z] = [vectorIn(M.space), vectorIn(M.space)]
  await ops.run(M.load(matrix.values, 0))
  const routine = await ops.compile(M.apply(z, r))
  return async (Y, X) => {
    for (const [j, y] of Y.entries()) {
      ops.write(r, inverse ? multiplied(X[j], inverse) : X[j], 1)
      await routine.run(1)
      await ops.read(z, y, 1)
      if (inverse) y.set(multiplied(y, inverse))
      await pacer.pause()
    }
  }
}
