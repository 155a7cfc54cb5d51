/* Which method finds the eigenpairs. The choice goes by counts, never by the clock. */
import { InputError, NumericalError } from '../../base/errors.ts'
import { analyse, type DirectSolver } from '../../direct/index.ts'
import type { BlockMap } from '../../direct/vectors.ts'
import { isComplex } from '../../matrix/complex.ts'
import { transpose } from '../../matrix/structure.ts'
import { balanced } from './balance.ts'
import { findCopies, isSpent, KrylovSchur, type Transformation } from './krylov-schur.ts'
import { lobpcg, lobpcgBlockSize } from './lobpcg.ts'
import { type EigsMethod, optionError } from './options.ts'
import { type Eigenpairs, type Pencil } from './pencil.ts'
import { shiftAndInvert } from './shift-invert.ts'
import { composed, ShiftedMatrix, solveWith } from './shifted.ts'
import { ratiosOf } from './sizes.ts'
import { ROUNDING, type Verdict, verdictOn } from './verdict.ts'

/** A model of LOBPCG with multigrid: its iterations, and the ns of each for one vector. */
const LOBPCG = { iterations: 60, perEntry: 8, perRow: 30, perRowAndVector: 6 }

/** The ns of a vector of Lanczos. */
const LANCZOS = { fixed: 1e5, perEntry: 1.2, perRow: 50 }

/** Lanczos has this many cycles before a factorisation is considered. */
const TRIAL_CYCLES = 8

/** Shift-and-invert takes about this many times as long as one factorisation. */
const FACTORISATIONS = 3

export type Found = Verdict & { readonly method: EigsMethod }

/** Where no method is named, one whose pairs are not accurate gives way to another. */
export async function findEigenpairs(pencil: Pencil): Promise<Found> {
  const { A, mass, isHermitian, isBySize, space } = pencil
  const { method, which, sigma, maxiter } = pencil.settings
  const suitsLobpcg = !isBySize && space.kernels.width === 1
  if ((method === 'lobpcg' && !suitsLobpcg) || (method === 'lanczos' && !isHermitian)) {
    const message = `The method '${method}' needs a ${method === 'lobpcg' ? 'real symmetric' : 'symmetric or Hermitian'} matrix, or an operator that says symmetric: true. M must be so too, and ${method === 'lobpcg' ? 'semidefinite' : 'semidefinite unless A is definite'}.`
    throw new InputError('NOT_SYMMETRIC', message, { option: 'method' })
  }
  if (!A && (sigma || method === 'shift-invert'))
    throw optionError(
      sigma ? 'sigma' : 'method',
      'A shift needs the entries of a matrix to factorise, but was given an operator.',
    )
  if (method === 'shift-invert' && isBySize && which === 'largest')
    throw optionError(
      'method',
      "The largest eigenvalues of an unsymmetric problem, or of one with an indefinite M, need the method 'krylov-schur'.",
    )
  if (method === 'lobpcg') return judged(pencil, method, await lobpcg(pencil))

  const isFarEnd = which === 'largest' && (isBySize || !mass)
  if (!A || (method ? method !== 'shift-invert' : isFarEnd)) return withoutShift(pencil)
  const matrix = new ShiftedMatrix(pencil)
  const isOpen = !method && !sigma && !isBySize
  if (isOpen) {
    const { fits, ns } = await matrix.predict([0, 0])
    if (
      suitsLobpcg &&
      (!fits || (which === 'smallest' && !mass?.isSingular && FACTORISATIONS * ns > lobpcgNs(pencil)))
    ) {
      const found = await judged(pencil, 'lobpcg', await lobpcg(pencil))
      if (found.converged || !fits || maxiter) return found
    } else if (!fits) return withoutShift(pencil)
  }
  const found = await judged(pencil, 'shift-invert', await shiftAndInvert(pencil, matrix))
  if (found.converged || !isOpen || which === 'smallest' || mass?.isSingular || isSpent(pencil)) return found
  // No one shift is near all of a few values that are far apart, but products find the largest of them well.
  matrix.dispose()
  return withoutShift(pencil, false)
}

async function judged(pencil: Pencil, method: EigsMethod, found: Eigenpairs): Promise<Found> {
  return { ...(await verdictOn(pencil, found)), method }
}

/** By products with A. With `mayShift`, it goes on by shift-and-invert if the end of the spectrum proves crowded. */
async function withoutShift(
  pencil: Pencil,
  mayShift = Boolean(pencil.A) && !pencil.isBySize && !pencil.settings.method,
): Promise<Found> {
  const { A, isHermitian, isBySize, settings } = pencil
  const { k, which } = settings
  const op: Transformation = {
    apply: await balancedProduct(pencil),
    score: isBySize ? (re, im) => (which === 'largest' ? 1 : -1) * Math.hypot(re, im) : (re) => -re,
    blockSize: Math.min(k, 2),
    isInverse: false,
    resolution: isHermitian ? 0 : ROUNDING * (await ratiosOf(pencil)).least,
  }
  const search = new KrylovSchur(pencil, op)
  const matrix = mayShift ? new ShiftedMatrix(pencil) : undefined
  let converged: boolean
  for (let cycles = 1; !(converged = await search.cycle(k)) && !isSpent(pencil); cycles++) {
    if (!matrix || cycles < TRIAL_CYCLES) continue
    const [[first], ...others] = search.values(k + op.blockSize)
    const guess = first - Math.max(others.at(-1)![0] - first, 1e-6 * Math.abs(first))
    const { fits, ns } = await matrix.predict([guess, 0])
    const vectorNs = LANCZOS.fixed + LANCZOS.perEntry * A!.values.length + LANCZOS.perRow * A!.rows
    // It changes once it has spent what the other way would take, which is never more than twice the best.
    if (!fits || pencil.iterations * op.blockSize * vectorNs < FACTORISATIONS * ns) continue
    search.dispose()
    const found = await judged(pencil, 'shift-invert', await shiftAndInvert(pencil, matrix, guess))
    matrix.dispose()
    return found.converged || isSpent(pencil) ? found : withoutShift(pencil, false)
  }
  converged &&= (await search.resolveSmall(k)) && (await findCopies(search, pencil, op)) && search.isAccurate
  return judged(pencil, isHermitian ? 'lanczos' : 'krylov-schur', { ...(await search.finish(k)), converged })
}

/** Y = M⁻¹ A X. For an unsymmetric matrix, it also gives the pencil the space in which that is balanced. */
async function balancedProduct(pencil: Pencil): Promise<BlockMap> {
  const { A, mass, multiplyA, space } = pencil
  const solver = mass && (await factoriseMass(pencil))
  const inverse = (transpose: boolean): BlockMap => solveWith(pencil, solver!, !isComplex(mass!.M), transpose)
  const apply = solver ? composed(space, inverse(false), multiplyA) : multiplyA
  if (A && !pencil.isHermitian) {
    const transposed = space.kernels.productWith(transpose(A))
    pencil.space = await balanced(
      space,
      apply,
      solver ? composed(space, transposed, inverse(true)) : transposed,
    )
  }
  return apply
}

async function factoriseMass({ mass, isBySize, context }: Pencil): Promise<DirectSolver> {
  try {
    const solver = await analyse(mass!.M, { kind: isBySize ? 'auto' : 'cholesky' }, context)
    await solver.factorise(context)
    return solver
  } catch (cause) {
    if (!(cause instanceof NumericalError)) throw cause
    const message = `M is singular in row ${cause.place.row}, so some eigenvalues are infinite. For the finite ones, give A as a matrix and ask for the smallest, or those near a sigma.`
    throw new NumericalError('NOT_POSITIVE_DEFINITE', message, { ...cause.place, option: 'M' }, { cause })
  }
}

function lobpcgNs({ A, settings }: Pencil): number {
  const vectors = lobpcgBlockSize(settings.k)
  const perRow = LOBPCG.perRow + LOBPCG.perRowAndVector * vectors
  return LOBPCG.iterations * vectors * (LOBPCG.perEntry * A!.values.length + perRow * A!.rows)
}
