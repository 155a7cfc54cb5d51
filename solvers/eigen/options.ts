import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { integerOption, numberOption, oneOf } from '../../base/options.ts'
import type { ComplexNumber, Dtype } from '../../matrix/complex.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { PreconditionerSpec } from '../../precond/index.ts'
import type { LinearFunction, LinearOperator } from '../operator.ts'

/** 'lanczos' and 'krylov-schur' use only products with A. 'shift-invert' runs one of them on the inverse of A - σ M. */
export type EigsMethod = 'shift-invert' | 'lanczos' | 'krylov-schur' | 'lobpcg'

/** An operator on real vectors, or with `dtype` on vectors of pairs. For the latter, `symmetric` means Hermitian. */
export interface EigsOperator extends LinearOperator {
  readonly dtype?: Dtype
}

/** How far a search for eigenvalues or singular values has come. */
export interface EigsProgress {
  readonly iteration: number
  /** How many of the wanted pairs have converged. */
  readonly converged: number
}

/** Which singular values to find, and how accurately. */
export interface SvdsOptions {
  /** How many to find. Default 6, or all if there are fewer. */
  readonly k?: number
  /** Default 'largest'. */
  readonly which?: 'smallest' | 'largest'
  /** The relative residual to reach. Default 1e-10. */
  readonly rtol?: number
  /** The most iterations, each of which takes a block of vectors. Default 10,000, and 1,000 for LOBPCG. */
  readonly maxiter?: number
  /** Default: the available cores. */
  readonly threads?: number
  readonly signal?: AbortSignal
  readonly onProgress?: (progress: EigsProgress) => void
}

/** Which eigenvalues to find, and of what problem. */
export interface EigsOptions extends Omit<SvdsOptions, 'which'> {
  /**
   * Default 'smallest'. The two ends are algebraic where A is symmetric and M semidefinite, and else by size. 'above' and
   * 'below' ask for the nearest on one side of `sigma`, or of 0, and leave out those that equal it.
   */
  readonly which?: 'smallest' | 'largest' | 'above' | 'below'
  /** For A x = λ M x: any matrix of the size of A. */
  readonly M?: CsrMatrix
  /** Finds the eigenvalues nearest to this number. */
  readonly sigma?: ComplexNumber
  /** A guess at a wanted eigenvector, or an array of guesses, such as the `vectors` of a nearby problem. */
  readonly v0?: ArrayLike<number> | readonly ArrayLike<number>[]
  /** Default: chosen from the problem. */
  readonly method?: EigsMethod | 'auto'
  /** For LOBPCG, which it selects: an approximate inverse of A. Default 'amg'. */
  readonly precond?: PreconditionerSpec | LinearFunction
}

/** Eigenvalues with their vectors, and how good they are. */
export interface EigsResult {
  /** k numbers if the problem is `symmetric`, and else k (real, imaginary) pairs. */
  readonly values: Float64Array
  /**
   * One for each value. Those of a symmetric problem are orthonormal, under M if there is one, up to the sign of
   * xᴴ M x. Others have norm 1.
   */
  readonly vectors: Float64Array[]
  /** |A x - λ M x| / ((|A| + |λ| |M|) |x|) for each pair, computed from the results. */
  readonly residuals: Float64Array
  readonly converged: boolean
  /** Whether the inertia of a factorisation has confirmed that no eigenvalue was passed over. */
  readonly counted: boolean
  /** Whether A and M are symmetric or Hermitian, and M is semidefinite or A definite, so that the values are real. */
  readonly symmetric: boolean
  /** That of the vectors, which are real only for a real symmetric problem. */
  readonly dtype: Dtype
  readonly method: EigsMethod
  readonly iterations: number
}

/** Singular values with their vectors, and how good they are. */
export interface SvdsResult {
  /** The largest first, or for 'smallest' the smallest. */
  readonly values: Float64Array
  /** A right[i] = values[i] left[i], and each set is orthonormal. */
  readonly left: Float64Array[]
  readonly right: Float64Array[]
  /** The larger of |A v - σ u| and |Aᴴ u - σ v|, over |A|. */
  readonly residuals: Float64Array
  readonly converged: boolean
  readonly iterations: number
}

/** Checked options, with their defaults. */
export interface EigsSettings extends Pick<EigsOptions, 'precond' | 'maxiter' | 'onProgress'> {
  readonly k: number
  readonly which: 'smallest' | 'largest'
  readonly sigma?: readonly [number, number]
  /** 1 for those above sigma, -1 for those below, and 0 for both. */
  readonly side: number
  readonly method?: EigsMethod
  readonly rtol: number
}

export function eigsSettings(options: EigsOptions, order: number, what = 'eigenvalues'): EigsSettings {
  const { precond, maxiter, onProgress } = options
  const k = integerOption(options.k ?? Math.min(6, order), 'k', Math.min(1, order))
  if (k > order) throw optionError('k', `k is ${k}, but this matrix has only ${order} ${what}.`)
  const asked = oneOf(options.which ?? 'smallest', ['smallest', 'largest', 'above', 'below'], 'which')
  const which = asked === 'largest' ? asked : 'smallest'
  const side = Number(asked === 'above') - Number(asked === 'below')
  const methods = ['auto', 'shift-invert', 'lanczos', 'krylov-schur', 'lobpcg'] as const
  const named = oneOf(options.method ?? 'auto', methods, 'method')
  const method = named !== 'auto' ? named : precond !== undefined ? 'lobpcg' : undefined
  const sigma = options.sigma !== undefined ? pairOf(options.sigma) : side ? pairOf(0) : undefined
  if (precond !== undefined && method !== 'lobpcg')
    throw optionError('precond', `Only the method 'lobpcg' takes a precond, but method is '${method}'.`)
  if (sigma && which === 'largest')
    throw optionError('which', "sigma asks for the eigenvalues nearest to it, so which cannot be 'largest'.")
  if (sigma && method && method !== 'shift-invert')
    throw optionError(
      'sigma',
      `${side ? `which: '${asked}'` : 'sigma'} needs the method 'shift-invert', but the method is '${method}'.`,
    )
  if (maxiter !== undefined) integerOption(maxiter, 'maxiter', 1)
  const rtol = Math.max(Number.EPSILON, numberOption(options.rtol ?? 1e-10, 'rtol', 0, 1))
  return { k, which, sigma, side, method, precond, rtol, maxiter, onProgress }
}

export function optionError(option: string, message: string): InputError {
  return new InputError('INVALID_OPTION', message, { option })
}

export function tooFewFinite(k: number, rank: number): InputError {
  return optionError('k', `k is ${k}, but M has rank ${rank}, so no more eigenvalues are finite.`)
}

export function tooFewBeside({ k, side }: EigsSettings, count: number): InputError {
  const there = count === 1 ? 'there is 1 eigenvalue' : `there are ${count} eigenvalues`
  return optionError('k', `k is ${k}, but ${there} ${side > 0 ? 'above' : 'below'} sigma.`)
}

function pairOf(sigma: ComplexNumber): readonly [number, number] {
  const pair = typeof sigma === 'number' ? ([sigma, 0] as const) : sigma
  if (Array.isArray(pair) && pair.length === 2 && pair.every(Number.isFinite)) return [pair[0], pair[1]]
  throw optionError(
    'sigma',
    `sigma must be a finite number or a [real, imaginary] pair, but is ${describe(sigma)}.`,
  )
}
