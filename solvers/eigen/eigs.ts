/* Eigenpairs, in the caller's units and order. Load it with `import()`. */
import type { DirectContext } from '../../direct/index.ts'
import { isComplex } from '../../matrix/complex.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { largestOf, normOf } from '../../matrix/scaling.ts'
import { findEigenpairs, type Found } from './choose.ts'
import type { EigsOperator, EigsOptions, EigsResult } from './options.ts'
import { multiplied, type Pencil, pencilOf } from './pencil.ts'
import type { Pair } from './verdict.ts'

export async function computeEigs(
  A: CsrMatrix | EigsOperator,
  options: EigsOptions,
  context: DirectContext,
): Promise<EigsResult> {
  const pencil = await pencilOf(A, options, context)
  const { isHermitian, isBySize, settings, unitA, unitM } = pencil
  const { pairs, converged, counted, method }: Omit<Found, 'hasSettled'> =
    settings.k > 0
      ? await findEigenpairs(pencil)
      : { pairs: [], converged: true, counted: true, method: 'lanczos' }
  if (isHermitian && !(isBySize && !settings.sigma)) pairs.sort((a, b) => a.value[0] - b.value[0])
  const isReal = !isComplex(A) && !isComplex(options.M ?? {})
  // Complex arithmetic leaves a real eigenvalue of a real matrix with a trace of an imaginary part.
  const partsOf = ({ value: [re, im] }: Pair): number[] =>
    isHermitian ? [re] : [re, isReal && Math.abs(im) <= settings.rtol * Math.abs(re) ? 0 : im]
  const vectors: Float64Array[] = []
  for (const pair of pairs) {
    vectors.push(vectorOf(pencil, pair))
    await context.pacer.pause()
  }
  return {
    // Adding zero makes -0 into 0.
    values: Float64Array.from(pairs.flatMap(partsOf), (part) => (part / unitA) * unitM + 0),
    vectors,
    residuals: Float64Array.from(pairs, ({ residual }) => residual),
    converged,
    counted,
    symmetric: isHermitian,
    dtype: pencil.space.kernels.width > 1 ? 'complex128' : 'float64',
    method,
    iterations: pencil.iterations,
  }
}

/** Normalised, and with the first of its large elements positive. */
function vectorOf({ isHermitian, scale, unitM }: Pencil, { x, weight }: Pair): Float64Array {
  const vector = multiplied(x, scale)
  const factor = isHermitian ? Math.sqrt(Math.abs(unitM / weight)) : 1 / normOf(vector)
  const large = largestOf(vector) / 2
  const signed = vector.find((element) => Math.abs(element) > large)! < 0 ? -factor : factor
  for (let i = 0; i < vector.length; i++) vector[i] *= signed
  return vector
}
