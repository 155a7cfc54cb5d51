import type { Resumable } from '../../base/resumable.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { seededField } from '../../base/random.ts'

export interface Interval {
  readonly lower: number
  readonly upper: number
}

/** Bounds on the eigenvalues of D^-1 A. Only `upper` is meant to be safe; `radius` is the best guess of the largest. */
export interface Spectrum extends Interval {
  readonly radius: number
}

/** A Lanczos vector this short means that the Krylov space is exhausted. The eigenvalues are near 1. */
const EXHAUSTED = 1e-10

const BISECTIONS = 60

/**
 * The extreme Ritz values of some Lanczos steps, the upper with the safeguard of Li and Saad. Lanczos needs a
 * symmetric matrix with a diagonal of one sign; any other gets Gershgorin's bound.
 */
export function* spectrumOf(
  A: CsrMatrix,
  diagonal: Float64Array,
  steps: number,
  isSymmetric: boolean,
): Resumable<Spectrum> {
  const bound = gershgorin(A, diagonal)
  if (!isSymmetric || !hasOneSign(diagonal)) return { lower: 0, radius: bound, upper: bound }
  const { alpha, beta } = yield* lanczos(A, diagonal, steps)
  const radius = eigenvalue(alpha, beta, alpha.length - 1, bound)
  // Their safeguard is the last component alone. Times beta it is the residual, and the larger of the two is kept.
  const last = beta[beta.length - 1]
  const safeguard = last < EXHAUSTED ? 0 : Math.max(1, last) * lastComponent(alpha, beta, radius)
  const lower = Math.max(0, eigenvalue(alpha, beta, 0, bound))
  return { lower, radius, upper: Math.min(bound, radius + safeguard) }
}

function hasOneSign(diagonal: Float64Array): boolean {
  for (let i = 1; i < diagonal.length; i++) if (diagonal[i] > 0 !== diagonal[0] > 0) return false
  return diagonal.length > 0
}

function gershgorin({ rows, rowPtr, values }: CsrMatrix, diagonal: Float64Array): number {
  let bound = 1
  for (let row = 0; row < rows; row++) {
    let sum = 0
    for (let k = rowPtr[row], end = rowPtr[row + 1]; k < end; k++) sum += Math.abs(values[k])
    bound = Math.max(bound, sum / Math.abs(diagonal[row]))
  }
  return bound
}

/** The tridiagonal form of D^-1 A in the inner product of |D|. beta[j] couples vectors j and j + 1. */
function* lanczos(
  A: CsrMatrix,
  diagonal: Float64Array,
  steps: number,
): Resumable<{ alpha: number[]; beta: number[] }> {
  const [alpha, beta]: number[][] = [[], []]
  let [v, w] = [startOf(diagonal), new Float64Array(A.rows) as Float64Array]
  // The vectors are not normalised, which saves a pass: these are the norms of v and w.
  let [norm, before] = [subtract(v, 0, w, diagonal), Infinity]
  for (let step = 0; step < Math.min(steps, A.rows); step++) {
    yield
    alpha.push(advance(w, -norm / before, A, diagonal, v, 1 / norm) / norm)
    beta.push(subtract(w, alpha[step] / norm, v, diagonal))
    if (beta[step] < EXHAUSTED) break
    ;[v, w, norm, before] = [w, v, beta[step], norm]
  }
  return { alpha, beta }
}

function startOf(diagonal: Float64Array): Float64Array {
  const random = seededField(1)
  const v = new Float64Array(diagonal.length)
  for (let i = 0; i < v.length; i++) v[i] = (random(i) - 0.5) / Math.sqrt(Math.abs(diagonal[i]))
  return v
}

/** w = a w + b D^-1 A v. Returns the inner product of w and v. */
function advance(
  w: Float64Array,
  a: number,
  A: CsrMatrix,
  diagonal: Float64Array,
  v: Float64Array,
  b: number,
): number {
  const { rows, rowPtr, colIdx, values } = A
  let inner = 0
  for (let row = 0; row < rows; row++) {
    let sum = 0
    for (let k = rowPtr[row], end = rowPtr[row + 1]; k < end; k++) sum += values[k] * v[colIdx[k]]
    w[row] = a * w[row] + (b * sum) / diagonal[row]
    inner += Math.abs(diagonal[row]) * w[row] * v[row]
  }
  return inner
}

/** w -= a v. Returns the norm of w. */
function subtract(w: Float64Array, a: number, v: Float64Array, diagonal: Float64Array): number {
  let square = 0
  for (let i = 0; i < w.length; i++) {
    w[i] -= a * v[i]
    square += Math.abs(diagonal[i]) * w[i] * w[i]
  }
  return Math.sqrt(square)
}

/** Eigenvalue number `index`, from the smallest, of a tridiagonal matrix, by bisection on Sturm's count. */
function eigenvalue(alpha: number[], beta: number[], index: number, bound: number): number {
  let [low, high] = [-bound, bound]
  for (let round = 0; round < BISECTIONS; round++) {
    const middle = (low + high) / 2
    let below = 0
    for (let j = 0, pivot = 1; j < alpha.length; j++) {
      pivot = alpha[j] - middle - (j > 0 ? beta[j - 1] ** 2 / pivot : 0)
      if (pivot < 0) below++
    }
    if (below > index) high = middle
    else low = middle
  }
  return high
}

/** The size of the last component of an eigenvalue's unit eigenvector. */
function lastComponent(alpha: number[], beta: number[], value: number): number {
  let [after, current, square] = [0, 1, 1]
  for (let j = alpha.length - 1; j > 0 && square < Infinity; j--) {
    ;[after, current] = [current, ((value - alpha[j]) * current - beta[j] * after) / beta[j - 1]]
    square += current * current
  }
  return 1 / Math.sqrt(square)
}
