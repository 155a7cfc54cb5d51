import { minus, over } from '../../runtime/steps/formula.ts'
import { scalar, vectorIn } from '../../runtime/steps/operands.ts'
import { add, assign, combine, dot, report, scale } from '../../runtime/steps/steps.ts'
import type { Cycle, Method, System } from './method.ts'

/**
 * Conjugate gradients (Hestenes and Stiefel 1952), arranged as two passes over memory. Where M = L L^T,
 * r . M^-1 r is known after the forward solve, so the backward solve fuses with the next product. The update
 * of x waits for that pass too, which has p in the cache.
 */
export function cg({ space, M, x, r, rr, multiply }: System): Method {
  const [p, q] = [vectorIn(space), vectorIn(space)]
  const [alpha, rho, lastRho, pq] = [scalar(), scalar(), scalar(), scalar()]
  const halves = M.halves?.isCholesky ? M.halves : undefined
  const precondition = halves ? [...halves.forward(q, r), dot(rho, q, q)] : [...M.apply(q, r), dot(rho, r, q)]
  return {
    square: rr,
    isLagging: true,
    start: [assign(alpha, 0), assign(lastRho, 0), scale(p, 0, r), ...precondition],
    iteration: [
      ...(halves?.backward(q) ?? []),
      add(x, alpha, p),
      combine(p, 1, q, over(rho, lastRho), p),
      ...multiply(q, p),
      dot(pq, p, q),
      assign(alpha, over(rho, pq)),
      assign(lastRho, rho),
      add(r, minus(alpha), q),
      dot(rr, r, r),
      ...precondition,
      report(rr, pq, lastRho),
    ],
    finish: [add(x, alpha, p)],
    begin: definiteCycle,
  }
}

/** For a report of r . r and some quadratic forms. These must keep their signs; negative is as good as positive. */
export function definiteCycle(): Cycle {
  let signs: number[] | undefined
  return {
    observe([square, ...forms]) {
      const expected = (signs ??= forms.map(Math.sign))
      const isDefinite = forms.every((form, k) => form * expected[k] > 0)
      return { norm: Math.sqrt(square), halt: isDefinite ? undefined : 'indefinite' }
    },
  }
}
