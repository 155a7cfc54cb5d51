import { minus, over, plus, times } from '../../runtime/steps/formula.ts'
import { scalar, vectorIn } from '../../runtime/steps/operands.ts'
import { add, assign, combine, copy, dot, report } from '../../runtime/steps/steps.ts'
import { definiteCycle } from './cg.ts'
import type { Method, System } from './method.ts'

/**
 * CG with one meeting of all rows an iteration (Rupp et al. 2016a, Alg. 2): beta comes from a recurrence, so the
 * three updates are one pass. With a preconditioner, z = M^-1 r follows a recurrence too.
 */
export function pipelinedCg({ space, M, x, r, rr, multiply }: System): Method {
  const [p, q] = [vectorIn(space), vectorIn(space)]
  const [z, w] = M.isIdentity ? [r, q] : [vectorIn(space), vectorIn(space)]
  const [alpha, beta, pq, qw] = [scalar(), scalar(), scalar(), scalar()]
  const rho = M.isIdentity ? rr : scalar()
  const unlessIdentity = <T>(steps: T[]): T[] => (M.isIdentity ? [] : steps)
  const products = [
    ...unlessIdentity([dot(rho, r, z)]),
    dot(rr, r, r),
    ...multiply(q, p),
    dot(pq, p, q),
    ...unlessIdentity(M.apply(w, q)),
    dot(qw, q, w),
  ]
  return {
    square: rr,
    start: [...unlessIdentity(M.apply(z, r)), copy(p, z), ...products],
    iteration: [
      assign(alpha, over(rho, pq)),
      assign(beta, plus(over(times(alpha, qw), pq), -1)),
      add(x, alpha, p),
      add(r, minus(alpha), q),
      ...unlessIdentity([add(z, minus(alpha), w)]),
      combine(p, 1, z, beta, p),
      ...products,
      report(rr, pq, rho),
    ],
    finish: [],
    begin: definiteCycle,
  }
}
