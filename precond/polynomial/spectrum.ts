import { rangesOver, rowRanges, runRanges } from '../../base/passes.ts'
import type { Resumable } from '../../base/resumable.ts'
import { newReals } from '../../base/scratch.ts'
import { advanceLanczos, boundSpectrum, startLanczos, subtractLanczos } from '../../kernels/passes/lanczos.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'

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
 * symmetric matrix with a diagonal of one sign; any other gets Gershgorin's bound. With `mostRows`, Lanczos sees
 * only so many rows from the middle. The radius of a mesh's matrix is local, so that finds it, but `upper` is not safe.
 */
export function* spectrumOf(
  A: CsrMatrix,
  diagonal: Float64Array,
  steps: number,
  isSymmetric: boolean,
  mostRows = Infinity,
): Resumable<Spectrum> {
  const totals = runRanges(boundSpectrum, rowRanges(A), A.rowPtr, A.values, diagonal)
  const [bound, positive] = [totals.max(0), totals.sum(1)]
  const hasOneSign = A.rows > 0 && (positive === 0 || positive === A.rows)
  if (!isSymmetric || !hasOneSign) return { lower: 0, radius: bound, upper: bound }
  const { alpha, beta } = yield* lanczos(A, diagonal, steps, Math.min(A.rows, mostRows))
  const radius = eigenvalue(alpha, beta, alpha.length - 1, bound)
  // Their safeguard is the last component alone. Times beta it is the residual, and the larger of the two is kept.
  const last = beta[beta.length - 1]
  const safeguard = last < EXHAUSTED ? 0 : Math.max(1, last) * lastComponent(alpha, beta, radius)
  const lower = Math.max(0, eigenvalue(alpha, beta, 0, bound))
  return { lower, radius, upper: Math.min(bound, radius + safeguard) }
}

/** The tridiagonal form of D^-1 A in the inner product of |D|. beta[j] couples vectors j and j + 1. */
function* lanczos(
  A: CsrMatrix,
  whole: Float64Array,
  steps: number,
  rows: number,
): Resumable<{ alpha: number[]; beta: number[] }> {
  const first = (A.rows - rows) >> 1
  const partOf = (vector: Float64Array): Float64Array => vector.subarray(first, first + rows)
  const [diagonal, rowPtr] = [partOf(whole), A.rowPtr.subarray(first, first + rows + 1)]
  const cut = rangesOver(rows, rowPtr[rows] - rowPtr[0])
  const [alpha, beta]: number[][] = [[], []]
  let [v, w] = [newReals(A.rows), newReals(A.rows)]
  runRanges(startLanczos, cut, partOf(v), diagonal)
  // The vectors are not normalised, which saves a pass: these are the norms of v and w.
  let [norm, before] = [subtract(partOf(v), 0, partOf(w), diagonal), Infinity]
  for (let step = 0; step < Math.min(steps, rows); step++) {
    yield
    const inner = runRanges(
      advanceLanczos,
      cut,
      partOf(w),
      -norm / before,
      1 / norm,
      rowPtr,
      A.colIdx,
      A.values,
      diagonal,
      partOf(v),
      v,
    )
    alpha.push(inner.sum() / norm)
    beta.push(subtract(partOf(w), alpha[step] / norm, partOf(v), diagonal))
    if (beta[step] < EXHAUSTED) break
    ;[v, w, norm, before] = [w, v, beta[step], norm]
  }
  return { alpha, beta }
}

/** w -= a v. Returns the norm of w. */
function subtract(w: Float64Array, a: number, v: Float64Array, diagonal: Float64Array): number {
  return Math.sqrt(runRanges(subtractLanczos, rangesOver(w.length), w, a, v, diagonal).sum())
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
