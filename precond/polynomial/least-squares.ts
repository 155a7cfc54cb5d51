import { type Vector, vectorIn } from '../../runtime/steps/operands.ts'
import { add, combine, multiply, product, scale, type Step } from '../../runtime/steps/steps.ts'
import type { Scaled } from './scaled.ts'
import type { Interval } from './spectrum.ts'

/** beta[j + 1] P_(j+1) = (t - alpha[j]) P_j - beta[j] P_(j-1), and gamma[j] = <1, P_j>. */
interface Recurrence {
  readonly alpha: number[]
  readonly beta: number[]
  readonly gamma: number[]
}

/**
 * z = s(D^-1 A) D^-1 r, where s of this degree minimises the norm of 1 - t s(t) on an interval, under the
 * Chebyshev weight (Li and Saad, Alg. 4).
 */
export function leastSquares(
  { A, inverse }: Scaled,
  interval: Interval,
  degree: number,
): (z: Vector, r: Vector) => Step[] {
  const { alpha, beta, gamma } = stieltjes(interval, degree)
  const [even, odd, w] = [vectorIn(A.rows), vectorIn(A.rows), vectorIn(A.rows)]
  return (z, r) => {
    const steps = [product(w, inverse, r), scale(even, 1 / beta[0], w), scale(z, gamma[0], even)]
    for (let j = 0; j < degree; j++) {
      const [v, next] = j % 2 === 0 ? [even, odd] : [odd, even]
      steps.push(
        multiply(w, A, v),
        product(w, inverse, w),
        combine(j === 0 ? next : w, 1 / beta[j + 1], w, -alpha[j] / beta[j + 1], v),
        ...(j === 0 ? [] : [combine(next, 1, w, -beta[j] / beta[j + 1], next)]),
        add(z, gamma[j + 1], next),
      )
    }
    return steps
  }
}

/** Their Alg. 3 from S_0 = t. Polynomials are held at Gauss-Chebyshev nodes, where the inner products are exact. */
function stieltjes({ lower, upper }: Interval, degree: number): Recurrence {
  const count = 2 * (degree + 2)
  const nodes = Float64Array.from(
    { length: count },
    (_, k) => (upper + lower + (upper - lower) * Math.cos((Math.PI * (k + 0.5)) / count)) / 2,
  )
  const mean = (term: (k: number) => number): number => nodes.reduce((sum, _, k) => sum + term(k), 0) / count
  const { alpha, beta, gamma }: Recurrence = { alpha: [], beta: [], gamma: [] }
  let [S, before] = [nodes, new Float64Array(count)]
  for (let j = 0; j <= degree; j++) {
    beta.push(Math.sqrt(mean((k) => S[k] ** 2)))
    const P = S.map((value) => value / beta[j])
    gamma.push(mean((k) => P[k]))
    alpha.push(mean((k) => nodes[k] * P[k] ** 2))
    S = P.map((value, k) => (nodes[k] - alpha[j]) * value - beta[j] * before[k])
    before = P
  }
  return { alpha, beta, gamma }
}
