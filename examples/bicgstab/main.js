// BiCGStab with ILU(0) (van der Vorst 1992), written from the public loops. The whole iteration is one plan: its
// scalars stay in one-element vectors, so it needs no JavaScript between its steps.
import { createRuntime, gallery, loops, multiply } from 'sparseloom'

const { axpby, dot, ilu0, map, norm, repeat, scalar, spmv, trsv } = loops

const A = gallery('convdiff3d:40')
const exact = Float64Array.from({ length: A.rows }, (_, row) => Math.sin(row))
const b = multiply(A, exact)

const rt = await createRuntime()
const [x, r, shadow, p, v, t, y] = Array.from({ length: 7 }, () => rt.vector(A.rows))
const [rho, lastRho, alpha, beta, omega, top, bottom, residual, count] = Array.from({ length: 9 }, () =>
  rt.vector(1),
)

const LU = { ...A, values: new Float64Array(A.values.length) }
await (await rt.plan([ilu0(A, LU)])).run()

/** y = (LU)⁻¹ from, and to = A y. */
const apply = (from, to) => [
  trsv(LU, from, y, { unitDiagonal: true }),
  trsv(LU, y, y, { part: 'upper' }),
  spmv(A, y, to),
]

/** x += step y, and r -= step along. */
const advance = (step, along) => [axpby(step, y, 1, x), map(r, 'r - step * along', { r, step, along })]

const iteration = [
  dot(shadow, r, rho),
  scalar(beta, '(rho / lastRho) * (alpha / omega)', { rho, lastRho, alpha, omega }),
  scalar(lastRho, 'rho', { rho }),
  map(p, 'r + beta * (p - omega * v)', { r, beta, p, omega, v }),

  ...apply(p, v),
  dot(shadow, v, bottom),
  scalar(alpha, 'rho / bottom', { rho, bottom }),
  ...advance(alpha, v),

  ...apply(r, t),
  dot(t, r, top),
  dot(t, t, bottom),
  scalar(omega, 'top / bottom', { top, bottom }),
  ...advance(omega, t),
  norm(r, residual),
]

r.set(b)
shadow.set(b)
lastRho[0] = alpha[0] = omega[0] = 1
const goal = 1e-10 * Math.sqrt(b.reduce((sum, element) => sum + element ** 2, 0))
const plan = await rt.plan([
  repeat(iteration, { times: 500, until: 'residual < goal', variables: { residual, goal }, count }),
])
await plan.run()

const error = x.reduce((most, element, row) => Math.max(most, Math.abs(element - exact[row])), 0)
console.log(`After ${count[0]} iterations the error is ${error.toExponential(0)}.`)
await rt.close()
