/*
 * The smallest eigenpairs of a real symmetric pencil by LOBPCG (Knyazev 2001). The iterates X, the directions P and the
 * preconditioned residuals W are kept orthonormal together (Hetmaniuk and Lehoucq 2006), so the Rayleigh-Ritz step
 * is a standard problem however near to dependent they become.
 */
import type { Block, BlockMap } from '../../direct/vectors.ts'
import { add } from '../../matrix/algebra/arithmetic.ts'
import { identity } from '../../matrix/algebra/diagonal.ts'
import { detectBlockSize } from '../../matrix/bsr.ts'
import {
  addBlock,
  columnNorm,
  conjugateTranspose,
  type Dense,
  fromColumns,
  product,
  range,
  scaleColumn,
  select,
  zeros,
} from '../../matrix/dense/dense.ts'
import { sortedHermitianSchur } from '../../matrix/dense/schur.ts'
import { recipeOf } from '../../precond/index.ts'
import { TiledOperations } from '../../runtime/cpu/tiled/operations.ts'
import { vectorIn } from '../../runtime/steps/operands.ts'
import { checkedFunction } from '../operator.ts'
import { optionError, tooFewFinite } from './options.ts'
import { advance, type Eigenpairs, type Pencil } from './pencil.ts'

const DEFAULT_MAXITER = 1000

/** A X is updated by the sums that update X, and computed afresh this often. */
const REFRESH_PERIOD = 16

/** A residual within this many ε of |A| |x| is rounding. */
const ROUNDING = 16 * Number.EPSILON

/** The preconditioner is made for A plus this share of its size times M, which has a diagonal even where A has none. */
const REGULARISATION = 1e-12

/** The vectors of X. Those beyond the k wanted keep the last of them from converging slowly. */
export const lobpcgBlockSize = (k: number): number => k + Math.max(2, Math.ceil(k / 5))

export async function lobpcg(pencil: Pencil): Promise<Eigenpairs> {
  const { space, settings, multiplyA } = pencil
  const { kernels } = space
  const { k, maxiter = DEFAULT_MAXITER } = settings
  const precondition = await preconditionerOf(pencil)
  const S = await space.randomVectors([], lobpcgBlockSize(k))
  const count = S.length
  if (count < k) throw tooFewFinite(k, count)
  const AS = space.vectors(count)
  await multiplyA(AS, S)
  let active: number[] = []
  for (let step = 0; ; step++) {
    const { T, Q } = sortedHermitianSchur(await kernels.project(S, AS), (value) => -value)
    const weights = withDirections(Q, count, active)
    for (const block of [S, AS]) {
      await kernels.combine(block.slice(0, weights.cols), block, weights)
      kernels.release(block.splice(weights.cols))
    }
    if (step % REFRESH_PERIOD === REFRESH_PERIOD - 1) await multiplyA(AS, S)
    const values = range(0, count).map((j) => T.re[j * T.rows + j])
    const { R, areConverged } = await residualsOf(pencil, S, AS, values)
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
    if (kept.length === 0)
      return { values: values.slice(0, k).map((value) => [value, 0]), vectors: S.slice(0, k), converged }
    const products = space.vectors(kept.length)
    await multiplyA(products, kept)
    S.push(...kept)
    AS.push(...products)
  }
}

/** The first `count` columns of Q, and then an orthonormal basis of the steps that the active ones have just taken. */
function withDirections(Q: Dense, count: number, active: readonly number[]): Dense {
  const all = range(0, Q.rows)
  const rest = select(Q, all, range(count, Q.cols))
  const steps = select(Q, all, active)
  for (const j of active.keys()) steps.re.fill(0, j * Q.rows, j * Q.rows + count)
  // In the coordinates of the other columns of Q, the steps are orthogonal to the new X from the start.
  const coordinates = product(conjugateTranspose(rest), steps)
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
        product(basis, conjugateTranspose(product(conjugateTranspose(column), basis))),
        -1,
      )
    if (!(columnNorm(column, 0) > Math.sqrt(Number.EPSILON) * norm)) continue
    scaleColumn(column, 0, 1 / columnNorm(column, 0))
    addBlock(basis, 0, size++, column)
  }
  const weights = addBlock(zeros(Q.rows, count + size), 0, 0, select(Q, all, range(0, count)))
  return addBlock(weights, 0, count, product(rest, select(basis, range(0, rest.cols), range(0, size))))
}

async function residualsOf(
  pencil: Pencil,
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
    const [weighted, plain] = mass ? [await kernels.norm(r), await kernels.norm(X[j])] : [1, 1]
    await kernels.combine([r], [AX[j], mass ? r : X[j]], fromColumns([1, -values[j]]))
    areConverged.push(
      (await kernels.norm(r)) <= settings.rtol * scale * weighted + ROUNDING * pencil.normA * plain,
    )
  }
  return { R, areConverged }
}

async function preconditionerOf({ A, mass, normA, unitA, settings, context }: Pencil): Promise<BlockMap> {
  const { engine, scope, pacer } = context
  // Multigrid is for the low end of the caller's matrix.
  const { precond = A && unitA > 0 ? { name: 'amg', blockSize: detectBlockSize(A) } : 'none' } = settings
  if (precond === 'none') return async (Y, X) => Y.forEach((y, j) => y.set(X[j]))
  if (typeof precond === 'function') {
    const apply = checkedFunction(precond, 'The result of precond', engine.callBack.bind(engine))
    return async (Y, X) => {
      for (const [j, y] of Y.entries()) y.set(await apply(X[j].slice()))
    }
  }
  if (!A)
    throw optionError(
      'precond',
      'This precond needs the entries of a matrix, but was given an operator. A function can be its precond.',
    )
  const matrix = add(A, mass?.M ?? identity(A.rows), 1, (REGULARISATION * normA || 1) / (mass?.norm ?? 1))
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
      ops.write(r, X[j], 1)
      await routine.run(1)
      await ops.read(z, y, 1)
      await pacer.pause()
    }
  }
}
