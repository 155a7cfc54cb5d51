/* Whether the pairs that a method has found are accurate enough, by their true residuals. docs/accuracy.md has the tests. */
import { allowedError, SLACK } from '../../base/accuracy.ts'
import type { Block } from '../../direct/vectors.ts'
import { asComplex } from '../../matrix/complex.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { fromColumns } from '../../matrix/dense/dense.ts'
import { exactResidual } from '../../matrix/exact-product.ts'
import { realForm } from '../../matrix/real-form.ts'
import { normOf } from '../../matrix/scaling.ts'
import { divided, type Eigenpairs, multiplied, type Pencil } from './pencil.ts'
import { magnitudesOf, ratiosOf, sumOfProducts, termsOf } from './sizes.ts'

/** The share of its terms that rounding may leave of a residual, after a factorisation and a search. */
export const ROUNDING = 1e-11

/** Once its residual is this share of a value, the Rayleigh quotient is worth summing in twice the precision. */
const CANCELLATION = 1e-9

/** Steps of inverse iteration that may be spent on vectors whose residuals disappoint. */
const MAX_POLISHES = 2

export interface Pair {
  readonly value: [number, number]
  /** A vector of the pencil's space, and for a Hermitian problem xᴴ M x. */
  readonly x: Float64Array
  readonly weight: number
  /** |A x - λ M x| / ((|A| + |λ| |M|) |x|), in the caller's units. */
  readonly residual: number
  readonly isAccurate: boolean
  /** Whether its residual is as small in every row as a step of inverse iteration would make it. */
  readonly isClean: boolean
}

export interface Verdict {
  readonly pairs: Pair[]
  /** Whether the method met its own test, and then whether the pairs bear that out. */
  readonly hasSettled: boolean
  readonly converged: boolean
  readonly counted: boolean
}

const areAccurate = (pairs: readonly Pair[]): boolean => pairs.every(({ isAccurate }) => isAccurate)

export async function verdictOn(pencil: Pencil, found: Eigenpairs): Promise<Verdict> {
  const judgeAll = async (vectors: Block): Promise<Pair[]> => {
    const pairs: Pair[] = []
    for (const [j, x] of vectors.entries()) pairs.push(await judge(pencil, found, found.values[j], x))
    return pairs
  }
  let pairs = await judgeAll(found.vectors)
  for (let count = 0; found.converged && found.polish && count < MAX_POLISHES; count++) {
    if (pairs.every(({ isAccurate, isClean }) => isAccurate && (isClean || count > 0))) break
    const polished = await judgeAll(await found.polish(pairs.map(({ x }) => x)))
    // On one side of a shift, inverse iteration also magnifies what a vector has of nearer ones on the other side.
    if (areAccurate(pairs) && !areAccurate(polished)) break
    pairs = polished
  }
  const converged = found.converged && areAccurate(pairs)
  return { pairs, hasSettled: found.converged, converged, counted: converged && Boolean(found.counted) }
}

/** The value of a Hermitian pair becomes its Rayleigh quotient, whose error is the square of the vector's. */
async function judge(
  pencil: Pencil,
  found: Eigenpairs,
  given: [number, number],
  x: Float64Array,
): Promise<Pair> {
  const { space, mass, scale, isHermitian } = pencil
  const { kernels } = space
  const { rtol } = pencil.settings
  const [r, weighted] = space.vectors(2)
  await pencil.multiplyA([r], [x])
  await mass?.multiply([weighted], [x])
  const Mx = mass ? weighted : x
  const [stiffness, weight, square] = (await kernels.project([x], [r, Mx, x])).re
  const value: [number, number] = isHermitian ? [stiffness / weight, 0] : given
  const size = Math.hypot(...value)
  const coefficients = fromColumns([1, -value[0]])
  coefficients.im[1] = -value[1]
  await kernels.combine([r], [r, Mx], coefficients)
  const [normR, normMx] = [await kernels.norm(r), await kernels.norm(Mx)]
  const [plainR, plainX] = scale
    ? [normOf(divided(r, scale)), normOf(multiplied(x, scale))]
    : [normR, Math.sqrt(square)]
  const residual = plainR && plainR / ((pencil.normA + size * (mass?.norm ?? 1)) * plainX)

  // A value of zero has no size of its own, and borrows that of the softest row.
  const tolerance =
    SLACK * rtol * (found.referenceOf?.(value) ?? size) + ROUNDING * (await ratiosOf(pencil)).least
  let terms: Promise<Float64Array> | undefined
  const rounding = (): Promise<Float64Array> => (terms ??= roundingIn(pencil, x, size))
  const isClean = normR <= tolerance * normMx || normR <= tolerance * normMx + normOf(await rounding())
  let isAccurate = residual <= SLACK * rtol + ROUNDING
  if (isHermitian) {
    // Σ |x| |r| bounds what the residual can do to the value, and is the same in any units.
    const sizes = magnitudesOf(space, x)
    const error = sumOfProducts(sizes, magnitudesOf(space, r)) / Math.abs(weight)
    const allowed = allowedError(rtol) * size + tolerance
    isAccurate &&=
      error <= allowed || error <= allowed + sumOfProducts(sizes, await rounding()) / Math.abs(weight)
    if (pencil.A && error > CANCELLATION * size)
      value[0] = exactForm(pencil.A, x) / (mass ? exactForm(mass.M, x) : weight)
  }
  kernels.release([r, weighted])
  return { value, x, weight, residual, isAccurate, isClean }
}

/** What rounding may leave in each row of A x - λ M x, for a λ of this size. */
async function roundingIn(
  { space, multiplyA, mass }: Pencil,
  x: Float64Array,
  size: number,
): Promise<Float64Array> {
  const inertia = mass ? await termsOf(space, mass.multiply, x) : magnitudesOf(space, x)
  return (await termsOf(space, multiplyA, x)).map((terms, row) => ROUNDING * (terms + size * inertia[row]))
}

/** xᴴ B x, with B x summed in twice the precision. */
function exactForm(B: CsrMatrix, x: Float64Array): number {
  const real = x.length > B.rows ? realForm(asComplex(B)) : B
  return -sumOfProducts(x, exactResidual(real, x, new Float64Array(x.length)))
}
