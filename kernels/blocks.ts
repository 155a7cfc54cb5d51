/*
 * Incomplete factors of a matrix of blocks, as the solution of (L U)(i, j) = A(i, j) on its pattern. One update of a
 * block row serves both forms: by wavefronts it is exact (Luo et al. 2015), and with no waits it is a sweep (Ma and
 * Cai 2020, Alg. 2; for scalars, Chow and Patel 2015).
 */
import { firstNonFinite } from '../base/checks.ts'
import type { Pattern } from '../matrix/csr.ts'
import { NumericalError } from '../base/errors.ts'
import { diagonalIndex } from '../matrix/structure.ts'
import { pivotError } from './factorization.ts'

export interface Sweeping {
  readonly most: number
  /** They stop once the Frobenius norm of A - L U on the pattern is this share of A's. With 0 it is not computed. */
  readonly tolerance: number
}

export interface BlockProblem {
  /** Of the blocks, with every diagonal one. */
  readonly pattern: Pattern
  readonly size: number
  /** L L^T from the lower triangle, for blocks of size 1. */
  readonly isCholesky: boolean
  /** Absent for the exact factors. */
  readonly sweeps?: Sweeping
}

export interface BlockFactors {
  /** The blocks of L below the diagonal, and of U on and above it. For Cholesky, those of L alone. */
  readonly factors: Float64Array
  /** The inverse of each diagonal block. */
  readonly inverses: Float64Array
  /** How many sweeps were run. */
  readonly sweeps: number
}

/**
 * `start` is an update without its sums. `measure` changes no factor, and notes each block row's squared residual;
 * the others note 1 where a pivot failed, and was replaced.
 */
export type BlockPass = 'start' | 'update' | 'measure'

/** A problem on a back end. An exact problem's passes run by wavefronts. */
export interface BlockWorker {
  run(pass: BlockPass): Promise<void> | void
  read(array: 'factors' | 'inverses' | 'notes'): Promise<Float64Array>
}

/** The values of A + shift diag(A), for scalars. */
export function shiftedValues({ pattern }: BlockProblem, values: Float64Array, shift: number): Float64Array {
  if (shift === 0) return values
  const shifted = values.slice()
  for (const entry of diagonalIndex(pattern)) shifted[entry] *= 1 + shift
  return shifted
}

/** The factors of the values that a worker has been given. */
export async function factorWith(
  worker: BlockWorker,
  { size, isCholesky, sweeps: limits }: BlockProblem,
  values: Float64Array,
): Promise<BlockFactors> {
  const { most, tolerance } = limits ?? { most: 1, tolerance: 0 }
  // The first pass inverts the diagonal of A, and the second divides L by it.
  for (let pass = 0; limits && pass < 2; pass++) await worker.run('start')
  const bound = tolerance > 0 ? tolerance ** 2 * values.reduce((sum, value) => sum + value * value, 0) : 0
  let sweeps = 0
  let failed: number
  for (;;) {
    await worker.run('update')
    const isLast = ++sweeps === most
    if (!isLast && tolerance === 0) continue
    failed = (await worker.read('notes')).indexOf(1)
    if (isLast) break
    await worker.run('measure')
    if ((await worker.read('notes')).reduce((sum, square) => sum + square, 0) < bound) break
  }
  if (failed >= 0 && isCholesky) throw pivotError('ic0', failed, 0)
  if (failed >= 0 && !limits) {
    const message = `The diagonal block at row ${failed * size} of block ILU is singular. Try precond: 'ilut', which pivots.`
    throw new NumericalError('ZERO_PIVOT', message, { row: failed * size })
  }
  const [factors, inverses] = [await worker.read('factors'), await worker.read('inverses')]
  if (firstNonFinite(factors) < 0 && firstNonFinite(inverses) < 0) return { factors, inverses, sweeps }
  const remedy = limits ? 'more sweeps, or equilibrate' : 'equilibrate'
  throw new NumericalError('NOT_FINITE', `The incomplete factors overflowed. Try ${remedy}.`)
}
