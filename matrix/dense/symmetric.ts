/* The eigenpairs of a small real symmetric matrix, by the QR algorithm (Golub and Van Loan, section 8.3). */
import { eachIndex, type Resumable } from '../../base/resumable.ts'
import { type Dense, unitMatrix } from './dense.ts'

/** For each eigenvalue. Two are usual. */
const MAX_SWEEPS = 60

/** Reads the lower triangle. The values are in no order, and the columns of Q are their vectors. */
export function* symmetricEigenpairs(A: Dense): Resumable<{ values: Float64Array; Q: Dense }> {
  const n = A.rows
  const Q = unitMatrix(n)
  const { diagonal, subdiagonal } = yield* tridiagonalise(A, Q)
  const isNegligible = (k: number): boolean =>
    !(Math.abs(subdiagonal[k]) > (Number.EPSILON / 2) * (Math.abs(diagonal[k]) + Math.abs(diagonal[k + 1])))
  let last = n - 1
  yield* eachIndex(MAX_SWEEPS * n, () => {
    while (last > 0 && isNegligible(last - 1)) last--
    if (last <= 0) return -1
    let first = last
    while (first > 0 && !isNegligible(first - 1)) first--
    sweep(diagonal, subdiagonal, Q, first, last)
    return n * (last - first)
  })
  return { values: diagonal, Q }
}

/** By plane rotations, which skip the zeros of a matrix that is mostly banded already. */
function* tridiagonalise(
  A: Dense,
  Q: Dense,
): Resumable<{ diagonal: Float64Array; subdiagonal: Float64Array }> {
  const n = A.rows
  const T = A.re.map((_, at) =>
    at % n >= Math.floor(at / n) ? A.re[at] : A.re[(at % n) * n + Math.floor(at / n)],
  )
  yield* eachIndex(n - 2, (j) => {
    for (let i = n - 1; i > j + 1; i--) {
      if (T[j * n + i] === 0) continue
      const r = Math.hypot(T[j * n + i - 1], T[j * n + i])
      const [c, s] = [T[j * n + i - 1] / r, T[j * n + i] / r]
      rotate(T, j * n + i - 1, 1, n, n - j, c, s)
      rotate(T, (i - 1) * n + j, n, 1, n - j, c, s)
      rotate(Q.re, (i - 1) * n, n, 1, n, c, s)
    }
    return n * (n - j)
  })
  const diagonal = new Float64Array(n).map((_, i) => T[i * n + i])
  return { diagonal, subdiagonal: diagonal.map((_, i) => (i + 1 < n ? T[i * n + i + 1] : 0)) }
}

/** One implicit step with Wilkinson's shift, on the rows from `first` to `last`. */
function sweep(d: Float64Array, e: Float64Array, Q: Dense, first: number, last: number): void {
  const half = (d[last - 1] - d[last]) / 2
  const root = Math.hypot(half, e[last - 1])
  const shift = d[last] - e[last - 1] * (e[last - 1] / (half < 0 ? half - root : half + root))
  let x = d[first] - shift
  let bulge = e[first]
  for (let k = first; k < last; k++) {
    const r = Math.hypot(x, bulge)
    const c = r > 0 ? x / r : 1
    const s = r > 0 ? bulge / r : 0
    if (k > first) e[k - 1] = r
    const t = (d[k + 1] - d[k]) * s + 2 * c * e[k]
    d[k] += s * t
    d[k + 1] -= s * t
    e[k] = x = c * t - e[k]
    if (k + 1 < last) {
      bulge = s * e[k + 1]
      e[k + 1] *= c
    }
    rotate(Q.re, k * Q.rows, Q.rows, 1, Q.rows, c, s)
  }
}

/** Rotates `count` pairs of elements. The two of a pair are `gap` apart, and the pairs `stride` apart. */
function rotate(
  a: Float64Array,
  at: number,
  gap: number,
  stride: number,
  count: number,
  c: number,
  s: number,
): void {
  for (; count > 0; count--, at += stride) {
    const first = a[at]
    a[at] = c * first + s * a[at + gap]
    a[at + gap] = c * a[at + gap] - s * first
  }
}
