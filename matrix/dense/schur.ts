/* The Schur form A Q = Q T of a small complex matrix, by the QR algorithm (Golub and Van Loan, sections 7.4 to 7.6). */
import { eachIndex, type Resumable } from '../../base/resumable.ts'
import {
  columnNorm,
  type Dense,
  eliminateAbove,
  range,
  scaleColumn,
  select,
  sizeAt,
  unitMatrix,
  zeros,
} from './dense.ts'
import { symmetricEigenpairs } from './symmetric.ts'

export interface Schur {
  /** Upper triangular, with the eigenvalues on its diagonal. */
  readonly T: Dense
  readonly Q: Dense
}

/** Ranks eigenvalues: the highest score comes first. */
export type Score = (re: number, im: number) => number

type Pair = [number, number]

/** A step with an arbitrary shift follows this many that have not deflated, to break a cycle. */
const EXCEPTIONAL_PERIOD = 10

export function* sortedSchur(A: Dense, score: Score): Resumable<Schur> {
  const n = A.rows
  const form = yield* schurOf(A)
  const scores = range(0, n).map((k) => score(...entry(form.T, k, k)))
  yield* eachIndex(n, (next) => {
    for (let k = next - 1; k >= 0 && scores[k + 1] > scores[k]; k--) {
      exchange(form, k)
      scores.splice(k, 2, scores[k + 1], scores[k])
    }
    return n * next
  })
  return form
}

/** The same for the Hermitian matrix with the lower triangle of A. T is then real and diagonal. */
export function* sortedHermitianSchur(A: Dense, score: Score): Resumable<Schur> {
  const n = A.rows
  const { values, Q } = yield* A.im.some((part) => part !== 0)
    ? hermitianEigenpairs(A)
    : symmetricEigenpairs(A)
  const order = range(0, n).sort((i, j) => score(values[j], 0) - score(values[i], 0))
  const T = zeros(n, n)
  order.forEach((source, k) => (T.re[k * n + k] = values[source]))
  return { T, Q: select(Q, range(0, n), order) }
}

/** The eigenvectors of an upper triangle, of norm 1. Eigenvalues within `tolerance` of each other count as equal. */
export function* triangularEigenvectors(T: Dense, tolerance: number): Resumable<Dense> {
  const n = T.rows
  const X = unitMatrix(n)
  yield* eachIndex(n, (j) => {
    const noise = tolerance * sizeAt(T, j, j)
    for (let k = j; k > 0; k--) {
      eliminateAbove(X, j, T, k)
      const gap = minus(entry(T, k - 1, k - 1), entry(T, j, j))
      // Copies of an eigenvalue that are not coupled keep independent vectors.
      const isCopy = Math.hypot(...gap) <= noise && sizeAt(X, k - 1, j) <= noise
      const least = Math.max(Number.EPSILON * sizeAt(T, j, j), 1e-100)
      const [re, im] = isCopy
        ? [0, 0]
        : over(entry(X, k - 1, j), Math.hypot(...gap) < least ? [least, 0] : gap)
      X.re[j * n + k - 1] = re
      X.im[j * n + k - 1] = im
      scaleColumn(X, j, 1 / columnNorm(X, j))
    }
    return n * j
  })
  return X
}

function* hermitianEigenpairs(A: Dense): Resumable<{ values: Float64Array; Q: Dense }> {
  const n = A.rows
  const whole = select(A, range(0, n), range(0, n))
  for (let j = 0; j < n; j++) {
    for (let i = 0; i <= j; i++) {
      whole.re[j * n + i] = A.re[i * n + j]
      whole.im[j * n + i] = i < j ? -A.im[i * n + j] : 0
    }
  }
  const { T, Q } = yield* schurOf(whole)
  return { values: new Float64Array(n).map((_, k) => T.re[k * n + k]), Q }
}

function* schurOf(A: Dense): Resumable<Schur> {
  const n = A.rows
  const form = { T: select(A, range(0, n), range(0, n)), Q: unitMatrix(n) }
  const { T } = form
  yield* eachIndex(n - 2, (j) => {
    for (let i = n - 1; i > j + 1; i--) annihilate(form, i, j)
    return n * (n - j)
  })
  const floor = Number.EPSILON ** 2 * Math.max(...range(0, n).map((j) => columnNorm(T, j)))
  const isNegligible = (k: number): boolean =>
    !(sizeAt(T, k, k - 1) > floor + Number.EPSILON * (sizeAt(T, k, k) + sizeAt(T, k - 1, k - 1)))
  for (let last = n - 1, steps = 0; last > 0;) {
    let first = last
    while (first > 0 && !isNegligible(first)) first--
    if (first > 0) clear(T, first, first - 1)
    // To give up on an eigenvalue leaves an error that the caller's residuals show.
    if (first === last || ++steps > 30 * EXCEPTIONAL_PERIOD) {
      clear(T, last, --last)
      steps = 0
      continue
    }
    const shift =
      steps % EXCEPTIONAL_PERIOD === 0
        ? minus(entry(T, last, last), [0.75 * sizeAt(T, last, last - 1), 0])
        : wilkinsonShift(T, last)
    rotate(form, first, first, minus(entry(T, first, first), shift), entry(T, first + 1, first))
    for (let k = first + 2; k <= last; k++) annihilate(form, k, k - 2)
    yield
  }
  return form
}

/** The eigenvalue of the last 2x2 block that is nearer its last entry. */
function wilkinsonShift(T: Dense, last: number): Pair {
  const corner = entry(T, last, last)
  const half = times(minus(entry(T, last - 1, last - 1), corner), [0.5, 0])
  const coupling = times(entry(T, last - 1, last), entry(T, last, last - 1))
  const [re, im] = minus(times(half, half), times(coupling, [-1, 0]))
  const [size, angle] = [Math.sqrt(Math.hypot(re, im)), Math.atan2(im, re) / 2]
  const sign = half[0] * Math.cos(angle) + half[1] * Math.sin(angle) < 0 ? 1 : -1
  const divisor = minus(half, [sign * size * Math.cos(angle), sign * size * Math.sin(angle)])
  return Math.hypot(...divisor) > 0 ? minus(corner, over(coupling, divisor)) : corner
}

/** Exchanges the eigenvalues k and k + 1. */
function exchange(form: Schur, k: number): void {
  const { T } = form
  rotate(form, k, k, entry(T, k, k + 1), minus(entry(T, k + 1, k + 1), entry(T, k, k)))
  clear(T, k + 1, k)
}

/** Makes T(i, j) zero by a rotation with the row above. */
function annihilate(form: Schur, i: number, j: number): void {
  rotate(form, i - 1, j, entry(form.T, i - 1, j), entry(form.T, i, j))
  clear(form.T, i, j)
}

/** The similarity in the plane (k, k + 1) that takes (a, b) to (r, 0). The two rows are zero before `firstCol`. */
function rotate({ T, Q }: Schur, k: number, firstCol: number, a: Pair, b: Pair): void {
  if (b[0] === 0 && b[1] === 0) return
  const n = T.rows
  const r = Math.hypot(a[0], a[1], b[0], b[1])
  const [cr, ci, sr, si] = [a[0] / r, a[1] / r, b[0] / r, b[1] / r]
  rotatePairs(T, firstCol * n + k, 1, n, n - firstCol, [cr, -ci], [sr, -si])
  for (const A of [T, Q]) rotatePairs(A, k * n, n, 1, n, [cr, ci], [sr, si])
}

/** (x, y) = (c x + s y, conj(c) y - conj(s) x), for `count` pairs whose two are `gap` apart. */
function rotatePairs(
  { re, im }: Dense,
  at: number,
  gap: number,
  stride: number,
  count: number,
  [cr, ci]: Pair,
  [sr, si]: Pair,
): void {
  for (; count > 0; count--, at += stride) {
    const xr = re[at]
    const xi = im[at]
    const yr = re[at + gap]
    const yi = im[at + gap]
    re[at] = cr * xr - ci * xi + sr * yr - si * yi
    im[at] = cr * xi + ci * xr + sr * yi + si * yr
    re[at + gap] = cr * yr + ci * yi - sr * xr - si * xi
    im[at + gap] = cr * yi - ci * yr - sr * xi + si * xr
  }
}

function clear({ rows, re, im }: Dense, i: number, j: number): void {
  re[j * rows + i] = im[j * rows + i] = 0
}

export const entry = ({ rows, re, im }: Dense, i: number, j: number): Pair => [
  re[j * rows + i],
  im[j * rows + i],
]

const minus = (a: Pair, b: Pair): Pair => [a[0] - b[0], a[1] - b[1]]

const times = (a: Pair, b: Pair): Pair => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]

export function over(a: Pair, b: Pair): Pair {
  const size = Math.hypot(...b)
  return times([a[0] / size, a[1] / size], [b[0] / size, -b[1] / size])
}
