/* The problem A x = λ M x as the methods see it: checked, scaled, and turned so that a symmetric one wants its smallest. */
import { requireArray, requireDimension, requireSquare } from '../../base/checks.ts'
import { InputError } from '../../base/errors.ts'
import type { DirectContext } from '../../direct/index.ts'
import { type Block, type BlockMap, VectorKernels } from '../../direct/vectors.ts'
import { add } from '../../matrix/algebra/arithmetic.ts'
import { isComplex, paired, partOf } from '../../matrix/complex.ts'
import { asAnyCsr, type CsrMatrix } from '../../matrix/csr.ts'
import { isHermitian } from '../../matrix/hermitian.ts'
import { rowSizes, safeUnit, scaledBy } from '../../matrix/norms.ts'
import { largestOf, normOf } from '../../matrix/scaling.ts'
import { rescaled } from '../../matrix/units.ts'
import { finiteValues } from '../../runtime/values.ts'
import { checkedFunction, isOperator } from '../operator.ts'
import { asSemidefinite, evenScale, findDefinitePoint } from './mass.ts'
import {
  type EigsOperator,
  type EigsOptions,
  type EigsSettings,
  eigsSettings,
  optionError,
  tooFewFinite,
} from './options.ts'
import { Space } from './space.ts'

/** Beside a guess, the start has about this multiple of the tolerance of every other eigenvector, so none is overlooked. */
const UNGUESSED_SHARE = 1e4

export interface Pencil {
  readonly context: DirectContext
  readonly settings: EigsSettings
  space: Space
  /** Whether A and M are Hermitian and the space has an inner product that keeps them so. The eigenvalues are then real. */
  readonly isHermitian: boolean
  /** Whether the smallest and the largest eigenvalues go by their size, and not by their value. */
  readonly isBySize: boolean
  /** Absent for an operator. */
  readonly A?: CsrMatrix
  readonly multiplyA: BlockMap
  /** Of the caller's A times `unitA`. A bound for a matrix; for an operator, the most that it has stretched a vector. */
  normA: number
  readonly mass?: Mass
  /** A and M are these multiples of the caller's. That of A is negative where the largest are wanted of a Hermitian one. */
  readonly unitA: number
  readonly unitM: number
  /** If the unknowns are in different units: the S for which they are also S A S and S M S, and the caller's x is S x. */
  readonly scale?: Float64Array
  /** Once `ratiosOf` has found them. */
  ratios?: Ratios
  /** Of all the methods that were tried. */
  iterations: number
}

/** Of the size of each row of A over that of M. The eigenvalues are of about such sizes. */
export interface Ratios {
  readonly least: number
  readonly typical: number
  readonly largest: number
}

export interface Mass {
  readonly M: CsrMatrix
  readonly multiply: BlockMap
  /** Of the caller's M times `unitM`. */
  readonly norm: number
  /** For a Hermitian problem: whether M is semidefinite and may be singular, and if so only by its empty rows. */
  readonly isSingular: boolean
  readonly isSharp: boolean
  /** For a Hermitian problem with an indefinite M: the σ for which A - σ M is positive definite, and the inner product. */
  readonly definiteAt?: number
}

/** What a method finds: values as pairs, best first, with vectors of the pencil's space. */
export interface Eigenpairs {
  readonly values: [number, number][]
  readonly vectors: Block
  readonly converged: boolean
  readonly counted?: boolean
  /** What the tolerance of a value was relative to, if not to its own size. */
  referenceOf?(value: [number, number]): number
  /** Better vectors, for when their true residuals disappoint. */
  polish?(vectors: Block): Promise<Block>
}

export async function pencilOf(
  given: CsrMatrix | EigsOperator,
  options: EigsOptions,
  context: DirectContext,
): Promise<Pencil> {
  const operator = isOperator(given) ? (given as EigsOperator) : undefined
  const matrix = operator ? undefined : asAnyCsr(given)
  const { rows } = matrix ?? operator!
  requireDimension(rows, 'rows')
  if (matrix) requireSquare(matrix, 'eigs', 'For its singular values, use svds.')
  const settings = eigsSettings(options, rows)
  const givenM = options.M === undefined ? undefined : asAnyCsr(options.M)
  if (givenM && (givenM.rows !== rows || givenM.cols !== rows)) {
    const message = `M is ${givenM.rows} x ${givenM.cols}, but must be ${rows} x ${rows}, as A is.`
    throw new InputError('WRONG_LENGTH', message, { option: 'M' })
  }
  let [unitA, unitM] = [matrix ? safeUnit(matrix.values) : 1, givenM ? safeUnit(givenM.values) : 1]
  const areHermitian =
    (matrix ? isHermitian(matrix) : Boolean(operator!.symmetric)) && (!givenM || isHermitian(givenM))
  const semidefinite =
    areHermitian && givenM ? await asSemidefinite(scaledBy(givenM, unitM), context) : undefined
  const shifts = new Set([0, ((settings.sigma?.[0] ?? 0) * unitA) / unitM])
  const point =
    areHermitian && matrix && givenM && !semidefinite
      ? await findDefinitePoint(scaledBy(matrix, unitA), scaledBy(givenM, unitM), shifts, context)
      : undefined
  const hermitian = areHermitian && Boolean(!givenM || semidefinite || point)
  if (hermitian && settings.sigma?.[1])
    throw optionError(
      'sigma',
      'The eigenvalues of a symmetric or Hermitian problem are real, so sigma must be too.',
    )
  const rank = semidefinite ? semidefinite.rank : givenM && rowSizes(givenM).filter((size) => size > 0).length
  if (rank !== undefined && rank < settings.k) throw tooFewFinite(settings.k, rank)

  const isBySize = !hermitian || point !== undefined
  unitA *= point?.sign ?? (!isBySize && settings.which === 'largest' ? -1 : 1)
  unitM *= point?.sign ?? 1
  const [plainA, plainM] = [matrix && scaledBy(matrix, unitA), givenM && scaledBy(givenM, unitM)]
  const plainB = !hermitian ? undefined : point ? add(plainA!, plainM!, 1, -point.shift) : plainM
  const scale = plainB && evenScale(plainB)
  const [A, M, B] = [plainA, plainM, point && plainB].map((plain) =>
    plain && scale ? rescaled(plain, scale, scale) : plain,
  )

  const kernels = await VectorKernels.create(context, !hermitian || isComplex(given) || isComplex(M ?? {}))
  const mass = M && {
    M,
    multiply: kernels.productWith(M),
    norm: largestOf(rowSizes(plainM!)),
    isSingular: semidefinite !== undefined && !(semidefinite.isSharp && rank === rows),
    isSharp: semidefinite?.isSharp ?? true,
    definiteAt: point?.shift,
  }
  const metric =
    hermitian && mass
      ? {
          multiply: B ? kernels.productWith(B) : mass.multiply,
          blur: mass.isSharp ? 0 : largestOf(rowSizes(mass.M)),
        }
      : undefined
  const vectors = guessesOf(options.v0, rows, kernels.width).map((guess) => divided(guess, scale))
  const pencil: Pencil = {
    context,
    settings,
    space: new Space(kernels, rows, context.pacer, {
      metric,
      guesses: { vectors, noise: Math.min(1, UNGUESSED_SHARE * settings.rtol * Math.sqrt(rows)) },
    }),
    isHermitian: hermitian,
    isBySize,
    A,
    multiplyA: A ? kernels.productWith(A) : (Y, X) => callOperator(Y, X),
    normA: plainA ? largestOf(rowSizes(plainA)) : 0,
    mass,
    unitA,
    unitM,
    scale,
    iterations: 0,
  }
  const callOperator = operator ? operatorProduct(operator, pencil) : pencil.multiplyA
  return pencil
}

/** A copy of a real or complex vector, with each element times its scale. */
export function multiplied(x: Float64Array, scale: Float64Array | undefined): Float64Array {
  const copy = new Float64Array(x)
  for (let i = 0, shift = Number(x.length > (scale?.length ?? 0)); scale && i < x.length; i++)
    copy[i] *= scale[i >> shift]
  return copy
}

export const divided = (x: Float64Array, scale: Float64Array | undefined): Float64Array =>
  multiplied(
    x,
    scale?.map((factor) => 1 / factor),
  )

/** A map of real vectors, as one of complex vectors. */
export function byParts(map: BlockMap): BlockMap {
  return async (Y, X) => {
    const parts = X.flatMap((x) => [partOf(x, 0), partOf(x, 1)])
    const results = parts.map((part) => new Float64Array(part.length))
    await map(results, parts)
    Y.forEach((y, k) => y.set(paired(results[2 * k], results[2 * k + 1])))
  }
}

/** Counts an iteration, and reports it. */
export function advance(pencil: Pencil, converged: number): void {
  pencil.iterations++
  pencil.settings.onProgress?.({
    iteration: pencil.iterations,
    converged: Math.min(converged, pencil.settings.k),
  })
}

function operatorProduct(operator: EigsOperator, pencil: Pencil): BlockMap {
  const { engine } = pencil.context
  const multiply = checkedFunction(
    operator.multiply.bind(operator),
    'The result of multiply',
    engine.callBack.bind(engine),
  )
  const map: BlockMap = async (Y, X) => {
    for (const [k, x] of X.entries()) {
      const operand = multiplied(x, pencil.scale)
      const size = normOf(operand)
      const product = await multiply(operand)
      pencil.normA = Math.max(pencil.normA, normOf(product) / size || 0)
      const y = pencil.scale ? multiplied(product, pencil.scale) : product
      for (let i = 0; i < y.length; i++) Y[k][i] = pencil.unitA * y[i]
    }
  }
  return pencil.space.kernels.width > 1 && !isComplex(operator) ? byParts(map) : map
}

/** One guess or several, as vectors of the space. A complex space takes real ones too. */
function guessesOf(v0: EigsOptions['v0'], rows: number, width: number): Float64Array[] {
  if (v0 === undefined) return []
  requireArray(v0, 'v0')
  const isList = typeof v0[0] === 'object'
  return (isList ? Array.from(v0 as unknown as ArrayLike<number>[]) : [v0]).map((guess, j) => {
    const isReal = width > 1 && guess?.length === rows
    const checked = finiteValues(guess, isReal ? rows : width * rows, isList ? `v0[${j}]` : 'v0')
    return isReal ? paired(checked) : checked
  })
}
