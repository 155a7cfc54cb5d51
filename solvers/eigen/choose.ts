/* Which method finds the eigenpairs. The choice goes by counts, never by the clock. */
import { InputError, NumericalError } from '../../base/errors.ts'
import { analyse } from '../../direct/index.ts'
import type { BlockMap } from '../../direct/vectors.ts'
import { isComplex } from '../../matrix/complex.ts'
import { findCopies, KrylovSchur, type Transformation } from './krylov-schur.ts'
import { lobpcg, lobpcgBlockSize } from './lobpcg.ts'
import { type EigsMethod, optionError } from './options.ts'
import { byParts, type Eigenpairs, type Pencil } from './pencil.ts'
import { shiftAndInvert } from './shift-invert.ts'
import { ShiftedMatrix } from './shifted.ts'

/** A model of LOBPCG with multigrid: its iterations, and the ns of each for one vector. */
const LOBPCG = { iterations: 60, perEntry: 8, perRow: 30, perRowAndVector: 6 }

/** The ns of a vector of Lanczos. */
const LANCZOS = { fixed: 1e5, perEntry: 1.2, perRow: 50 }

/** Lanczos has this many cycles before a factorisation is considered. */
const TRIAL_CYCLES = 8

/** Shift-and-invert takes about this many times as long as one factorisation. */
const FACTORISATIONS = 3

export type Found = Eigenpairs & { readonly method: EigsMethod }

export async function findEigenpairs(pencil: Pencil): Promise<Found> {
  const { A, mass, isHermitian, space } = pencil
  const { method, which, sigma, maxiter } = pencil.settings
  const suitsLobpcg = isHermitian && space.kernels.width === 1
  if ((method === 'lobpcg' && !suitsLobpcg) || (method === 'lanczos' && !isHermitian)) {
    const message = `The method '${method}' needs a ${method === 'lobpcg' ? 'real symmetric' : 'symmetric or Hermitian'} matrix, or an operator that says symmetric: true.`
    throw new InputError('NOT_SYMMETRIC', message, { option: 'method' })
  }
  if (!A && (sigma || method === 'shift-invert'))
    throw optionError(
      sigma ? 'sigma' : 'method',
      'A shift needs the entries of a matrix to factorise, but was given an operator.',
    )
  if (method === 'shift-invert' && !isHermitian && which === 'largest')
    throw optionError(
      'method',
      "The largest eigenvalues of an unsymmetric matrix need the method 'krylov-schur'.",
    )
  if (method === 'lobpcg') return { ...(await lobpcg(pencil)), method }

  const isFarEnd = which === 'largest' && !(isHermitian && mass)
  if (!A || (method ? method !== 'shift-invert' : isFarEnd)) return withoutShift(pencil)
  const matrix = new ShiftedMatrix(pencil)
  if (!method && !sigma && isHermitian) {
    const { fits, ns } = await matrix.predict([0, 0])
    if (suitsLobpcg && (!fits || (which === 'smallest' && FACTORISATIONS * ns > lobpcgNs(pencil)))) {
      const found = await lobpcg(pencil)
      if (found.converged || !fits || maxiter) return { ...found, method: 'lobpcg' }
    } else if (!fits) return withoutShift(pencil)
  }
  return { ...(await shiftAndInvert(pencil, matrix)), method: 'shift-invert' }
}

/** By products with A. If the end of a Hermitian spectrum proves crowded, it goes on by shift-and-invert. */
async function withoutShift(pencil: Pencil): Promise<Found> {
  const { A, isHermitian, settings } = pencil
  const { k, which } = settings
  const op: Transformation = {
    apply: pencil.mass ? await withMassInverse(pencil) : pencil.multiplyA,
    score: isHermitian ? (re) => -re : (re, im) => (which === 'largest' ? 1 : -1) * Math.hypot(re, im),
    blockSize: Math.min(k, 2),
    isInverse: false,
  }
  const search = new KrylovSchur(pencil, op)
  const matrix = A && isHermitian && !settings.method ? new ShiftedMatrix(pencil) : undefined
  let converged: boolean
  for (let cycles = 1; !(converged = await search.cycle(k)) && !search.isSpent; cycles++) {
    if (!matrix || cycles < TRIAL_CYCLES) continue
    const [[first], ...others] = search.values(k + op.blockSize)
    const guess = first - Math.max(others.at(-1)![0] - first, 1e-6 * Math.abs(first))
    const { fits, ns } = await matrix.predict([guess, 0])
    const vectorNs = LANCZOS.fixed + LANCZOS.perEntry * A!.values.length + LANCZOS.perRow * A!.rows
    // It changes once it has spent what the other way would take, which is never more than twice the best.
    if (!fits || pencil.iterations * op.blockSize * vectorNs < FACTORISATIONS * ns) continue
    search.dispose()
    return { ...(await shiftAndInvert(pencil, matrix, guess)), method: 'shift-invert' }
  }
  converged &&= await findCopies(search, pencil, op)
  return { ...(await search.finish(k)), converged, method: isHermitian ? 'lanczos' : 'krylov-schur' }
}

/** Y = M⁻¹ A X */
async function withMassInverse({ mass, multiplyA, space, context }: Pencil): Promise<BlockMap> {
  let solve: BlockMap
  try {
    const solver = await analyse(mass!.M, { kind: 'cholesky' }, context)
    await solver.factorise(context)
    solve = async (Y, X) => void (await solver.solveMany(X, Y, { pacer: context.pacer, refine: false }))
  } catch (cause) {
    if (!(cause instanceof NumericalError)) throw cause
    const message = `M is singular in row ${cause.place.row}, so some eigenvalues are infinite. For the finite ones, give A as a matrix and ask for the smallest, or those near a sigma.`
    throw new NumericalError('NOT_POSITIVE_DEFINITE', message, { ...cause.place, option: 'M' }, { cause })
  }
  const inverse = space.kernels.width > 1 && !isComplex(mass!.M) ? byParts(solve) : solve
  return async (Y, X) => {
    await multiplyA(Y, X)
    await inverse(Y, Y)
  }
}

function lobpcgNs({ A, settings }: Pencil): number {
  const vectors = lobpcgBlockSize(settings.k)
  const perRow = LOBPCG.perRow + LOBPCG.perRowAndVector * vectors
  return LOBPCG.iterations * vectors * (LOBPCG.perEntry * A!.values.length + perRow * A!.rows)
}
