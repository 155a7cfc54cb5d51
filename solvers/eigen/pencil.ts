/* The problem A x = λ M x as the methods see it: checked, scaled, and turned so that a symmetric one wants its smallest. */
import { requireDimension, requireSquare } from '../../base/checks.ts'
import { InputError } from '../../base/errors.ts'
import type { DirectContext } from '../../direct/index.ts'
import { type Block, type BlockMap, VectorKernels } from '../../direct/vectors.ts'
import { isComplex, paired, partOf } from '../../matrix/complex.ts'
import { asAnyCsr, type CsrMatrix } from '../../matrix/csr.ts'
import { isHermitian } from '../../matrix/hermitian.ts'
import { rowSizes, safeUnit, scaledBy } from '../../matrix/norms.ts'
import { largestOf, normalise } from '../../matrix/scaling.ts'
import { checkedFunction, isOperator } from '../operator.ts'
import { requireSemidefinite } from './mass.ts'
import {
  type EigsOperator,
  type EigsOptions,
  type EigsSettings,
  eigsSettings,
  optionError,
  tooFewFinite,
} from './options.ts'
import { Space } from './space.ts'

export interface Pencil {
  readonly context: DirectContext
  readonly settings: EigsSettings
  space: Space
  readonly isHermitian: boolean
  /** Absent for an operator. */
  readonly A?: CsrMatrix
  readonly multiplyA: BlockMap
  /** A bound for a matrix. For an operator, the most that it has been seen to stretch a vector. */
  normA: number
  readonly mass?: {
    readonly M: CsrMatrix
    readonly multiply: BlockMap
    readonly norm: number
    readonly isDefinite: boolean
  }
  /** A and M are these multiples of the caller's. That of A is negative where the largest are wanted of a Hermitian one. */
  readonly unitA: number
  readonly unitM: number
  /** Of all the methods that were tried. */
  iterations: number
}

/** What a method finds: values as pairs, best first, with vectors of the pencil's space. */
export interface Eigenpairs {
  readonly values: [number, number][]
  readonly vectors: Block
  readonly converged: boolean
  readonly counted?: boolean
  /** Better vectors, for when their true residuals disappoint. */
  polish?(): Promise<Block>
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
  const hermitian = matrix ? isHermitian(matrix) : Boolean(operator!.symmetric)
  if (hermitian && settings.sigma?.[1])
    throw optionError(
      'sigma',
      'The eigenvalues of a symmetric or Hermitian matrix are real, so sigma must be too.',
    )

  const unitA = (hermitian && settings.which === 'largest' ? -1 : 1) * (matrix ? safeUnit(matrix.values) : 1)
  const unitM = givenM ? safeUnit(givenM.values) : 1
  const [A, M] = [matrix && scaledBy(matrix, unitA), givenM && scaledBy(givenM, unitM)]
  const rank = M ? await requireSemidefinite(M, context) : rows
  if (rank !== undefined && rank < settings.k) throw tooFewFinite(settings.k, rank)
  const isDefinite = rank === rows
  const kernels = await VectorKernels.create(context, !hermitian || isComplex(given) || isComplex(M ?? {}))
  const mass = M && { M, multiply: kernels.productWith(M), norm: largestOf(rowSizes(M)), isDefinite }
  const metric = mass && { multiply: mass.multiply, blur: isDefinite || isDiagonal(mass.M) ? 0 : mass.norm }
  const pencil: Pencil = {
    context,
    settings,
    space: new Space(kernels, rows, hermitian ? metric : undefined),
    isHermitian: hermitian,
    A,
    multiplyA: A ? kernels.productWith(A) : (Y, X) => callOperator(Y, X),
    normA: A ? largestOf(rowSizes(A)) : 0,
    mass,
    unitA,
    unitM,
    iterations: 0,
  }
  const callOperator = operator ? operatorProduct(operator, pencil) : pencil.multiplyA
  return pencil
}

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
  const normOf = (x: Float64Array): number => {
    const { norm, unit } = normalise(x)
    return norm / unit
  }
  const map: BlockMap = async (Y, X) => {
    for (const [k, x] of X.entries()) {
      const y = await multiply(x.slice())
      pencil.normA = Math.max(pencil.normA, normOf(y) / normOf(x) || 0)
      for (let i = 0; i < y.length; i++) Y[k][i] = pencil.unitA * y[i]
    }
  }
  return pencil.space.kernels.width > 1 && !isComplex(operator) ? byParts(map) : map
}

function isDiagonal({ rows, rowPtr, colIdx }: CsrMatrix): boolean {
  for (let row = 0; row < rows; row++)
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) if (colIdx[k] !== row) return false
  return true
}
