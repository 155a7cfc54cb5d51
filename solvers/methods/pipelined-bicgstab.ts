import { minus, over } from '../../runtime/steps/formula.ts'
import { scalar, vectorIn } from '../../runtime/steps/operands.ts'
import { add, assign, combine, copy, dot, report } from '../../runtime/steps/steps.ts'
import { dividingCycle } from './bicgstab.ts'
import { type Method, preconditioned, type System } from './method.ts'

/** BiCGStab in four passes (Rupp et al. 2016a, Alg. 4): beta is known before r is, so the last updates are one. */
export function pipelinedBicgstab({ space, M, x, r, rr, multiply }: System): Method {
  const [shadow, p, v, t, z] = Array.from({ length: 5 }, () => vectorIn(space))
  const [alpha, omega, rho, sv, st, tr, tt] = Array.from({ length: 7 }, () => scalar())
  const [[toDirection, direction], [toCorrection, correction]] = [
    preconditioned(M, z, p),
    preconditioned(M, z, r),
  ]
  return {
    square: rr,
    start: [assign(rho, rr), copy(shadow, r), copy(p, r)],
    iteration: [
      ...toDirection,
      ...multiply(v, direction),
      dot(sv, shadow, v),
      assign(alpha, over(rho, sv)),
      add(x, alpha, direction),
      add(r, minus(alpha), v),
      ...toCorrection,
      ...multiply(t, correction),
      dot(tr, t, r),
      dot(tt, t, t),
      dot(st, shadow, t),
      assign(omega, over(tr, tt)),
      add(x, omega, correction),
      add(r, minus(omega), t),
      add(p, minus(omega), v),
      combine(p, 1, r, minus(over(st, sv)), p),
      dot(rr, r, r),
      dot(rho, shadow, r),
      report(rr, rho, alpha, omega),
    ],
    finish: [],
    begin: dividingCycle,
  }
}
