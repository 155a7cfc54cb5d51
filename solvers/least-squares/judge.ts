/* A least-squares problem, and the test of a solution from the matrix itself. */
import { blocks } from '../../matrix/algebra/blocks.ts'
import { identity } from '../../matrix/algebra/diagonal.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { scaledBy } from '../../matrix/norms.ts'

const DEFAULT_RTOL = 1e-10

/** The rounding that a residual may carry, as a share of |A| |x| + |b|. */
const ROUNDING = 64 * Number.EPSILON

/** A real problem whose squares are in range. */
export interface Problem {
  readonly A: CsrMatrix
  readonly b: Float64Array
  readonly damp: number
  /** The first guess. Of several solutions, the nearest to it is wanted. */
  readonly x0?: Float64Array
}

/** The same problem with no damping, but the rows damp I under A and zeros under b. */
export function stackedForm(problem: Problem): Problem {
  const { A, damp, x0 } = problem
  if (damp === 0) return problem
  const b = new Float64Array(A.rows + A.cols)
  b.set(problem.b)
  return { A: blocks([[A], [scaledBy(identity(A.cols), damp)]]), b, damp: 0, x0 }
}

export interface Verdict {
  readonly residualNorm: number
  readonly residual: number
  readonly normalResidual: number
  readonly converged: boolean
}

/**
 * x passes if b - A x is within `rtol` of zero, or of orthogonal to each column. Each column is judged by its own
 * norm, so a small one cannot hide behind the others. Damping counts as the rows that it stands for.
 */
export function judge({ A, b, damp }: Problem, x: Float64Array, rtol = DEFAULT_RTOL): Verdict {
  const { rows, cols, rowPtr, colIdx, values } = A
  const gradient = x.map((element) => -damp * damp * element)
  const columnSquares = new Float64Array(cols).fill(damp * damp)
  let rSquare = 0
  let bSquare = 0
  let termSquare = 0
  for (let row = 0; row < rows; row++) {
    let r = b[row]
    let terms = Math.abs(r)
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      const term = values[k] * x[colIdx[k]]
      r -= term
      terms += Math.abs(term)
    }
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      gradient[colIdx[k]] += values[k] * r
      columnSquares[colIdx[k]] += values[k] * values[k]
    }
    rSquare += r * r
    bSquare += b[row] * b[row]
    termSquare += terms * terms
  }
  const [residualNorm, normB] = [Math.sqrt(rSquare), Math.sqrt(bSquare)]
  const whole = Math.sqrt(x.reduce((sum, element) => sum + (damp * element) ** 2, rSquare))
  const along = gradient.reduce(
    (most, slope, col) => Math.max(most, slope && Math.abs(slope) / Math.sqrt(columnSquares[col])),
    0,
  )
  return {
    residualNorm,
    residual: residualNorm && residualNorm / normB,
    normalResidual: along && along / normB,
    converged: whole <= rtol * normB || along <= rtol * whole + ROUNDING * Math.sqrt(termSquare),
  }
}
