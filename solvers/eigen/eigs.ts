/* Eigenpairs, each judged by its true residual. Load it with `import()`. */
import type { DirectContext } from '../../direct/index.ts'
import type { Block } from '../../direct/vectors.ts'
import { isComplex } from '../../matrix/complex.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { fromColumns } from '../../matrix/dense/dense.ts'
import { largestOf } from '../../matrix/scaling.ts'
import { findEigenpairs, type Found } from './choose.ts'
import type { EigsOperator, EigsOptions, EigsResult } from './options.ts'
import { type Pencil, pencilOf } from './pencil.ts'

/** A true residual may be this many times the tolerance that the iteration met, and rounding may leave this much. */
const SLACK = 10
const ROUNDING = 1e-11

interface Judged {
  readonly value: [number, number]
  readonly vector: Float64Array
  readonly residual: number
}

export async function computeEigs(
  A: CsrMatrix | EigsOperator,
  options: EigsOptions,
  context: DirectContext,
): Promise<EigsResult> {
  const pencil = await pencilOf(A, options, context)
  const { isHermitian, settings, unitA, unitM } = pencil
  const found: Found =
    settings.k > 0
      ? await findEigenpairs(pencil)
      : { values: [], vectors: [], converged: true, counted: true, method: 'lanczos' }
  const isReal = !isComplex(A) && !isComplex(options.M ?? {})
  const judgeAll = async (vectors: Block): Promise<Judged[]> => {
    const judged: Judged[] = []
    for (const [j, x] of vectors.entries()) judged.push(await judge(pencil, found.values[j], x, isReal))
    return judged
  }
  const passes = ({ residual }: Judged): boolean => residual <= SLACK * settings.rtol + ROUNDING
  let pairs = await judgeAll(found.vectors)
  if (found.converged && found.polish && !pairs.every(passes)) pairs = await judgeAll(await found.polish())
  if (isHermitian) pairs.sort((a, b) => a.value[0] - b.value[0])
  const residuals = Float64Array.from(pairs, ({ residual }) => residual)
  const parts = pairs.flatMap(({ value }) => value.slice(0, isHermitian ? 1 : 2))
  return {
    // Adding zero makes -0 into 0.
    values: Float64Array.from(parts, (part) => (part / unitA) * unitM + 0),
    vectors: pairs.map(({ vector }) => vector),
    residuals,
    converged: found.converged && pairs.every(passes),
    counted: found.counted ?? false,
    symmetric: isHermitian,
    dtype: pencil.space.kernels.width > 1 ? 'complex128' : 'float64',
    method: found.method,
    iterations: pencil.iterations,
  }
}

/** The value of a Hermitian pair becomes its Rayleigh quotient, whose error is the square of the vector's. */
async function judge(
  pencil: Pencil,
  given: [number, number],
  x: Float64Array,
  isReal: boolean,
): Promise<Judged> {
  const { space, mass, settings } = pencil
  const { kernels } = space
  const [Ax, weighted] = space.vectors(2)
  await pencil.multiplyA([Ax], [x])
  await mass?.multiply([weighted], [x])
  const Mx = mass ? weighted : x
  const [stiffness, weight, square] = (await kernels.project([x], [Ax, Mx, x])).re
  // Complex arithmetic leaves a real eigenvalue of a real matrix with a trace of an imaginary part.
  const isTrace = isReal && Math.abs(given[1]) <= settings.rtol * Math.abs(given[0])
  const value: [number, number] = pencil.isHermitian
    ? [stiffness / weight, 0]
    : [given[0], isTrace ? 0 : given[1]]
  const coefficients = fromColumns([1, -value[0]])
  coefficients.im[1] = -value[1]
  await kernels.combine([Ax], [Ax, Mx], coefficients)
  const norm = await kernels.norm(Ax)
  kernels.release([Ax, weighted])
  const scale = (pencil.normA + Math.hypot(...value) * (mass?.norm ?? 1)) * Math.sqrt(square)
  const vector = withUsualSign(x, Math.sqrt(pencil.isHermitian ? pencil.unitM / weight : 1 / square))
  return { value, vector, residual: norm === 0 ? 0 : norm / scale }
}

/** A copy of `factor` times x, or of minus that: the first of its large elements is positive. */
function withUsualSign(x: Float64Array, factor: number): Float64Array {
  const large = largestOf(x) / 2
  const signed = x.find((element) => Math.abs(element) > large)! < 0 ? -factor : factor
  const copy = new Float64Array(x.length)
  for (let i = 0; i < x.length; i++) copy[i] = signed * x[i]
  return copy
}
